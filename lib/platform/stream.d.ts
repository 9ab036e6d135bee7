// `imports` in package.json leads this to `node:stream`, or to one of the modules beside this file.
declare module '#stream' {
  export { finished, Readable, Transform } from 'node:stream'
}

// It mirrors `node:stream`, and has no declarations of its own.
declare module 'readable-stream' {
  export { finished, Readable, Transform } from 'node:stream'
}
