/** Code as much as the buffers allow; more input may follow. */
export const LZMA_RUN = 0
/** Make the output so far decode to all the input so far. */
export const LZMA_SYNC_FLUSH = 1
/** Flush and end the block, so that later data does not depend on earlier data. */
export const LZMA_FULL_FLUSH = 2
/** No input follows this: end the stream. */
export const LZMA_FINISH = 3

/** The two ways to flush a compressor. */
export type FlushAction = typeof LZMA_SYNC_FLUSH | typeof LZMA_FULL_FLUSH
/** What a call to `code` should do once it has read its input. The values are liblzma's. */
export type Action = typeof LZMA_RUN | FlushAction | typeof LZMA_FINISH
