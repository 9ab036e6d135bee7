import t from 'tap'
import { needsShared } from '../helpers/shared.js'
import { testConformance } from '../helpers/suites/conformance.js'
import { expectWorkers, threadedKinds } from '../helpers/threads.js'

for (const kind of threadedKinds) testConformance(t, kind)

expectWorkers(t, needsShared())
