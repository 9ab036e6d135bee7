import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import t from 'tap'
import { compressSync } from '../../lib/index.js'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { serveRanges } from '../helpers/seek.js'
import { root } from '../helpers/shared.js'
import { needs, run, xz } from '../helpers/tools.js'

async function example(name: string, cwd: string, ...args: string[]) {
  return (await promisify(execFile)(process.execPath, [join(root, 'examples', name), ...args], { cwd }))
    .stdout
}

const text = textBytes(300_000)

for (const format of ['gnu', 'pax']) {
  t.test(`remote-tar-member.js, with a long name in a ${format} archive`, needs('tar', 'xz'), async (t) => {
    const name = 'n'.repeat(150)
    const folder = t.testdir({ noise: randomBytes(1_000_000), [name]: text })
    const tar = run('tar', ['-c', `--format=${format}`, 'noise', name], undefined, folder)
    const archive = xz(tar, '-0', '--block-size=64KiB')
    const server = await serveRanges(t, archive)
    t.ok((await example('remote-tar-member.js', folder, server.url.href, name)) === text.toString())
    t.ok(server.sent < archive.length / 3, `${server.sent} of ${archive.length} bytes`)
    if (format === 'gnu') {
      await t.rejects(example('remote-tar-member.js', folder, server.url.href, 'x'), { stderr: /no file x/ })
    }
  })
}

t.test('progress.js', async (t) => {
  const stream = compressSync(text, { preset: 0 })
  const folder = t.testdir({ 'two.xz': Buffer.concat([stream, stream]) })
  const frames = (await example('progress.js', folder, 'two.xz', 'two')).split('\r').slice(1)
  t.ok(frames.length > 5 && frames.every((frame) => frame.includes('of 600000 bytes')))
  t.equal(frames.at(-1), `[${'#'.repeat(30)}] 100% 600000 of 600000 bytes\n`)
  t.ok(sameBytes(readFileSync(join(folder, 'two')), Buffer.concat([text, text])))
})

t.test('lines.js', async (t) => {
  // A stream for each byte cuts every character and line end.
  const bytewise = (bytes: Uint8Array) =>
    Buffer.concat([...bytes].map((byte) => compressSync(Buffer.of(byte))))
  const folder = t.testdir({
    'utf-16le': bytewise(Buffer.from('\ufeffüber\r\n\n😀', 'utf16le')),
    shift_jis: bytewise(Buffer.from('93fa967b0a8cea0a', 'hex')),
  })
  t.equal(await example('lines.js', folder, 'utf-16le', 'utf-16le'), '1\tüber\n2\t\n3\t😀\n')
  t.equal(await example('lines.js', folder, 'shift_jis', 'shift_jis'), '1\t日本\n2\t語\n')
})
