import { formatRatio } from '../messages/display.js'
import { type TableValue, checkLabel, checkLabels, extent, type Layout, type Totals } from './facts.js'

/** The lines of `xz --robot --list`: columns between tabs, the first of which names the kind of line. */
export function robotLayout(verbosity: number): Layout {
  return {
    *file({ name, streams, totals, details }): Iterable<string> {
      yield line('name', name)
      yield line('file', ...sums(totals))
      if (verbosity < 1) return
      for (const [index, stream] of streams.entries()) {
        yield line(
          'stream',
          index + 1,
          stream.blockCount,
          ...extent(stream),
          checkLabel(stream.check),
          stream.padding,
        )
      }
      let numberInFile = 0
      for (const [index, { blocks, check }] of streams.entries()) {
        for (const [indexInStream, block] of blocks.entries()) {
          const more = details.get(block)
          const cells = more
            ? [more.checkValue, more.headerSize, more.flags, more.dataSize, more.memory, more.filters]
            : []
          yield line(
            'block',
            index + 1,
            indexInStream + 1,
            ++numberInFile,
            ...extent(block),
            checkLabel(check),
            ...cells,
          )
        }
      }
      if (verbosity > 1) yield line('summary', ...needs(totals))
    },
    *totals(totals): Iterable<string> {
      yield line('totals', ...sums(totals), totals.files, ...(verbosity > 1 ? needs(totals) : []))
    },
  }
}

function line(...cells: TableValue[]): string {
  return cells.join('\t')
}

function sums({ streams, blocks, compressedSize, size, checks, padding }: Totals): TableValue[] {
  return [
    streams,
    blocks,
    compressedSize,
    size,
    formatRatio(compressedSize, size),
    checkLabels(checks).join(','),
    padding,
  ]
}

function needs({ memory, hasAllSizes, xzVersion }: Totals): TableValue[] {
  return [memory, hasAllSizes ? 'yes' : 'no', xzVersion]
}
