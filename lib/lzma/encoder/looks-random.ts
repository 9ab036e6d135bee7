const SAMPLE_LENGTH = 4096
/** A byte together with the top three bits of the one before it, which is what predicts a literal. */
const CELL_COUNT = 8 * 256
/** Pairs of equal cells in a random sample. They vary by 64, so a tenth more does not happen by chance. */
const EXPECTED_PAIRS = (SAMPLE_LENGTH * (SAMPLE_LENGTH - 1)) / 2 / CELL_COUNT

const counts = /* @__PURE__ */ new Uint16Array(CELL_COUNT)

/** Whether the 4 KiB from `start` on are spread so evenly that coding them as literals cannot gain. */
export function looksRandom(bytes: Uint8Array, start: number): boolean {
  counts.fill(0)
  let pairs = 0
  for (let i = start; i < start + SAMPLE_LENGTH; i++) pairs += counts[((bytes[i] >> 5) << 8) | bytes[i + 1]]++
  return pairs < EXPECTED_PAIRS * 1.1
}
