// What the Streams standard and Node's stream docs prescribe is taken from the platform's own streams: each
// script runs on ours and on one of those, and must see the same.
import { once } from 'node:events'
import { addAbortSignal, compose, isErrored, isReadable, Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { finished } from 'node:stream/promises'
import { createGunzip, gzipSync } from 'node:zlib'
import t from 'tap'
import * as node from '../../lib/index.js'
import * as web from '../../lib/web.js'
import { textBytes } from '../helpers/data.js'
import { sleep } from '../helpers/streams.js'

const plain = textBytes(3000)
const file = node.compressSync(plain)
const reason = new Error('the reason')

const outcome = (promise: Promise<unknown>) =>
  promise.then(
    (value) => ({ value }),
    (error) => ({ error: error === reason ? 'the reason' : (error.code ?? error.name) }),
  )
const outcomes = (...promises: Promise<unknown>[]) => Promise.all(promises.map(outcome))
const ends = ({ writable, readable }) => ({ writer: writable.getWriter(), reader: readable.getReader() })

const webScripts = {
  async 'it starts unlocked, with room for one chunk'(stream) {
    const locks = [stream instanceof TransformStream, stream.readable.locked, stream.writable.locked]
    return [locks, stream.readable === stream.readable, ends(stream).writer.desiredSize]
  },
  async 'cancelling fails the writer with the reason'(stream, input) {
    const { writer, reader } = ends(stream)
    await reader.cancel(reason)
    return outcomes(writer.closed, writer.write(input), reader.closed, reader.read())
  },
  async 'aborting fails a pending read with the reason'(stream) {
    const { writer, reader } = ends(stream)
    return outcomes(reader.read(), writer.abort(reason), reader.closed, writer.closed)
  },
  async 'a pipe closes both ends and lets go of them'(stream, input) {
    const output = await text(ReadableStream.from([input]).pipeThrough(stream))
    await sleep(1)
    return [output, stream.writable.locked, await outcome(stream.writable.getWriter().closed)]
  },
  async "a source's error reaches the reader"(stream) {
    const source = new ReadableStream({ pull: (controller) => controller.error(reason) })
    return outcome(text(source.pipeThrough(stream)))
  },
  async 'cancelling reaches the source'(stream) {
    return outcome(
      new Promise((_, cancel) => new ReadableStream({ cancel }).pipeThrough(stream).cancel(reason)),
    )
  },
  async "a pipe's signal aborts it"(stream) {
    return outcome(text(new ReadableStream().pipeThrough(stream, { signal: AbortSignal.abort(reason) })))
  },
  async 'with preventClose, several pipes feed it in turn'(stream, input) {
    const output = text(stream.readable)
    await ReadableStream.from([input.subarray(0, 50)]).pipeTo(stream.writable, { preventClose: true })
    await ReadableStream.from([input.subarray(50)]).pipeTo(stream.writable)
    return output
  },
  async 'a reader that lets go in mid-read loses nothing'(stream, input) {
    const reader = stream.readable.getReader()
    const read = outcome(reader.read())
    await sleep(1)
    reader.releaseLock()
    const piped = ReadableStream.from([input]).pipeTo(stream.writable)
    await sleep(5)
    return [await read, await text(stream.readable), await piped]
  },
  async 'both branches of a tee get everything'(stream, input) {
    return Promise.all(ReadableStream.from([input]).pipeThrough(stream).tee().map(text))
  },
  async 'after the end, cancel and abort do nothing, and a second close fails'(stream, input) {
    const { writer, reader } = ends(stream)
    const writing = Promise.all([writer.write(input), writer.close()])
    while (!(await reader.read()).done);
    await writing
    return outcomes(writer.close(), reader.cancel(reason), writer.abort(reason), reader.closed, writer.closed)
  },
}

for (const [name, script] of Object.entries(webScripts)) {
  t.test(`as a TransformStream: ${name}`, async (t) =>
    t.strictSame(await script(web.createXzDecompressor(), file), await script(new TransformStream(), plain)),
  )
}

async function events(stream) {
  const seen: string[] = []
  for (const name of ['end', 'error', 'close'])
    stream.on(name, (error) => seen.push(error === reason ? 'the reason' : name))
  await new Promise((resolve) => stream.on('close', resolve))
  return [seen, stream.destroyed, stream.readableEnded, isErrored(stream), isReadable(stream)]
}

const nodeScripts = {
  'the events of a whole run': (stream, input) => events(stream.end(input).resume()),
  "'finish' comes before 'close'": (stream, input) =>
    events(stream.end(input).resume()).then(() => stream.writableFinished),
  'the events of a destroy': (stream) => events(stream.destroy()),
  'the events of a destroy with an error': (stream) => events(stream.destroy(reason)),
  'the events of a cut file': (stream, input) => events(stream.end(input.subarray(0, 99)).resume()),
  'finished() tells a premature close': (stream) => outcome(finished(stream.destroy())),
  'addAbortSignal() destroys it': (stream) => outcome(finished(addAbortSignal(AbortSignal.abort(), stream))),
  'compose() takes it': async (stream, input) =>
    `${Buffer.concat(await compose(Readable.from([input]), stream).toArray())}`,
  'setEncoding() gives strings': async (stream, input) =>
    (await stream.setEncoding('hex').end(input).toArray()).join(''),
  'a string is decoded by its encoding': async (stream, input) =>
    `${Buffer.concat(await stream.end(input.toString('base64'), 'base64').toArray())}`,
  'a write after the end fails': (stream, input) =>
    outcome(finished((stream.end(input).write(input), stream))),
  'null and numbers are refused at once': (stream) =>
    outcomes(...[null, 5].map(async (chunk) => stream.write(chunk))),
  async 'corked writes wait for uncork()'(stream, input) {
    stream.cork()
    for (const piece of [input.subarray(0, 50), input.subarray(50)]) stream.write(piece)
    await sleep(5)
    const lengthWhileCorked = stream.readableLength
    stream.uncork()
    return [lengthWhileCorked, `${Buffer.concat(await stream.end().toArray())}`]
  },
  async 'read(size) gives that size, and unshift() puts it back'(stream, input) {
    stream.end(input)
    while (stream.readableLength < 10) await once(stream, 'readable')
    const head = stream.read(10)
    stream.unshift(head)
    return [`${head}`, `${Buffer.concat(await stream.toArray())}`]
  },
  async 'leaving a for await loop destroys it'(stream, input) {
    stream.write(input)
    for await (const chunk of stream) if (chunk) break
    return stream.destroyed
  },
}

for (const [name, script] of Object.entries(nodeScripts)) {
  t.test(`as node:zlib: ${name}`, async (t) =>
    t.strictSame(
      await script(node.createXzDecompressor(), file),
      await script(createGunzip(), gzipSync(plain)),
    ),
  )
}
