// The entry of a worker.
import type * as workerThreads from 'node:worker_threads'
import { builtinModule } from '../pump/host.js'
import type { Command, Reply } from './protocol.js'
import { HostedJob } from './worker/hosted-job.js'

/** What a port of Node and the scope of a web worker have in common. */
interface Port {
  postMessage(reply: Reply): void
  addEventListener(type: 'message', listener: (event: MessageEvent<Command>) => void): void
}

const port = (builtinModule<typeof workerThreads>('node:worker_threads')?.parentPort ??
  globalThis) as unknown as Port
const jobs: Map<number, HostedJob> = new Map()

/**
 * Output is cloned. Once a thread has detached any buffer, V8 checks for that at every access to a typed
 * array there, which costs a decoder more than the copy does.
 */
function reply(message: Reply): void {
  port.postMessage(message)
}

port.addEventListener('message', ({ data: command }: MessageEvent<Command>): void => {
  const job = jobs.get(command.id)
  if (command.type === 'open') jobs.set(command.id, new HostedJob(command, reply))
  else if (command.type === 'input') job?.write(command.bytes, command.action)
  else if (command.type === 'settings') job?.useSettings(command.settings)
  else if (command.type === 'credit') job?.addCredit(command.credit)
  else {
    job?.close()
    jobs.delete(command.id)
  }
})
reply('ready')
