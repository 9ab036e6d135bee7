import { type Kind, list, type Random } from './random.js'

/** Columns of 16, 32 and 64 bits that rise by a fixed step, as row numbers and the offsets of records do. */
function* stridedIntegers(random: Random): ReturnType<Kind> {
  for (;;) {
    for (const stride of [1, 3, 8, 12, 100, 4096]) {
      const start = random.skewed(1e6)
      const column = list(16384, (row) => start + row * stride)
      yield Uint32Array.from(column)
      yield BigInt64Array.from(column, BigInt)
      yield Uint16Array.from(column)
    }
  }
}

/** Row groups of a column store: microsecond timestamps, sorted keys, counts and categories. */
function* tableColumns(random: Random): ReturnType<Kind> {
  const rows = 32768
  let [time, key] = [1.71e15, 70000]
  for (;;) {
    yield BigInt64Array.from(
      list(rows, () => (time += 1e6 + (random.chance(0.1) ? 1000 * Math.round(random.normal()) : 0))),
      BigInt,
    )
    yield Uint32Array.from(list(rows, () => (key += 1 + random.skewed(30))))
    yield Int32Array.from(list(rows, () => random.skewed(2000)))
    yield Uint8Array.from(list(rows, () => random.skewed(7)))
  }
}

/** Prices in cents as doubles, a smooth field as singles, and the points of a mesh. */
function* floats(random: Random): ReturnType<Kind> {
  let cents = 15000
  for (let slice = 0; ; slice++) {
    yield Float64Array.from(list(32768, () => (cents += Math.round(2 * random.normal())) / 100))
    const height = (at: number): number => Math.sin((at % 256) / 40 + slice) * Math.cos(at / 9000)
    yield Float32Array.from(list(65536, (at) => 285 + 12 * height(at) + random.normal() / 50))
    yield Float32Array.from(list(16384, (at) => [(at % 128) / 10, (at >> 7) / 10, height(at)]).flat())
  }
}

/** C structs of 72 bytes, with padding and a name of fixed width. */
function* fixedRecords(random: Random): ReturnType<Kind> {
  const devices = random.vocabulary(400).map((name) => ({
    name: `${name}-${random.below(100)}`,
    address: random.bytes(6),
    total: random.skewed(1e8),
    level: 20 + 5 * random.normal(),
  }))
  for (let id = 1, time = 1.71e9; ; id++, time += random.skewed(3)) {
    const device = random.popular(devices)
    const record = Buffer.alloc(72)
    record.writeUInt32LE(id, 0)
    record.writeUInt32LE(time, 4)
    record.write(device.name, 8, 24)
    record.set(device.address, 32)
    record.writeBigUInt64LE(BigInt((device.total += random.skewed(1500))), 40)
    record.writeFloatLE(Math.round(10 * (device.level += random.normal() / 20)) / 10, 48)
    record.writeUInt16BE(random.popular([443, 80, 53, 22, 8080]), 52)
    record.writeUInt8(random.chance(0.02) ? 1 << random.below(8) : 0, 56)
    record.writeBigUInt64LE(0x7f3a5c000000n + BigInt(16 * random.skewed(5000)), 64)
    yield record
  }
}

/** Pages of a disk image or a core dump: most are empty, and the rest seldom full. */
function* sparsePages(random: Random): ReturnType<Kind> {
  const words = random.vocabulary(2000)
  for (;;) {
    yield Buffer.alloc(4096 * random.skewed(40))
    const page = Buffer.alloc(4096)
    if (random.chance(0.3)) page.write(list(random.skewed(60), () => random.sentence(words)).join('\n'))
    else if (random.chance(0.25)) page.set(random.bytes(random.below(4096)))
    else {
      for (let count = random.skewed(200); count > 0; count--)
        page.writeUInt32LE(random.skewed(1e7), 8 * random.below(512))
    }
    yield page
  }
}

/** Rows of RGB pixels: flat panels and glyphs as on a screen, beside a noisy gradient as in a photograph. */
function* bitmap(random: Random): ReturnType<Kind> {
  const width = 1024
  const glyphs = list(60, () => random.bytes(12))
  for (let top = 0; ; top += 16) {
    const line = list(random.below(64), () => random.popular(glyphs))
    const pixel = (x: number, y: number): number[] => {
      if (x < 120) return top % 96 === 0 ? [66, 133, 244] : [40, 44, 52]
      if (x < 700) {
        const dots = line[(x - 120) >> 3]?.[y - top] ?? 0
        return (dots >> (x % 8)) & 1 ? [32, 33, 36] : [255, 255, 255]
      }
      const light = 130 + 70 * Math.sin(x / 90 + Math.cos(y / 60)) + 2 * random.normal()
      return [light, 0.8 * light + random.normal(), 230 - 0.6 * light]
    }
    for (let y = top; y < top + 16; y++) yield Uint8Array.from(list(width, (x) => pixel(x, y)).flat())
  }
}

/** 16-bit stereo: fading notes with overtones, over a little hiss. */
function* pcmAudio(random: Random): ReturnType<Kind> {
  for (;;) {
    const step = (2 * Math.PI * 110 * 2 ** (random.below(36) / 12)) / 44100
    const loudness = random.chance(0.15) ? 0 : 1000 + random.below(9000)
    const pan = 0.3 + 0.4 * random.fraction()
    const frames = list(11025 * (1 + random.below(3)), (at) => {
      const wave = Math.sin(step * at) + Math.sin(2 * step * at) / 2 + Math.sin(3.01 * step * at) / 4
      const level = loudness * Math.exp(-at / 7000) * wave
      return [level * pan + 3 * random.normal(), level * (1 - pan) + 3 * random.normal()]
    })
    yield Int16Array.from(frames.flat(), Math.round)
  }
}

/** Fill patterns and test signals, with a damaged byte here and there. */
function* periodic(random: Random): ReturnType<Kind> {
  for (;;) {
    const run = Buffer.alloc(1000 + random.below(60000), random.bytes(2 + random.skewed(300)))
    for (let count = random.skewed(100); count > 0; count--) run[random.below(run.length)] = random.below(256)
    yield run
  }
}

export const binaryKinds: Record<string, Kind> = {
  'strided-integers': stridedIntegers,
  'table-columns': tableColumns,
  floats,
  'fixed-records': fixedRecords,
  'sparse-pages': sparsePages,
  bitmap,
  'pcm-audio': pcmAudio,
  periodic,
}
