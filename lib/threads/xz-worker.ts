// The entry of a worker.
import { serveJobs } from './worker/serve-jobs.js'

serveJobs()
