import t from 'tap'
import { testConformance } from '../helpers/suites/conformance.js'
import { threadedKinds } from '../helpers/threads.js'

for (const kind of threadedKinds) testConformance(t, kind)
