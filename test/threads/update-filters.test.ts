import { testUpdateFilters } from '../helpers/suites/update-filters.js'
import { threadedKinds } from '../helpers/threads.js'

for (const kind of threadedKinds) testUpdateFilters(kind)
