import * as node from 'xz-streams'
import * as web from 'xz-streams/web'
import { testAsyncContext } from '../helpers/suites/async-context.js'

testAsyncContext(node, web, { threads: 2 })
