import t from 'tap'
import { decompress } from 'xz-streams'
import { cutRandomly, randomBytes, sameBytes, seeded, textBytes } from '../helpers/data.js'
import { feed, readBytes } from '../helpers/streams.js'
import { threadedKinds, watchWorkers } from '../helpers/threads.js'
import { needs, xz } from '../helpers/tools.js'

const MIB = 1 << 20
const workers = watchWorkers()
const input = Buffer.concat([textBytes(600_000), randomBytes(1_200_000), Buffer.alloc(3 * MIB)])
const made = new Map<string, Buffer>()
const fileWith = (args: string) =>
  made.get(args) ?? made.set(args, xz(input, '-0', ...args.split(' '))).get(args)!

/** All that a user can see of how decoding went. */
async function outcome(decompressor, pieces: Uint8Array[]) {
  const { output, error } = await feed(decompressor, pieces)
  const { format, bytesRead, trailingBytes } = decompressor.stream
  const end = error ? [error.name, error.code, error.message, error.offset] : [bytesRead, trailingBytes]
  return [output.toString('latin1'), format, ...end]
}

for (const kind of threadedKinds) {
  t.test(`${kind.name}: decodes what xz wrote`, needs('xz'), async (t) => {
    const layouts = {
      '-T2 --block-size=200000': 2,
      '-T2 --block-size=4MiB --x86 --lzma2=preset=0 -Csha256': 2,
      '--block-size=300000': 1,
      '-Ccrc32': 1,
      '-Flzma': 1,
    }
    // Made ahead: workers that wait for a second exit, and new ones start cold.
    Object.keys(layouts).forEach(fileWith)
    for (const [args, threads] of Object.entries(layouts)) {
      const file = fileWith(args)
      const decompressor = kind.decompressor()
      t.ok(sameBytes((await feed(decompressor, cutRandomly(file))).output, input), args)
      const { bytesRead, bytesWritten } = decompressor.stream
      t.same([bytesRead, bytesWritten, decompressor.stream.threads], [file.length, input.length, threads])
      if (kind.name === 'node') t.ok(sameBytes(await decompress(file, { threads: 2 }), input), 'in one shot')
    }
    t.ok(workers.worked.size >= 2, 'workers did it')
  })

  t.test(`${kind.name}: output flows before the first block is complete`, needs('xz'), async (t) => {
    const decompressor = kind.decompressor()
    await decompressor.write(fileWith('-T2 --block-size=200000').subarray(0, 20_000))
    const output = await readBytes(decompressor, 30_000)
    t.ok(sameBytes(output, input.subarray(0, output.length)))
    await decompressor.cancel()
  })

  t.test(`${kind.name}: damage gives the same output and error as on one thread`, needs('xz'), async (t) => {
    const next = seeded(kind.name.length)
    const text = textBytes(900)
    for (const args of [['-T2', '--block-size=300'], ['--block-size=300'], ['-Flzma']]) {
      const intact = xz(text, ...args)
      const file = Buffer.concat([intact, args[0] === '-Flzma' ? Buffer.from('junk') : intact])
      const [threaded, single]: unknown[][] = [[], []]
      for (let round = 0; round < 150; round++) {
        const damaged = Buffer.from(round % 3 === 0 ? file.subarray(0, next(file.length)) : file)
        if (round % 3 > 0) damaged[next(file.length)] ^= 1 << next(8)
        threaded.push(await outcome(kind.decompressor(), [damaged]))
        single.push(await outcome(kind.decompressor({ threads: 1 }), [damaged]))
      }
      t.same(threaded, single, args.join(' '))
    }
  })

  t.test(`${kind.name}: limits`, needs('xz'), async (t) => {
    const file = fileWith('-T2 --block-size=4MiB --x86 --lzma2=preset=0 -Csha256')
    const tight = kind.decompressor({ threads: 4, memlimit: MIB })
    t.ok(sameBytes((await feed(tight, [file])).output, input))
    t.equal(tight.stream.threads, 1, 'memlimit lowers the thread count')

    const greedy = Buffer.concat([xz('a'), xz('b', '--lzma2=dict=1GiB,mf=hc3')])
    const { output, error } = await feed(kind.decompressor({ memlimit: 64 * MIB }), [greedy])
    t.same([output.toString(), error?.code], ['a', 'LZMA_MEMLIMIT_ERROR'])

    for (const maxOutputLength of [0, 200_000, input.length - 1, input.length]) {
      const limited = await feed(kind.decompressor({ maxOutputLength }), [
        fileWith('-T2 --block-size=200000'),
      ])
      const code = maxOutputLength < input.length ? 'LZMA_OUTPUT_LIMIT_ERROR' : undefined
      t.same([limited.output.length, limited.error?.code], [maxOutputLength, code])
    }
  })
}

t.test('maxOutputLength gives the error of one thread', needs('xz'), async (t) => {
  const plain = input.subarray(0, 300_000)
  const failureOf = async (file: Buffer, options: object) => {
    const { code, message, offset, partialOutput } = await decompress(file, options).catch((error) => error)
    return { code, message, offset, length: partialOutput.length }
  }
  const files = [
    xz(plain, '-0', '-T1'),
    xz(plain, '-0', '-T2', '--block-size=100000'),
    xz(plain, '-0', '-Flzma'),
    Buffer.concat([xz(plain.subarray(0, 100_000), '-0'), xz(''), xz(plain.subarray(100_000), '-0')]),
  ]
  for (const file of files) {
    for (const maxOutputLength of [0, 10, 99_999, 100_000, 250_000, 299_999]) {
      const single = await failureOf(file, { maxOutputLength })
      t.match(single, { code: 'LZMA_OUTPUT_LIMIT_ERROR', offset: Number, length: maxOutputLength })
      t.strictSame(await failureOf(file, { maxOutputLength, threads: 2 }), single)
    }
  }
})
