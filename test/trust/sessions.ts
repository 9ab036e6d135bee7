// Makes calls on a stream of either kind without waiting for them, and keeps account of their answers.
import { sleep } from '../helpers/streams.js'

const PATIENCE_MS = 30_000

export class Ledger {
  readonly settledTwice: string[] = []
  private readonly open = new Set<{ name: string }>()

  /** A callback that must be called once. */
  callback(name: string) {
    const entry = { name }
    this.open.add(entry)
    return () => void (this.open.delete(entry) || this.settledTwice.push(name))
  }

  promise(name: string, promise: Promise<unknown>) {
    const settle = this.callback(name)
    promise.then(settle, settle)
  }

  async allSettled() {
    for (const deadline = Date.now() + PATIENCE_MS; this.open.size > 0; await sleep(1)) {
      if (Date.now() > deadline)
        throw new Error(`Never settled: ${Array.from(this.open, ({ name }) => name)}`)
    }
  }
}

export function nodeSession(stream, ledger: Ledger) {
  const chunks: Uint8Array[] = []
  const outcomes: string[] = []
  for (const event of ['end', 'error']) {
    stream.on(event, () => outcomes.push(event) > 1 && ledger.settledTwice.push(`${outcomes}`))
  }
  stream.on('close', ledger.callback('close'))
  stream.on('data', (chunk) => chunks.push(chunk)).pause()
  return {
    chunks,
    write: (bytes: Uint8Array) => stream.write(bytes, ledger.callback('write')),
    flush: (action: number) =>
      ledger.promise('flush', stream.flush(action, ledger.callback('flush callback'))),
    read: () => stream.read(),
    end: () => stream.end(ledger.callback('end')),
    cancel: () => stream.destroy(),
    abort: () => stream.destroy(new Error('aborted')),
    readToEnd: () => stream.resume(),
    endedCleanly: () => outcomes[0] === 'end',
  }
}

export function webSession(stream, ledger: Ledger) {
  const chunks: Uint8Array[] = []
  const writer = stream.writable.getWriter()
  const reader = stream.readable.getReader()
  let [isClosed, isCancelled] = [false, false]
  ledger.promise('writer.closed', writer.closed)
  ledger.promise(
    'reader.closed',
    reader.closed.then(() => (isClosed = true)),
  )
  const read = () => reader.read().then(({ value }) => value && chunks.push(value))
  return {
    chunks,
    write: (bytes: Uint8Array) => ledger.promise('write', (async () => writer.write(bytes))()),
    flush: (action: number) => ledger.promise('flush', stream.flush(action)),
    read: () => ledger.promise('read', read()),
    end: () => ledger.promise('close', writer.close()),
    cancel() {
      isCancelled ||= !isClosed
      ledger.promise('cancel', reader.cancel(new Error('cancelled')))
    },
    abort: () => ledger.promise('abort', writer.abort(new Error('aborted'))),
    readToEnd() {
      const readAll = async () => {
        while (await read());
      }
      ledger.promise('the last read', readAll())
    },
    endedCleanly: () => isClosed && !isCancelled,
  }
}
