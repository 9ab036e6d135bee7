import { getEventListeners } from 'node:events'
import t from 'tap'
import { textBytes } from '../helpers/data.js'
import { feed, kinds, readAll, sleep, writeAll } from '../helpers/streams.js'
import { needs, xz } from '../helpers/tools.js'

const text = textBytes(1 << 20)
const reason = new Error('enough')

/** A cache that counts the buffers which were asked for, and those which are still out. */
function countingCache() {
  const cache = {
    taken: 0,
    out: 0,
    take: () => void (cache.taken++, cache.out++),
    give: () => void cache.out--,
  }
  return cache
}

for (const kind of kinds) {
  t.test(`${kind.name}: a signal fails the stream with its reason`, needs('xz'), async (t) => {
    const controller = new AbortController()
    const cache = countingCache()
    const decompressor = kind.decompressor({ signal: controller.signal, cache })
    const written = writeAll(decompressor, [xz(text, '-0')])
    await decompressor.read()
    t.ok(cache.out > 0)
    controller.abort(reason)
    t.equal(cache.out, 0, 'the coder is freed')
    t.equal((await readAll(decompressor)).error, reason)
    t.equal(await written, false)
    t.equal(
      (await feed(kind.compressor({ signal: controller.signal }), ['a'])).error,
      reason,
      'from the start',
    )
  })

  t.test(`${kind.name}: nothing is left after an end, an error or a cancel`, async (t) => {
    const { signal } = new AbortController()
    const cache = countingCache()
    const { output } = await feed(kind.compressor({ signal, cache, preset: 0 }), [text])
    await feed(kind.decompressor({ signal, cache }), [output.subarray(0, 9000)])
    const cancelled = kind.compressor({ signal, cache })
    const written = writeAll(cancelled, [text])
    await sleep(20)
    await cancelled.cancel()
    await written
    const { bytesWritten } = cancelled.stream
    await sleep(30)
    t.equal(cancelled.stream.bytesWritten, bytesWritten, 'work has stopped')
    t.ok(cache.taken > 0, 'the cache was used')
    t.same([cache.out, getEventListeners(signal, 'abort').length], [0, 0])
  })

  t.test(`${kind.name}: onProgress`, needs('xz'), async (t) => {
    const file = xz(text, '-0')
    const reports: { bytesRead: number; bytesWritten: number }[] = []
    await feed(kind.decompressor({ onProgress: (progress) => reports.push(progress) }), [file])
    t.ok(reports.length > 4, 'also inside one chunk')
    t.ok(reports.every((report, i) => i === 0 || report.bytesRead >= reports[i - 1].bytesRead))
    t.same(reports.at(-1), { bytesRead: file.length, bytesWritten: text.length })

    const onProgress = () => {
      throw reason
    }
    t.equal((await feed(kind.decompressor({ onProgress }), [file])).error, reason, 'what it throws')
  })
}
