// The worker's end of protocol.ts. Each job that the calling thread opens becomes a `HostedJob`: a pump around the coder
// that job-coder.ts makes for it. Its input comes in commands, and its output goes back in reports, as far as it has credit.
import type * as workerThreads from 'node:worker_threads'
import { builtinModule } from '../../platform/runtime.js'
import { type Command, keepMessageBuffers, type Reply, type Report } from '../protocol.js'
import { HostedJob } from './hosted-job.js'

/** What a port of Node and the scope of a web worker have in common. */
interface Port {
  postMessage(reply: Reply, transfer?: ArrayBuffer[]): void
}

/** Makes this thread a worker: it obeys the commands that come to it, for as long as it lives. */
export function serveJobs(): void {
  const nodePort = builtinModule<typeof workerThreads>('node:worker_threads')?.parentPort
  const port = (nodePort ?? globalThis) as Port
  const jobs: Map<number, HostedJob> = new Map()

  /**
   * Once a thread has detached any buffer, V8 checks for that at every access to a typed array there. That costs
   * kernels in JavaScript more than a copy of their output does.
   */
  function reply(report: Report): void {
    if (report.status.backend !== 'wasm') port.postMessage({ ...report, emptyBuffers: [] })
    else port.postMessage(report, [...report.emptyBuffers, ...report.chunks.map(({ buffer }) => buffer)])
  }

  function obey(command: Command): void {
    const job = jobs.get(command.id)
    if (command.type === 'open') jobs.set(command.id, new HostedJob(command, reply))
    else if (command.type === 'input') job?.write(command)
    else if (command.type === 'properties') job?.setProperties(command.properties)
    else if (command.type === 'credit') {
      keepMessageBuffers(command.emptyBuffers)
      job?.addCredit(command.credit)
    } else {
      job?.close()
      jobs.delete(command.id)
    }
  }

  // For `addEventListener`, Node loads its HTTP client. That is slow, and aborts a single executable with a snapshot.
  if (nodePort) nodePort.on('message', obey)
  else globalThis.addEventListener('message', ({ data }) => obey(data))
  port.postMessage('ready')
}
