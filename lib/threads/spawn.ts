import type * as workerThreads from 'node:worker_threads'
import { builtinModule } from '../pump/host.js'
import type { Command, Reply } from './protocol.js'
import { workerText } from './worker-text.js'

/** The build turns this off in the files for Node. No mention of the file is then left for a bundler to follow. */
const HAS_WORKER_FILE: boolean = true

/** A running worker, of whichever runtime. */
export interface Thread {
  post(command: Command, transfer: ArrayBuffer[]): void
  /** Sets whether the worker keeps the process alive. */
  keepAlive(keeps: boolean): void
  terminate(): void
}

export interface ThreadListener {
  onReply(reply: Reply): void
  /** The worker failed to load, threw or exited. It may be called more than once. */
  onDeath(cause: unknown): void
}

/** Throws where the runtime has no workers, or forbids them. */
export function spawn(listener: ThreadListener): Thread {
  const threads = builtinModule<typeof workerThreads>('node:worker_threads')
  return threads ? spawnOnNode(threads, listener) : spawnOnWeb(listener)
}

function workerFile(): URL {
  // Through a variable, so that bundlers do not also copy the file as an asset.
  const here = import.meta.url
  return new URL('./xz-worker.js', here)
}

function spawnOnNode({ Worker }: typeof workerThreads, listener: ThreadListener): Thread {
  const worker = new Worker(HAS_WORKER_FILE ? (workerText ?? workerFile()) : workerText!, {
    eval: !!workerText,
    name: 'xz-streams',
    // The process's own flags may not suit a worker: with --input-type, none can start.
    execArgv: [],
    // Many times what our code needs. The defaults reserve 512 MiB of address space, and let garbage pile up.
    resourceLimits: { codeRangeSizeMb: 32, maxYoungGenerationSizeMb: 2 },
  })
  worker.on('message', (reply: Reply) => listener.onReply(reply))
  worker.on('error', (error) => listener.onDeath(error))
  worker.on('messageerror', (error) => listener.onDeath(error))
  worker.on('exit', (code) => listener.onDeath(`it exited with code ${code}`))
  return {
    post: (command, transfer) => worker.postMessage(command, transfer),
    keepAlive: (keeps) => (keeps ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  }
}

let scriptUrl: string | undefined

function startScript(text: string): Worker {
  return new Worker((scriptUrl ??= URL.createObjectURL(new Blob([text], { type: 'text/javascript' }))))
}

function startFile(): Worker {
  const file = workerFile()
  // A worker must have the page's origin, but may import from any. A rejection there would reach nobody.
  if (file.host && file.origin !== origin)
    return startScript(workerText ?? `import("${file}").catch(reportError)`)
  // Bundlers find the worker by exactly this form.
  return new Worker(new URL('./xz-worker.js', import.meta.url), { type: 'module' })
}

function spawnOnWeb(listener: ThreadListener): Thread {
  const worker = HAS_WORKER_FILE ? startFile() : startScript(workerText!)
  worker.onmessage = ({ data }) => listener.onReply(data)
  worker.onmessageerror = () => listener.onDeath('a message was lost')
  worker.onerror = (event) => {
    event.preventDefault()
    listener.onDeath(event.message ?? 'it could not be loaded')
  }
  return {
    post: (command, transfer) => worker.postMessage(command, transfer),
    keepAlive: () => {},
    terminate: () => worker.terminate(),
  }
}
