// Who takes part. Each loads to `{ compress(preset, extreme), decompress() }`, which make a Node duplex or a
// WHATWG pair. One that cannot do a job lacks the function, or returns nothing.
import { spawn } from 'node:child_process'
import { Duplex } from 'node:stream'

const EXTREME = 0x80000000
const flagged = (preset, extreme) => (extreme ? preset + EXTREME : preset)
const peer = async (name) => (await import('./peers/load.js')).load(name)

async function ours(entry) {
  const { createXzCompressor, createXzDecompressor } = await import(entry)
  return {
    compress: (preset, extreme) => createXzCompressor({ preset, extreme }),
    decompress: createXzDecompressor,
  }
}

function xzTool(...flags) {
  const child = spawn('xz', ['-c', '-T1', ...flags], { stdio: ['pipe', 'pipe', 'inherit'] })
  return Duplex.from({ writable: child.stdin, readable: child.stdout })
}

export const contenders = {
  'xz-streams': () => ours('xz-streams'),
  'xz-streams/web': () => ours('xz-streams/web'),
  xz: async () => ({
    compress: (preset, extreme) => xzTool(`-${preset}${extreme ? 'e' : ''}`),
    decompress: () => xzTool('-d'),
  }),
  '@napi-rs/lzma': async () => {
    const lzma = await peer('@napi-rs/lzma/xz')
    return {
      compress: (preset, extreme) => (extreme ? undefined : lzma.createCompressStream({ preset })),
      decompress: () => lzma.createDecompressStream(),
    }
  },
  'node-liblzma (wasm)': async () => {
    const lzma = await peer('node-liblzma-5/wasm')
    await lzma.initModule()
    return {
      compress: (preset, extreme) => lzma.createXz({ preset: flagged(preset, extreme) }),
      decompress: () => lzma.createUnxz(),
    }
  },
  'node-liblzma (native)': async () => {
    const lzma = await peer('node-liblzma')
    return {
      compress: (preset, extreme) =>
        lzma.createXz({ preset: flagged(preset, extreme), check: lzma.check.CRC64 }),
      decompress: () => lzma.createUnxz(),
    }
  },
  'lzma-native': async () => {
    const { default: lzma } = await peer('lzma-native')
    return {
      compress: (preset, extreme) =>
        lzma.createCompressor({ preset: flagged(preset, extreme), check: lzma.CHECK_CRC64 }),
      decompress: () => lzma.createDecompressor(),
    }
  },
  'xz-decompress': async () => {
    const { XzReadableStream } = (await peer('xz-decompress')).default
    return {
      decompress() {
        const { writable, readable } = new TransformStream()
        return { writable, readable: new XzReadableStream(readable) }
      },
    }
  },
  'xz-compat': async () => {
    // Otherwise it installs an addon at run time.
    process.env.LZMA_NATIVE_DISABLE = '1'
    const lzma = await peer('xz-compat')
    return { decompress: () => lzma.createXZDecoder() }
  },
}

export const isPeer = (name) => name !== 'xz' && !name.startsWith('xz-streams')
