import { testTrailingData } from '../helpers/suites/trailing-data.js'
import { threadedKinds } from '../helpers/threads.js'

for (const kind of threadedKinds) testTrailingData(kind)
