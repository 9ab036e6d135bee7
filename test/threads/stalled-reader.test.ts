import t from 'tap'
import { testStalledReader } from '../helpers/suites/stalled-reader.js'

testStalledReader(t, 2)
