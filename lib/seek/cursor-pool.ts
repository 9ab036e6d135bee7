import type { CompressedFile } from './compressed-file.js'
import { Cursor } from './cursor.js'
import type { FileIndex } from './file-index.js'
import type { ReadSettings } from './settings.js'

const MAX_CURSORS = 4

/** The cursors that a file keeps between reads. Their number bounds the memory of any number of reads. */
export class CursorPool {
  /** The one that was used last is at the end. */
  private readonly cursors: Cursor[] = []
  private isClosed: boolean = false

  constructor(
    private readonly index: FileIndex,
    private readonly source: CompressedFile,
  ) {}

  /** Takes out the cursor that gets to `offset` soonest; if none is near, a new one, or else the longest unused. */
  take(offset: number, settings: ReadSettings): Cursor {
    const { cursors } = this
    const distances = cursors.map((cursor) => cursor.distanceTo(offset))
    const shortest = Math.min(...distances)
    if (shortest === Infinity && cursors.length < capacity(settings))
      return new Cursor(this.index, this.source)
    return cursors.splice(distances.indexOf(shortest), 1)[0]
  }

  give(cursor: Cursor, settings: ReadSettings): void {
    this.cursors.push(cursor)
    while (this.cursors.length > (this.isClosed ? 0 : capacity(settings))) void this.cursors.shift()!.close()
  }

  async close(): Promise<void> {
    this.isClosed = true
    for (const cursor of this.cursors.splice(0)) await cursor.close()
  }
}

/** With a `memlimit` there is only one cursor, because each may use all of it. */
function capacity({ memlimit }: ReadSettings): number {
  return memlimit === Infinity ? MAX_CURSORS : 1
}
