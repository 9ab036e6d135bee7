import t from 'tap'
import { testTrailingData } from '../helpers/suites/trailing-data.js'
import { expectWorkers, threadedKinds } from '../helpers/threads.js'
import { needs } from '../helpers/tools.js'

for (const kind of threadedKinds) testTrailingData(kind)

expectWorkers(t, needs('xz'))
