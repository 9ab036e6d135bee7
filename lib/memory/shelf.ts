/** Things that wait to be used again. They are held weakly, so the garbage collector takes them from an idle process. */
export class Shelf<Item extends { byteLength: number }> {
  private items: WeakRef<Item[]> | undefined

  constructor(private readonly maxBytes: number) {}

  /** Removes and returns the newest item that `fits`. */
  take(fits: (item: Item) => boolean): Item | undefined {
    const items = this.items?.deref() ?? []
    const index = items.findLastIndex(fits)
    return index < 0 ? undefined : items.splice(index, 1)[0]
  }

  clear(): void {
    this.items?.deref()?.splice(0)
  }

  /** Adds an item, and drops the oldest ones while there are too many bytes or more than `maxCount`. */
  put(item: Item, maxCount: number): void {
    if (item.byteLength > this.maxBytes || typeof WeakRef === 'undefined') return
    let items = this.items?.deref()
    if (!items) this.items = new WeakRef((items = []))
    items.push(item)
    let held = 0
    for (const kept of items) held += kept.byteLength
    while (held > this.maxBytes || items.length > maxCount) held -= items.shift()!.byteLength
  }
}
