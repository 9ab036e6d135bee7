import { createHash } from 'node:crypto'
import { crc32 as zlibCrc32 } from 'node:zlib'
import t from 'tap'
import type { Check } from '../../lib/checks/check.js'
import { Crc, createSha256, Sha256, checkArena } from '../../lib/checks/compute.js'
import { isCheckSupported } from '../../lib/core.js'
import { BACKENDS } from '../helpers/backends.js'
import { decode, randomCuts } from '../helpers/core.js'
import { cutRandomly, randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { needs, unxz, xz } from '../helpers/tools.js'

const data = randomBytes(5000)
const long = randomBytes(70_000, 2)
const lengths = [...Array(200).keys(), 5000]

function digest(check: Check, bytes: Uint8Array) {
  let at = 0
  for (const { length } of cutRandomly(bytes, bytes.length, 3000)) check.update(bytes, at, (at += length))
  return Buffer.from(Array.from(check.digest()))
}

/** The definition, a bit at a time. */
function slowCrc64(bytes: Uint8Array) {
  const ones = 2n ** 64n - 1n
  let crc = ones
  for (const byte of bytes) {
    crc ^= BigInt(byte)
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n)
  }
  return crc ^ ones
}

for (const backend of BACKENDS) {
  t.test(`each check equals a reference at every short length and any cuts: ${backend}`, async (t) => {
    const isWasm = backend === 'wasm'
    const inputs = lengths.map((length) => data.subarray(data.length - length))
    const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest()
    t.equal(checkArena(isWasm).isWasm, isWasm)
    t.ok(
      inputs.every(
        (bytes) => digest(new Crc(32, checkArena(isWasm)), bytes).readUInt32LE() === zlibCrc32(bytes),
      ),
    )
    t.ok(
      inputs.every(
        (bytes) => digest(new Crc(64, checkArena(isWasm)), bytes).readBigUInt64LE() === slowCrc64(bytes),
      ),
    )
    t.ok(inputs.every((bytes) => digest(new Sha256(checkArena(isWasm)), bytes).equals(sha256(bytes))))
    t.ok(
      inputs.every((bytes) =>
        digest(
          createSha256(() => checkArena(isWasm)),
          bytes,
        ).equals(sha256(bytes)),
      ),
    )

    const checks = [1, 2].flatMap(() => [
      new Crc(32, checkArena(isWasm)),
      new Crc(64, checkArena(isWasm)),
      new Sha256(checkArena(isWasm)),
    ])
    for (const [start, end] of [
      [0, 100],
      [100, 40_000],
      [40_000, long.length],
    ]) {
      for (const check of checks) check.update(long, start, end)
    }
    const expected = [new Crc(32), new Crc(64), createSha256()].map((check) => digest(check, long))
    const digests = checks.map((check) => Buffer.from(Array.from(check.digest())))
    t.same(digests, [...expected, ...expected], 'checks that take turns, on more than one piece')
  })
}

t.test('WebAssembly shortens a long input before it divides, to the same remainder', async (t) => {
  const inputs = [1951, 1952, 1953, 1967, 1968, 4000, 32_767, 32_768, 32_769, 34_720].map((length) =>
    long.subarray(0, length),
  )
  const whole = (check: Check, bytes: Uint8Array) => {
    check.update(bytes, 0, bytes.length)
    return Buffer.from(Array.from(check.digest()))
  }
  t.same(
    inputs.map((bytes) => whole(new Crc(32, checkArena(true)), bytes).readUInt32LE()),
    inputs.map((bytes) => zlibCrc32(bytes)),
  )
  t.same(
    inputs.map((bytes) => whole(new Crc(64, checkArena(true)), bytes).readBigUInt64LE()),
    inputs.map(slowCrc64),
  )
})

t.test('our SHA-256 serves where the platform has none', async (t) => {
  t.notOk(createSha256() instanceof Sha256)
  t.intercept(process, 'getBuiltinModule', { value: undefined })
  t.ok(createSha256() instanceof Sha256)
})

t.test('each check agrees with xz', needs('xz'), async (t) => {
  const text = textBytes(150_000)
  for (const check of ['none', 'crc32', 'crc64', 'sha256'] as const) {
    t.ok(sameBytes(decode(xz(text, '-0', '-C', check), {}, randomCuts(1)), text), check)
    t.ok(sameBytes(unxz(encode(text, { check, preset: 0 }, randomCuts(2))), text), check)
  }
})

t.test('isCheckSupported', async (t) => {
  t.same([...Array(17).keys()].filter(isCheckSupported), [0, 1, 4, 10])
  t.same(['none', 'sha256', 'md5', 'toString'].map(isCheckSupported), [true, true, false, false])
})
