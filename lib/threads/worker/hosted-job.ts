import { LZMA_RUN } from '../../actions.js'
import { XzError } from '../../errors.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import { ChunkedOutput } from '../../pump/chunked-output.js'
import { Pump, type Sink } from '../../pump/pump.js'
import { NO_BYTES } from '../../stage.js'
import {
  type Command,
  isMessageBuffer,
  MESSAGE_BUFFER_SIZE,
  type Report,
  takeMessageBuffer,
  workerError,
} from '../protocol.js'
import { createJobCoder, type JobCoder } from './job-coder.js'

/** A job as its worker runs it: a pump whose reader is the other thread. Pumps take turns by time slices. */
export class HostedJob implements Sink {
  private readonly id: number
  private readonly coder: JobCoder
  private readonly pump: Pump
  private credit: number
  /** Collects the news of one stretch of work, and is sent after it. */
  private pending: Omit<Report, 'status'> | undefined

  constructor(
    { id, spec, credit, memorySpec }: Extract<Command, { type: 'open' }>,
    private readonly send: (report: Report) => void,
  ) {
    this.id = id
    this.credit = credit
    this.coder = createJobCoder(spec, memorySpec)
    this.pump = new Pump(
      { engine: this.coder.engine },
      new ChunkedOutput(MESSAGE_BUFFER_SIZE, takeMessageBuffer),
      this,
    )
  }

  write({ bytes: input, action, blocks }: Extract<Command, { type: 'input' }>): void {
    this.coder.blocks?.push(...blocks)
    this.pump.write(input, action, (completed) => {
      if (!completed) return
      const report = this.report()
      report.inputsDone++
      if (isMessageBuffer(input.buffer)) report.emptyBuffers.push(input.buffer)
    })
  }

  /** An empty write keeps the change in its place among the inputs. */
  setProperties(properties: LzmaProperties): void {
    this.pump.write(NO_BYTES, LZMA_RUN, (completed) => completed && this.coder.setProperties!(properties))
  }

  addCredit(credit: number): void {
    this.credit += credit
    if (this.credit > 0) this.pump.resume()
  }

  close(): void {
    this.pump.stop()
  }

  push(chunk: Uint8Array<ArrayBuffer>): boolean {
    this.report().chunks.push(chunk)
    this.credit -= chunk.length
    return this.credit > 0
  }

  /** The other side knows the end by its last input being done. */
  end(): void {}

  fail(error: unknown): void {
    const coded = error instanceof XzError ? error : workerError(error)
    this.report().error = { ...coded, message: coded.message }
  }

  private report(): Omit<Report, 'status'> {
    if (this.pending) return this.pending
    queueMicrotask(() => {
      this.send({ ...this.pending!, status: this.coder.status() })
      this.pending = undefined
    })
    return (this.pending = { id: this.id, chunks: [], inputsDone: 0, emptyBuffers: [] })
  }
}
