import { join } from 'node:path'
import t from 'tap'
import { decodeMicroLzma, encodeMicroLzma } from '../../lib/core.js'
import { BACKENDS } from '../helpers/backends.js'
import { decode, randomCuts, tryDecode } from '../helpers/core.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { root } from '../helpers/shared.js'
import { run, skipFor, tryRun, which } from '../helpers/tools.js'

const hasLiblzma = which('gcc') && tryRun('gcc', ['-E', '-'], '#include <lzma.h>').status === 0

t.test('against liblzma', skipFor(!hasLiblzma && 'not installed: gcc and liblzma-dev'), async (t) => {
  const liblzma = join(t.testdir(), 'liblzma')
  run('gcc', [join(root, 'test/programs/liblzma.c'), '-o', liblzma, '-llzma'])

  await t.test('MicroLZMA fills its output', async (t) => {
    const inputs = { text: textBytes(300_000), random: randomBytes(100_000), zeros: Buffer.alloc(500_000) }
    for (const [kind, data] of Object.entries(inputs)) {
      for (const limit of [6, 7, 19, 100, 4096, 70_000]) {
        const name = `${kind} in ${limit} bytes`
        const theirs = tryRun(liblzma, ['micro-encode', `${limit}`], data)
        const theirRead = Number(theirs.stderr)
        t.ok(
          sameBytes(decodeMicroLzma(theirs.stdout, theirRead), data.subarray(0, theirRead)),
          `we read ${name}`,
        )
        for (const preset of [1, 6]) {
          const { output, read } = encodeMicroLzma(data, limit, { preset })
          t.ok(
            sameBytes(run(liblzma, ['micro-decode', `${read}`], output), data.subarray(0, read)),
            `it reads ${name}`,
          )
          t.ok(
            output.length <= limit && (read === data.length || output.length > limit - 8),
            `${output.length} bytes are used`,
          )
          t.ok(
            read > 0 && (limit < 4096 || read > 0.95 * theirRead),
            `${read} bytes fit, against ${theirRead}`,
          )
        }
      }
    }
  })

  await t.test('exact MicroLZMA refuses what liblzma refuses', async (t) => {
    for (const data of [textBytes(3000), Buffer.alloc(3000), Buffer.from('a')]) {
      const files = [run(liblzma, ['micro-encode', '9999'], data), encodeMicroLzma(data, 9999).output]
      for (const [file, backend] of files.flatMap((file) => BACKENDS.map((name) => [file, name] as const))) {
        const decodeExactly = (input: Uint8Array, size: number) =>
          decodeMicroLzma(input, size, { exact: true, backend })
        t.ok(sameBytes(decodeExactly(file, data.length), data))
        const padded = Buffer.concat([file, Buffer.of(0)])
        for (const [input, size] of [
          [padded, data.length],
          [file, data.length - 1],
        ] as const) {
          t.not(tryRun(liblzma, ['micro-decode', `${size}`], input).status, 0)
          t.throws(() => decodeExactly(input, size), { code: 'LZMA_DATA_ERROR' })
          t.equal(decodeMicroLzma(input, size).length, size, 'without the option it passes')
        }
        t.throws(() => decodeExactly(file.subarray(0, -1), data.length), { code: 'LZMA_BUF_ERROR' })
      }
    }
  })

  await t.test('preset dictionaries', async (t) => {
    // An odd length shows whether both sides count positions from the same place.
    const presetDict = textBytes(5003).toString()
    const data = Buffer.concat([Buffer.from(presetDict.slice(1000, 4000)), textBytes(3000, 2)])
    for (const id of ['lzma1', 'lzma2'] as const) {
      const options = { format: 'raw', filters: [{ id, preset: 1, presetDict }] } as const
      const plain = { format: 'raw', filters: `${id}:preset=1` } as const
      const theirs = run(liblzma, ['raw-encode', id.slice(-1), presetDict], data)
      t.ok(sameBytes(decode(theirs, options, randomCuts(1, 50)), data), `we read ${id}`)
      t.ok(sameBytes(decode(theirs, { ...options, size: data.length }), data), 'also with its size')
      t.equal(tryDecode(theirs, plain).error?.code, 'LZMA_DATA_ERROR', 'but not without the dictionary')
      const ours = encode(data, { ...options, size: data.length }, randomCuts(2, 50))
      t.ok(sameBytes(run(liblzma, ['raw-decode', id.slice(-1), presetDict], ours), data), `it reads ${id}`)
      t.ok(ours.length < 0.7 * encode(data, plain).length, 'the dictionary is used')
    }
  })
})
