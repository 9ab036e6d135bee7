import t from 'tap'
import { kinds, scriptKind } from '../helpers/streams.js'
import { testConformance } from '../helpers/suites/conformance.js'

for (const kind of [...kinds.slice(0, 2), scriptKind]) testConformance(t, kind)
