import type * as workerThreads from 'node:worker_threads'
import { builtinModule } from '../platform/runtime.js'
import type { Command, Reply } from './protocol.js'
import { workerFile } from './worker-file.js'
import { workerText } from './worker-text.js'

/** A running worker, of whichever runtime. */
export interface Thread {
  post(command: Command, transfer: ArrayBuffer[]): void
  /** Sets whether the worker keeps the process alive. */
  keepAlive(keeps: boolean): void
  terminate(): void
}

export interface ThreadListener {
  onReply(reply: Reply): void
  /**
   * The worker failed to load, threw or exited. It may be called more than once. Before the first reply,
   * `mayBeRefusal` says that the cause is no fault: no worker can start here.
   */
  onDeath(cause: unknown, mayBeRefusal?: boolean): void
}

/** Starts a worker, or gives nothing where the runtime has none or forbids them. What it throws is a fault. */
export function spawn(listener: ThreadListener): Thread | undefined {
  if (!workerText && !workerFile) return undefined
  const threads = builtinModule<typeof workerThreads>('node:worker_threads')
  try {
    if (threads?.Worker) return spawnOnNode(threads, listener)
  } catch (error) {
    // Each runtime refuses in its own words, so only a complaint about the arguments is known to be a fault.
    // Without the worker's text this is a bundle for the web, whose URL may be one that Node cannot load.
    if (workerText && (error as Error)?.name === 'TypeError') throw error
    if (codeOf(error) === 'ERR_WORKER_INVALID_EXEC_ARGV') throw error
  }
  // Also for a renderer of Electron, which has Node's modules but only the workers of the web.
  try {
    return spawnOnWeb(listener)
  } catch {
    return undefined
  }
}

const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code)

/** Node takes twice as long over a script that it is given itself, so the worker's text comes as data. */
const RUN_WORKER_DATA = `const { getBuiltinModule: load } = process
load('node:vm').runInThisContext(load('node:worker_threads').workerData)`

/**
 * Every option of Node's `Worker`, chosen so that the host does not notice the worker. These keep their defaults:
 * `argv` and `transferList`, as all that it needs comes in messages; `stdin`, which gives it none;
 * `trackUnmanagedFds`, as it opens no file; and the limits of its stack and old heap, which cost only what is used.
 */
function nodeOptions(): workerThreads.WorkerOptions {
  return {
    eval: !!workerText,
    workerData: workerText,
    name: 'xz-streams',
    // The host's flags would run its preloads again, and with --input-type no worker can start.
    execArgv: permissionFlags(),
    // The same goes for NODE_OPTIONS, which a worker reads from its environment.
    env: {},
    // Otherwise Node opens the host's own streams, which makes a pipe non-blocking for all who write to it.
    // The worker prints nothing, and to read its streams would keep the host alive.
    stdout: true,
    stderr: true,
    // Many times what our code needs. The defaults reserve 512 MiB of address space, and let garbage pile up.
    resourceLimits: { codeRangeSizeMb: 32, maxYoungGenerationSizeMb: 2 },
  }
}

/** A worker with flags of its own is outside the host's permission model. These put it in, with no permission at all. */
function permissionFlags(): string[] {
  const host = globalThis.process
  if (!host.permission) return []
  return [host.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission']
}

function spawnOnNode({ Worker }: typeof workerThreads, listener: ThreadListener): Thread {
  const worker = new Worker(workerText ? RUN_WORKER_DATA : workerFile!.url(), nodeOptions())
  worker.on('message', (reply: Reply) => listener.onReply(reply))
  // The system has no thread or descriptor left, or a bundle for the web came without the worker's file.
  worker.on('error', (error) =>
    listener.onDeath(error, codeOf(error) === 'ERR_WORKER_INIT_FAILED' || !workerText),
  )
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

function startWebWorker(): Worker {
  if (!workerFile) return startScript(workerText!)
  const url = workerFile.url()
  // A worker must have the page's origin, but may import from any. A rejection there would reach nobody.
  if (url.host && url.origin !== origin)
    return startScript(workerText ?? `import("${url}").catch(reportError)`)
  return workerFile.start()
}

function spawnOnWeb(listener: ThreadListener): Thread {
  const worker = startWebWorker()
  worker.onmessage = ({ data }) => listener.onReply(data)
  worker.onmessageerror = () => listener.onDeath('a message was lost')
  worker.onerror = (event) => {
    event.preventDefault()
    // Browsers do not tell a script that is forbidden or missing from one that throws.
    listener.onDeath(event.message ?? 'it could not be loaded', true)
  }
  return {
    post: (command, transfer) => worker.postMessage(command, transfer),
    keepAlive: () => {},
    terminate: () => worker.terminate(),
  }
}
