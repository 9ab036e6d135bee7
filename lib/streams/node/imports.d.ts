// package.json maps this to `node:stream`, or in a browser bundle to `readable-stream`, which mirrors it.
declare module '#stream' {
  export { finished, Readable, Transform } from 'node:stream'
}
