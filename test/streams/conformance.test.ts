import t from 'tap'
import { kinds } from '../helpers/streams.js'
import { testConformance } from '../helpers/suites/conformance.js'

for (const kind of kinds.slice(0, 2)) testConformance(t, kind)
