import { formatMemory, formatRatio, formatSize } from '../messages/display.js'
import {
  type TableValue,
  checkLabel,
  checkLabels,
  extent,
  type FileFacts,
  type Layout,
  type Totals,
} from './facts.js'

/** The width of each column, by its heading. A negative one aligns to the left. */
type Columns = Record<string, number>

const FILE_COLUMNS: Columns = {
  Strms: 5,
  Blocks: 7,
  Compressed: 12,
  Uncompressed: 12,
  Ratio: 6,
  Check: -8,
  Filename: 0,
}
const PLACE_COLUMNS: Columns = { CompOffset: 15, UncompOffset: 15 }
const SIZE_COLUMNS: Columns = { UncompSize: 15, Ratio: 6, Check: -11 }
const RULE_WIDTH = 79

/** `-l`: one line a file. */
export function briefLayout(): Layout {
  const sums = ({ streams, blocks, compressedSize, size, checks }: Totals, name: string): string => {
    const sizes = [formatSize(compressedSize), formatSize(size), formatRatio(compressedSize, size)]
    return row(FILE_COLUMNS, [streams, blocks, ...sizes, checkLabels(checks).join(','), name])
  }
  return {
    *file({ name, totals }, number): Iterable<string> {
      if (number === 1) yield row(FILE_COLUMNS)
      yield sums(totals, name)
    },
    totals: (totals) =>
      totals.files > 1 ? ['-'.repeat(RULE_WIDTH), sums(totals, `${totals.files} files`)] : [],
  }
}

/** `-lv` and `-lvv`: a file's sums, then a table of its streams and one of its blocks. */
export function verboseLayout(verbosity: number, fileCount: number | undefined): Layout {
  let number = 0
  return {
    *heading(name): Iterable<string> {
      if (++number > 1) yield ''
      yield `${name} (${fileCount ? `${number}/${fileCount}` : number})`
    },
    *file(facts): Iterable<string> {
      yield* sumFields(facts.totals)
      yield* streamTable(facts)
      if (facts.totals.blocks > 0) yield* blockTable(facts)
      if (verbosity > 1) yield* needFields(facts.totals)
    },
    *totals(totals): Iterable<string> {
      if (totals.files < 2) return
      yield* ['', 'Totals:', field('Number of files', totals.files), ...sumFields(totals)]
      if (verbosity > 1) yield* needFields(totals)
    },
  }
}

function* streamTable({ streams }: FileFacts): Iterable<string> {
  const columns = { Stream: 10, Blocks: 9, ...PLACE_COLUMNS, CompSize: 15, ...SIZE_COLUMNS, Padding: 7 }
  yield* ['  Streams:', row(columns)]
  for (const [index, stream] of streams.entries()) {
    yield row(columns, [
      index + 1,
      stream.blockCount,
      ...extent(stream),
      checkLabel(stream.check),
      stream.padding,
    ])
  }
}

function* blockTable({ streams, details }: FileFacts): Iterable<string> {
  const columns: Columns = { Stream: 10, Block: 9, ...PLACE_COLUMNS, TotalSize: 15, ...SIZE_COLUMNS }
  if (details.size > 0) {
    let width = 'CheckVal'.length
    for (const { checkValue } of details.values()) width = Math.max(width, checkValue.length)
    Object.assign(columns, {
      Check: -10,
      CheckVal: -width - 1,
      Header: 7,
      Flags: -6,
      CompSize: 15,
      MemUsage: 11,
      Filters: -1,
    })
  }
  yield* ['  Blocks:', row(columns)]
  for (const [index, { blocks, check }] of streams.entries()) {
    for (const [indexInStream, block] of blocks.entries()) {
      const more = details.get(block)
      const cells = more
        ? [
            more.checkValue,
            more.headerSize,
            more.flags,
            more.dataSize,
            formatMemory(more.memory),
            more.filters,
          ]
        : []
      yield row(columns, [index + 1, indexInStream + 1, ...extent(block), checkLabel(check), ...cells])
    }
  }
}

function sumFields({ streams, blocks, compressedSize, size, checks, padding }: Totals): string[] {
  const exactly = (bytes: number): string => formatSize(bytes) + (bytes > 9999 ? ` (${bytes} B)` : '')
  return [
    field('Streams', streams),
    field('Blocks', blocks),
    field('Compressed size', exactly(compressedSize)),
    field('Uncompressed size', exactly(size)),
    field('Ratio', formatRatio(compressedSize, size)),
    field('Check', checkLabels(checks).join(', ')),
    field('Stream Padding', exactly(padding)),
  ]
}

function needFields({ memory, hasAllSizes, xzVersion }: Totals): string[] {
  const versionParts = [1e7, 1e4, 10].map((weight) => Math.floor(xzVersion / weight) % 1000)
  return [
    field('Memory needed', formatMemory(memory)),
    field('Sizes in headers', hasAllSizes ? 'Yes' : 'No'),
    field('Minimum XZ Utils version', versionParts.join('.')),
  ]
}

function field(label: string, value: TableValue): string {
  return `  ${`${label}:`.padEnd(18)} ${value}`
}

/** Without `cells`, the headings. */
function row(columns: Columns, cells: TableValue[] = Object.keys(columns)): string {
  const padded = Object.values(columns).map((width, index) => {
    const text = String(cells[index])
    return width < 0 ? ` ${text}`.padEnd(index === cells.length - 1 ? 0 : -width) : text.padStart(width)
  })
  return padded.join(' ')
}
