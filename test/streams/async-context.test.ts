import * as node from '../../lib/index.js'
import * as web from '../../lib/web.js'
import { testAsyncContext } from '../helpers/suites/async-context.js'

testAsyncContext(node, web)
