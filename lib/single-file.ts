// The entry of dist/xz-streams.min.js: all of `xz-streams/web`, and its worker.
import { WORKER_MARK } from './threads/worker-in-same-file.js'
import { serveJobs } from './threads/worker/serve-jobs.js'

export * from './web.js'

if (import.meta.url.endsWith(WORKER_MARK)) serveJobs()
