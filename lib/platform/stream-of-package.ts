// `#stream` for browsers and React Native. Metro does not let `imports` in package.json lead to a package.
export { finished, Readable, Transform } from 'readable-stream'
