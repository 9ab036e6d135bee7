import t from 'tap'
import { testUpdateFilters } from '../helpers/suites/update-filters.js'
import { expectWorkers, threadedKinds } from '../helpers/threads.js'
import { needs } from '../helpers/tools.js'

for (const kind of threadedKinds) testUpdateFilters(kind)

expectWorkers(t, needs('xz'))
