// Stands in for worker-file.ts in dist/xz-streams.min.js, which is its own worker.
import type { WorkerFile } from './worker-file.js'

/** The end of the file's address when it is loaded as a worker. */
export const WORKER_MARK = '#worker'

const url = (): URL => new URL(WORKER_MARK, import.meta.url)

export const workerFile: WorkerFile = { url, start: () => new Worker(url(), { type: 'module' }) }
