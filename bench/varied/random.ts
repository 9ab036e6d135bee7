import { createHash } from 'node:crypto'

/** Random numbers and words that depend on the seed alone. */
export class Random {
  private state: number

  constructor(seed: string) {
    this.state = createHash('sha256').update(seed).digest().readInt32LE()
  }

  /** Uniform in [0, 1): a counter through an integer hash, so that the low bits have no short period. */
  fraction(): number {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0)
    bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d)
    bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b)
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit)
  }

  chance(probability: number): boolean {
    return this.fraction() < probability
  }

  /** Roughly normal, with mean 0 and deviation 1. */
  normal(): number {
    return (this.fraction() + this.fraction() + this.fraction() - 1.5) * 2
  }

  /** Below `limit`, with each order of magnitude as likely as the next, as with sizes and word ranks. */
  skewed(limit: number): number {
    return Math.floor((limit + 1) ** this.fraction()) - 1
  }

  /** Early items are the commonest, by Zipf's law. */
  popular<Item>(items: readonly Item[]): Item {
    return items[this.skewed(items.length)]
  }

  bytes(length: number): Buffer {
    return Buffer.from(list(length, () => this.below(256)))
  }

  hex(byteCount: number): string {
    return this.bytes(byteCount).toString('hex')
  }

  /** Pronounceable words, the short ones first. */
  vocabulary(count: number, consonants: string = 'tnsrhldcmfpgwbvk', vowels: string = 'eaoiuy'): string[] {
    const letter = (letters: string): string => this.popular([...letters])
    const syllable = (): string =>
      letter(consonants) + letter(vowels) + (this.chance(0.4) ? letter(consonants) : '')
    return list(count, (rank) => list(1 + this.below(Math.log10(rank + 1) + 0.5), syllable).join(''))
  }

  /** A word often has one of its few usual successors, which gives the text recurring phrases. */
  sentence(words: string[]): string {
    let rank = this.skewed(words.length)
    const text = list(4 + this.below(16), () => {
      rank = this.chance(0.5)
        ? (rank + 1 + ((rank * 37 + this.skewed(4)) % 500)) % 997
        : this.skewed(words.length)
      return words[rank % words.length] + (this.chance(0.06) ? ',' : '')
    }).join(' ')
    return `${text[0].toUpperCase()}${text.slice(1).replace(/,$/, '')}.`
  }
}

export function list<Item>(length: number, item: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => item(index))
}

/** A kind of data. It yields pieces without end, and the file takes as many as it needs. */
export type Kind = (random: Random) => Generator<string | ArrayBufferView, never>
