import { fields } from '../../kernels/language.source.js'

/** What the kernels share with `LzmaEncoder`, `InputWindow` and `RangeEncoder`. */
export const registers = fields({
  /** The window has history before `position`, and bytes still to code from there to `end`. */
  position: 0,
  end: 0,
  /** How many bytes have slid out, modulo 2 ** 32. Finders keep `origin + position`, which slides leave alone. */
  origin: 0,
  /** 1 once no input will follow `end`. */
  isFinal: 0,
  dictSize: 0,
  /** A match this long is taken without looking for a better one. */
  niceLen: 0,
  /** 1 to choose symbols by their price, 0 by rules of thumb. */
  isOptimal: 0,
  /** 1 to keep several ways to each node as well. */
  isThorough: 0,
  /** 1 while the input shrinks well with hardly any new distances, as a table does. */
  isRegular: 0,
  /** 1 while matches go into the log, and how much of the log they have filled. */
  logs: 0,
  logged: 0,
  /** The range coder's output is one long number: `outputLength` bytes, and then the 32 bits of `low`. */
  outputLength: 0,
  /** These three are unsigned. */
  low: 0,
  lowAfterShift: 0,
  range: 0,
})
