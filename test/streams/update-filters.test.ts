import { kinds, scriptKind } from '../helpers/streams.js'
import { testUpdateFilters } from '../helpers/suites/update-filters.js'

for (const kind of [...kinds, scriptKind]) testUpdateFilters(kind)
