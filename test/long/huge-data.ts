import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'

export const MIB = 2 ** 20

/** Data too long to hold, as a function from a number to that mebibyte. */
export interface HugeData {
  mebibytes: number
  piece(index: number): Buffer
}

/** Where positions pass 0, 2 ** 31 and 2 ** 32, in MiB. Text lies on both sides of each. */
export const MARKS = [8, 2048, 4096]
export const TEXT_AROUND_MARK = 4

const filler = Buffer.alloc(MIB, randomBytes(1021))
/** Its period is too long to count as a run, in which the presets leave their tables alone. */
const searchedFiller = Buffer.alloc(MIB, randomBytes(8191, 3))

/** 4.1 GiB. Most of it is quick to code; the text at the marks needs a working match finder. No two pieces are alike. */
export const pastFourGibibytes: HugeData = {
  mebibytes: 4199,
  piece(index) {
    const mark = MARKS.find((mark) => index >= mark - TEXT_AROUND_MARK && index < mark + TEXT_AROUND_MARK)
    const bytes = mark ? textBytes(MIB, index - mark) : Buffer.from(index % 4 ? filler : searchedFiller)
    bytes.write(`piece ${index}`, (index * 7919) % (MIB - 20))
    return bytes
  },
}

export const NOISE_MEBIBYTES = 4

/** Noise, and the same noise again 1023 MiB later. */
export const farRepeat: HugeData = {
  mebibytes: 1023 + NOISE_MEBIBYTES,
  piece: (index) => (index % 1023 < NOISE_MEBIBYTES ? randomBytes(MIB, 7 + (index % 1023)) : filler),
}

export function* piecesOf(data: HugeData, before?: (index: number) => void) {
  for (let index = 0; index < data.mebibytes; index++) {
    before?.(index)
    yield data.piece(index)
  }
}

/** Throws unless `chunks` are exactly `data`. */
export async function verify(
  chunks: AsyncIterable<Buffer> | Buffer[],
  data: HugeData,
  before?: (index: number) => void,
) {
  const pieces = piecesOf(data, before)
  let expected: Buffer | void = pieces.next().value
  let offset = 0
  for await (let chunk of chunks) {
    while (chunk.length > 0) {
      if (!expected) throw new Error('The output is too long')
      const count = Math.min(chunk.length, expected.length)
      if (!sameBytes(chunk.subarray(0, count), expected.subarray(0, count))) {
        throw new Error(`The output is wrong after ${offset} bytes`)
      }
      offset += count
      chunk = chunk.subarray(count)
      expected = count < expected.length ? expected.subarray(count) : pieces.next().value
    }
  }
  if (expected) throw new Error(`The output ends after ${offset} bytes`)
}

/** The running xz tool, and a promise of its exit status. */
export function startXz(...args: string[]) {
  const child = spawn('xz', ['-c', '-T1', ...args], { stdio: ['pipe', 'pipe', 'inherit'] })
  return { stdin: child.stdin, stdout: child.stdout, status: once(child, 'close').then(([status]) => status) }
}
