// Composes data from simple sources with random parameters. A seed decides the recipe and its bytes.
import { list, Random } from '../varied/random.js'
import { generate, kinds } from '../varied/write.js'

export interface Recipe {
  description: string
  make(length: number): Buffer
}

/** One value of a record, by the record's number. */
interface Field {
  description: string
  at(row: number): string | Buffer
}

const START_MS = Date.UTC(2024, 0, 1)

const oneOf = <Item>(random: Random, items: readonly Item[]): Item => items[random.below(items.length)]

/** Joins pieces until they fill `length` bytes. */
function joined(length: number, piece: (index: number) => string | Buffer): Buffer {
  const bytes = Buffer.alloc(length)
  for (let at = 0, index = 0; at < length; index++) {
    const next = piece(index)
    at += typeof next === 'string' ? bytes.write(next, at, 'latin1') : next.copy(bytes, at)
  }
  return bytes
}

const NUMBER_TYPES = {
  u16: (value: number): ArrayBufferView => Uint16Array.of(value),
  u32: (value: number): ArrayBufferView => Uint32Array.of(value),
  u64: (value: number): ArrayBufferView => BigInt64Array.of(BigInt(value)),
  f32: (value: number): ArrayBufferView => Float32Array.of(value),
  f64: (value: number): ArrayBufferView => Float64Array.of(value),
}

function counter(random: Random, isText: boolean): Field {
  const start = random.chance(0.5) ? 0 : random.skewed(1e9)
  const step = random.chance(0.4) ? 1 : 1 + random.skewed(5000)
  const jitter = random.chance(0.7) ? 0 : 2 + random.skewed(200)
  const valueAt = (row: number): number => start + row * step + random.below(jitter)
  const values = `from ${start} by ${step}${jitter ? ` ± ${jitter}` : ''}`
  if (isText) {
    const [radix, width] = [random.chance(0.8) ? 10 : 16, random.chance(0.7) ? 0 : 10]
    const at = (row: number): string => valueAt(row).toString(radix).padStart(width, '0')
    return { description: `base ${radix} ${values}`, at }
  }
  const [type, store] = oneOf(random, Object.entries(NUMBER_TYPES))
  const isBigEndian = random.chance(0.2)
  return {
    description: `${type}${isBigEndian ? 'be' : ''} ${values}`,
    at(row: number): Buffer {
      const bytes = Buffer.from(store(valueAt(row)).buffer)
      return isBigEndian ? bytes.reverse() : bytes
    },
  }
}

function time(random: Random): Field {
  const step = oneOf(random, [1, 20, 1000, 15_000, 60_000, 300_000, 3_600_000, 86_400_000])
  const jitter = random.chance(0.7) ? 0 : step
  const width = oneOf(random, [19, 24])
  const at = (row: number): string =>
    new Date(START_MS + row * step + random.below(jitter)).toISOString().slice(0, width)
  return { description: `time by ${jitter ? 'about ' : ''}${step} ms`, at }
}

function token(random: Random, isText: boolean): Field {
  const count = 2 + random.skewed(random.chance(0.5) ? 300 : 300_000)
  const width = 2 + random.skewed(40)
  const encoding = isText ? oneOf(random, ['hex', 'base64'] as const) : 'latin1'
  const order = oneOf(random, ['even', 'even', 'skewed', 'cyclic'] as const)
  const pool: string[] = []
  return {
    description: `${order} picks of ${count} ${encoding} tokens of ${width}`,
    at(row: number): string {
      const index = { even: random.below(count), skewed: random.skewed(count), cyclic: row % count }[order]
      return (pool[index] ??= random.bytes(width).toString(encoding).slice(0, width))
    },
  }
}

function walk(random: Random, isText: boolean): Field {
  const stride = 1 + random.skewed(300)
  let level = 100_000
  return {
    description: `walk by ${stride}`,
    at(): string | Buffer {
      level += Math.round(stride * random.normal())
      return isText ? (level / 100).toFixed(2) : Buffer.from(Int32Array.of(level).buffer)
    },
  }
}

function unique(random: Random, isText: boolean): Field {
  const width = 1 + random.skewed(20)
  return {
    description: `${width} random bytes`,
    at: () => (isText ? random.hex(width) : random.bytes(width)),
  }
}

