// The libraries that take part.
import { importPeer, requirePeer } from './peers/load.js'

/** @import { AnyStream } from './drive.js' */
/**
 * A loaded library. One that cannot do a job lacks the function, or returns nothing.
 * @typedef {object} Library
 * @property {(preset: number, extreme?: boolean, blockSize?: number) => AnyStream | undefined} [compress]
 * @property {() => AnyStream} decompress
 * @property {(stream?: AnyStream & { backend?: string, threads?: number }) => string | undefined} [backendOf] Names the code that did the work.
 */
/** @typedef {Record<string, { title: string, load(): Library | Promise<Library> }>} Libraries */

const EXTREME = 0x80000000
/** @type {(preset: number, extreme?: boolean) => number} */
const flagged = (preset, extreme) => (extreme ? preset + EXTREME : preset)

/**
 * @param {string} entry
 * @param {{ backend?: 'js', threads?: number }} [options]
 * @returns {Promise<Library>}
 */
async function ours(entry, options) {
  const { createXzCompressor, createXzDecompressor } = await import(entry)
  return {
    compress: (preset, extreme, blockSize) => createXzCompressor({ preset, extreme, blockSize, ...options }),
    decompress: () => createXzDecompressor(options),
    backendOf: (stream) =>
      options?.threads ? `${stream?.backend}, threads: ${stream?.threads}` : stream?.backend,
  }
}

/** @type {Libraries} */
const ourBuilds = {
  'xz-streams': { title: '**xz-streams**', load: () => ours('xz-streams') },
  web: { title: 'xz-streams/web', load: () => ours('xz-streams/web') },
  js: { title: "xz-streams, `backend: 'js'`", load: () => ours('xz-streams', { backend: 'js' }) },
  lite: {
    title: 'xz-streams/lite',
    async load() {
      const { createXzDecompressor } = await import('xz-streams/lite')
      return { decompress: () => createXzDecompressor() }
    },
  },
  threads: { title: 'xz-streams, `threads: 2`', load: () => ours('xz-streams', { threads: 2 }) },
}

/** @type {Libraries} */
const peers = {
  liblzma: {
    title: '`node-liblzma`, native',
    async load() {
      // The published addon has liblzma 5.8. One that an install script has built links the system's, which
      // may be older and slower, and would be preferred.
      process.env.PREBUILDS_ONLY = '1'
      const lzma = await importPeer('node-liblzma')
      return {
        compress: (preset, extreme) =>
          lzma.createXz({ preset: flagged(preset, extreme), check: lzma.check.CRC64 }),
        decompress: () => lzma.createUnxz(),
        backendOf() {
          if (!Object.keys(requirePeer.cache).some((path) => /node-liblzma.prebuilds.*\.node$/.test(path)))
            throw new Error('node-liblzma has not loaded its published addon')
          return `liblzma ${lzma.versionString()}`
        },
      }
    },
  },
  'liblzma-wasm': {
    title: '`node-liblzma`, WebAssembly',
    async load() {
      const lzma = await importPeer('node-liblzma-5/wasm')
      await lzma.initModule()
      return {
        compress: (preset, extreme) => lzma.createXz({ preset: flagged(preset, extreme) }),
        decompress: () => lzma.createUnxz(),
      }
    },
  },
  napi: {
    title: '`@napi-rs/lzma`',
    load() {
      const lzma = requirePeer('@napi-rs/lzma/xz')
      return {
        compress: (preset, extreme) => (extreme ? undefined : lzma.createCompressStream({ preset })),
        decompress: () => lzma.createDecompressStream(),
      }
    },
  },
  'lzma-native': {
    title: '`lzma-native`',
    load() {
      const lzma = requirePeer('lzma-native')
      return {
        compress: (preset, extreme) =>
          lzma.createCompressor({ preset: flagged(preset, extreme), check: lzma.CHECK_CRC64 }),
        decompress: () => lzma.createDecompressor(),
      }
    },
  },
  'xz-decompress': {
    title: '`xz-decompress`',
    load() {
      const { XzReadableStream } = requirePeer('xz-decompress')
      return {
        decompress() {
          const { writable, readable } = new TransformStream()
          return { writable, readable: new XzReadableStream(readable) }
        },
      }
    },
  },
  'xz-compat': {
    title: '`xz-compat`',
    load() {
      // Otherwise it installs an addon at run time.
      process.env.LZMA_NATIVE_DISABLE = '1'
      const lzma = requirePeer('xz-compat')
      return { decompress: () => lzma.createXZDecoder() }
    },
  },
}

export const libraries = { ...ourBuilds, ...peers }

/**
 * The xz tool is the practical limit, and no peer: a program cannot get it from npm.
 * @type {Record<string, number>}
 */
export const XZ_THREADS = { xz: 1, 'xz-threads': 2 }

export const contenders = [...Object.keys(ourBuilds), ...Object.keys(XZ_THREADS), ...Object.keys(peers)]
/** @param {string} name */
export const isPeer = (name) => name in peers
/** @param {string} name */
export const titleOf = (name) => libraries[name]?.title ?? `\`xz -T${XZ_THREADS[name]}\` 5.8`
