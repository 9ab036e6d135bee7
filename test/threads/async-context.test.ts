import t from 'tap'
import * as node from 'xz-streams'
import * as web from 'xz-streams/web'
import { testAsyncContext } from '../helpers/suites/async-context.js'
import { expectWorkers } from '../helpers/threads.js'

testAsyncContext(node, web, { threads: 2 })

expectWorkers(t)
