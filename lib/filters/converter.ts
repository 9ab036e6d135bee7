/**
 * Converts `view[0, end)` in place, and returns how many bytes are final. The few others may be the start of an
 * instruction: they lead the next call, or stay as they are at the end of the data. `address` is that of the
 * first byte, as an int32.
 */
export type Converter = (view: DataView, end: number, address: number) => number

/** 1 to encode, which adds addresses to branch targets; -1 to decode. */
export type Sign = 1 | -1
