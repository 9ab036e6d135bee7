// Codes with the built package in every way that takes the option `backend`. For each way it prints the
// property `backend`, 'done' where there is none, or the error. Each starts a line on standard error.
//   node every-way.js FOLDER OPTIONS [WAYS]
import { readFileSync, writeFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import * as node from 'xz-streams'
import * as core from 'xz-streams/core'
import * as files from 'xz-streams/fs'
import * as web from 'xz-streams/web'
import * as polyfill from 'xz-streams/web/polyfill'

const [folder, json, wanted = ''] = process.argv.slice(2)
const plain = Buffer.from(Array.from({ length: 200 }, (_, i) => `${i * i}`).join())
const threads = { threads: 2 }
const blocks = { preset: 1, blockSize: 400 }
const pack = (options) => byCoder(core.XzEncoder)(plain, { ...options, backend: 'js' })[0]

async function collect(chunks) {
  const all = []
  for await (const chunk of chunks) all.push(chunk)
  return Buffer.concat(all)
}

function unused(coder) {
  if (coder.backend !== undefined) throw new Error('There is a back end before any work')
  return coder
}

const byStream = (create) => async (input, options) => {
  const stream = unused(create(options))
  if (stream.pipe) return [await collect(stream.end(input)), stream]
  const writer = stream.writable.getWriter()
  Promise.all([writer.write(input), writer.close()]).catch(() => {})
  return [await collect(stream.readable), stream]
}

const byCoder = (Coder) => (input, options) => {
  const coder = unused(new Coder(options))
  const output = Buffer.alloc(2 * plain.length)
  const { written, done } = coder.code(input, output, core.LZMA_FINISH)
  // A coder that has written something keeps its error for the next call.
  if (!done) coder.code(new Uint8Array(0), output, core.LZMA_FINISH)
  return [output.subarray(0, written), coder]
}

const byFunction = (code) => async (input, options) => [await code(input, options)]

const byFile = (code, path) => async (_input, options) => {
  await code(path, outPath, { ...options, overwrite: true })
  return [readFileSync(outPath)]
}

const byIndex = (open, source) => async (_input, options) => {
  const file = await open(source, options)
  try {
    return [await collect(file.stream())]
  } finally {
    await file.close()
  }
}

const micro = core.encodeMicroLzma(plain, plain.length, { backend: 'js' }).output
const [xzPath, plainPath, outPath] = ['in.xz', 'in', 'out'].map((name) => join(folder, name))
writeFileSync(xzPath, pack(blocks))
writeFileSync(plainPath, plain)

const decompressing = (code, writing, options) => ({ code, options, input: pack(writing), expected: plain })

function bothWays(name, compress, decompress, writing, options) {
  return {
    [`${name}, compressing`]: {
      code: compress,
      options: { ...writing, ...options },
      input: plain,
      expected: pack(writing),
    },
    [`${name}, decompressing`]: decompressing(decompress, writing, options),
  }
}

const streamsOf = (entry) => [byStream(entry.createXzCompressor), byStream(entry.createXzDecompressor)]
const coders = [byCoder(core.XzEncoder), byCoder(core.XzDecoder)]
const raw = { format: 'raw', filters: 'lzma1:preset=1,dict=16KiB' }
const sized = { ...blocks, size: plain.length }
const ways = {
  ...bothWays('Node stream', ...streamsOf(node), { check: 'crc32' }),
  ...bothWays('web stream', ...streamsOf(web), blocks),
  ...bothWays('polyfill stream', ...streamsOf(polyfill), { format: 'lzma', preset: 1 }),
  ...bothWays('stream of blocks on workers', ...streamsOf(node), blocks, threads),
  ...bothWays('stream on one worker', ...streamsOf(web), { format: 'lzma', preset: 1 }, threads),
  ...bothWays('core', ...coders, { check: 'sha256', preset: 1 }),
  ...bothWays('core, raw', ...coders, raw, raw),
  ...bothWays('promise', byFunction(node.compress), byFunction(node.decompress), sized),
  ...bothWays('promise on workers', byFunction(web.compress), byFunction(web.decompress), sized, threads),
  ...bothWays('sync', byFunction(web.compressSync), byFunction(web.decompressSync), sized),
  ...bothWays('file', byFile(files.compressFile, plainPath), byFile(files.decompressFile, xzPath), sized),
  'MicroLZMA, compressing': {
    code: (_input, options) => [core.encodeMicroLzma(plain, plain.length, options).output],
    expected: micro,
  },
  'MicroLZMA, decompressing': {
    code: (_input, options) => [core.decodeMicroLzma(micro, plain.length, options)],
    expected: plain,
  },
  'random access': decompressing(byIndex(web.openXz, pack(blocks))),
  'random access to a file': decompressing(byIndex(files.openXzFile, xzPath)),
  'random access on workers': decompressing(byIndex(node.openXz, pack(blocks)), blocks, threads),
}

// Without the platform's SHA-256, ours serves.
const { getBuiltinModule } = process
process.getBuiltinModule = (name) => (name === 'node:crypto' ? undefined : getBuiltinModule(name))

const results = {}
for (const [name, { code, options, input, expected }] of Object.entries(ways)) {
  if (!new RegExp(wanted).test(name)) continue
  writeSync(2, `\n${name}:`)
  try {
    const [output, coder] = await code(input, { ...options, ...JSON.parse(json) })
    results[name] = Buffer.compare(output, expected) !== 0 ? 'wrong bytes' : coder ? coder.backend : 'done'
  } catch (error) {
    results[name] = `${error.name} ${error.code ?? error.message}`
  }
}
console.log(JSON.stringify(results))