function constant(random: Random, isText: boolean): Field {
  const width = 1 + random.skewed(80)
  const words = random.vocabulary(40).join(' ').slice(0, width)
  const value = isText || random.chance(0.5) ? words : Buffer.alloc(width)
  return { description: `constant of ${width}`, at: () => value }
}

function table(isText: boolean, fields: Field[]): Recipe {
  return {
    description: `${isText ? 'lines' : 'records'} of [${fields.map(({ description }) => description).join('; ')}]`,
    make: (length) =>
      joined(length, (row) => {
        const values = fields.map((field) => field.at(row))
        if (isText) return `${values.join(',')}\n`
        return values.map((value) => value.toString('latin1')).join('')
      }),
  }
}

function records(random: Random): Recipe {
  const isText = random.chance(0.6)
  const makers = [counter, counter, token, walk, unique, constant, constant, ...(isText ? [time] : [])]
  const fields = list(2 + random.skewed(7), () => oneOf(random, makers)(random, isText))
  // A number often comes again in the same record, as in an id and a name.
  if (random.chance(0.3)) fields.push(oneOf(random, fields))
  return table(isText, fields)
}

function column(random: Random): Recipe {
  const isText = random.chance(0.3)
  return table(isText, [oneOf(random, [counter, counter, token, token, walk])(random, isText)])
}

/** Bytes from an alphabet. Each may depend on the one before. */
function noise(random: Random): Recipe {
  const letters = random.chance(0.5) ? 256 : 2 + random.skewed(254)
  const successors = random.chance(0.6) ? letters : 2 + random.skewed(letters - 2)
  return {
    description: `noise of ${letters} letters with ${successors} successors`,
    make(length: number): Buffer {
      const first = random.bytes(letters)
      const bytes = Buffer.alloc(length)
      for (let at = 1; at < length; at++)
        bytes[at] = (first[bytes[at - 1]] + random.below(successors)) % letters
      return bytes
    },
  }
}

function realistic(random: Random): Recipe {
  const [name, seed] = [oneOf(random, Object.keys(kinds)), random.hex(4)]
  return { description: name, make: (length) => generate(name, length, seed) }
}

function editedCopies(random: Random): Recipe {
  const original = oneOf(random, [noise, noise, realistic, records])(random)
  const copies = 2 + random.skewed(60)
  const gap = 3 + random.skewed(random.chance(0.5) ? 20 : 3000)
  const isRegular = random.chance(0.5)
  const edit = oneOf(random, ['changed', 'changed', 'inserted', 'dropped', 'moved'] as const)

  function edited(bytes: Buffer): Buffer {
    let from = 0
    return joined(bytes.length, () => {
      const kept = isRegular ? gap - 1 : 1 + random.below(2 * gap)
      if (edit === 'moved' || from >= bytes.length) from = random.below(bytes.length)
      const piece = bytes.toString('latin1', from, (from += kept))
      if (edit === 'changed' || edit === 'dropped') from++
      return edit === 'changed' || edit === 'inserted'
        ? piece + String.fromCharCode(random.below(256))
        : piece
    })
  }

  return {
    description: `${copies} copies, ${edit} every ${isRegular ? '' : 'about '}${gap} bytes, of ${original.description}`,
    make(length: number): Buffer {
      let latest = original.make(Math.ceil(length / copies))
      return joined(length, (index) => (index === 0 ? latest : (latest = edited(latest))))
    },
  }
}

function mixture(random: Random): Recipe {
  const parts = list(2 + random.below(2), () => oneOf(random, [...PLAIN, noise])(random))
  const turn = 100 + random.skewed(300_000)
  return {
    description: `turns of ${turn} bytes from ${parts.map(({ description }) => `(${description})`).join(', ')}`,
    make(length: number): Buffer {
      const sources = parts.map((part) => part.make(Math.ceil(length / parts.length) + turn))
      return joined(length, (index) => {
        const start = Math.floor(index / parts.length) * turn
        return sources[index % parts.length].subarray(start, start + turn)
      })
    },
  }
}

const PLAIN = [records, records, records, column, column, editedCopies, editedCopies]

export function recipeOf(seed: number): Recipe {
  const random = new Random(`recipe ${seed}`)
  return oneOf(random, [...PLAIN, ...PLAIN, mixture, mixture, noise])(random)
}
