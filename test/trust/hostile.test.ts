import t from 'tap'
import { HOSTILE_FILES } from './hostile-files.js'
import { decodeUnderCaps } from './hostile-suite.js'

// `npm run test:long` has a million parts, and shows that time is linear in their number.
for (const name of Object.keys(HOSTILE_FILES)) {
  const count = name.includes('chunks') ? 100_000 : 40_000
  t.test(
    name,
    async (t) => void decodeUnderCaps(t, name, count, [name.includes('filter') ? 'node' : 'oneShot']),
  )
}

for (const name of ['empty blocks', 'tiny blocks of 4 GiB and four filters']) {
  t.test(`${name}, on threads`, async (t) => void decodeUnderCaps(t, name, 1000, ['web'], 2))
}
