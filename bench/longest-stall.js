/**
 * The longest time, in ms, for which the event loop did not turn during `work`.
 * @param {() => Promise<unknown>} work
 */
export async function longestStall(work) {
  let longest = 0
  let last = performance.now()
  function onTurn() {
    const now = performance.now()
    longest = Math.max(longest, now - last)
    last = now
  }

  const timer = setInterval(onTurn, 1).unref()
  await work()
  onTurn()
  clearInterval(timer)
  return longest
}
