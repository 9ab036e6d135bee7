import t from 'tap'
import { HOSTILE_FILES } from '../trust/hostile-files.js'
import { decodeUnderCaps } from '../trust/hostile-suite.js'

t.setTimeout(0)

for (const name of Object.keys(HOSTILE_FILES)) {
  t.test(`a million parts: ${name}`, { timeout: 0 }, async (t) => {
    const quarter = decodeUnderCaps(t, name, 250_000, ['web', 'oneShot'])
    const whole = decodeUnderCaps(t, name, 1_000_000, ['node'])
    // Linear is 4 times, and quadratic 16.
    t.ok(
      whole.node.cpuMs <= 8 * quarter.web.cpuMs + 200,
      `${quarter.web.cpuMs} ms, then ${whole.node.cpuMs} ms`,
    )
  })
}

for (const name of ['empty streams', 'empty blocks', 'chunks that reset dictionary and properties']) {
  t.test(
    `on threads: ${name}`,
    { timeout: 0 },
    async (t) => void decodeUnderCaps(t, name, 100_000, ['node'], 2),
  )
}
