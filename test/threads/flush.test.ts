import t from 'tap'
import { testFlushing } from '../helpers/suites/flush.js'
import { expectWorkers, threadedKinds } from '../helpers/threads.js'

for (const kind of threadedKinds) testFlushing(t, kind)

expectWorkers(t)
