// `#stream` for a bundler that names no platform, as Rollup by default. Not all of them let `imports` in
// package.json lead to a built-in module.
export { finished, Readable, Transform } from 'node:stream'
