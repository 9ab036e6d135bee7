import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { launchChromium } from '../helpers/browser.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { root } from '../helpers/shared.js'
import { withBadCheck } from '../helpers/smoke.js'
import { needs, run, unxz, xz } from '../helpers/tools.js'

const MARKUP = '<img src=x onerror=alert(1)>'
const text = textBytes(300_000)

t.test('the page in examples/browser', needs('chromium', 'xz', 'tar'), async (t) => {
  const server = spawn(process.execPath, [join(root, 'examples/browser/serve.js')])
  t.teardown(() => void server.kill())
  const url = String(await once(server.stdout, 'data')).trim()
  t.equal((await fetch(`${url}scripts/bundle-size.js`)).status, 404, 'the server keeps to its folders')

  const page = await (await launchChromium(t)).newPage({ viewport: { width: 900, height: 860 } })
  page.setDefaultTimeout(90_000)
  page.on('pageerror', (error) => t.fail(`uncaught: ${error.stack}`))
  await page.goto(url)

  const pick = (name: string, buffer: Buffer) =>
    page.setInputFiles('#picker', { name, buffer, mimeType: 'application/octet-stream' })
  async function press(button: string) {
    await page.click(button)
    await page.waitForSelector('#cancel:disabled')
  }
  async function save() {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#save')])
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) }
  }

  await t.test('compresses a picked file', async (t) => {
    await pick('notes.txt', text)
    await press('#compress')
    const { name, bytes } = await save()
    t.equal(name, 'notes.txt.xz')
    t.ok(sameBytes(unxz(bytes), text))
    t.equal(await page.textContent('#ratio'), `${((100 * bytes.length) / text.length).toFixed(1)} %`)
    t.match(await page.textContent('#speed'), /^[\d.]+ [kM]?B\/s$/)
  })

  await t.test('has a sample, and takes the result back again', async (t) => {
    await page.click('#sample')
    await page.selectOption('#preset', '1')
    await press('#compress')
    const packed = (await save()).bytes
    t.same(await page.locator('#ratio-name, #percent').allTextContents(), ['100 %', 'Compressed to'])
    await press('#reverse')
    const { name, bytes } = await save()
    t.equal(name, 'weather.csv')
    t.ok(bytes.length > 1e6 && sameBytes(bytes, unxz(packed)))
    t.equal(await page.textContent('#ratio-name'), 'Expanded')
    t.equal(await page.textContent('#ratio'), `${(bytes.length / packed.length).toFixed(1)} times`)
    await page.selectOption('#preset', '6')
  })

  await t.test('decompresses a dropped file', async (t) => {
    await page.evaluate(`{
      const dataTransfer = new DataTransfer()
      dataTransfer.items.add(new File([new Uint8Array([${xz('dropped').join()}])], 'a.txt.xz'))
      document.getElementById('drop').dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }))
    }`)
    await press('#decompress')
    t.same(await save(), { name: 'a.txt', bytes: Buffer.from('dropped') })
    t.notOk(await page.isVisible('#members'))
  })

  await t.test('lists the members of a .tar.xz, with names as text', async (t) => {
    const names = ['README.md', MARKUP, 'ünïcode.txt', 'long-'.repeat(30)]
    const folder = t.testdir(
      Object.fromEntries(names.map((name) => [name, text.subarray(0, 1000 * name.length)])),
    )
    for (const format of ['gnu', 'pax']) {
      await pick(
        `${MARKUP}.tar.xz`,
        xz(run('tar', ['-c', `--format=${format}`, ...names], undefined, folder), '-0'),
      )
      await page.waitForSelector('#member-count:text("Members: 4")')
      t.same(await page.locator('#members td:first-child').allTextContents(), names, format)
    }
    await press('#decompress')
    t.equal(await page.textContent('#save'), `Save ${MARKUP}.tar`)
    t.equal(await page.locator('img').count(), 0)
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT })
  })

  await t.test('says so when a listed archive is damaged', async (t) => {
    await pick('bad.tar.xz', withBadCheck(run('tar', ['-c', 'a'], undefined, t.testdir({ a: 'a' }))))
    t.ok(await page.waitForSelector('#member-count:text("fails its CRC64 check")'))
  })

  await t.test('shows an error, and offers nothing to save', async (t) => {
    await pick('bad.xz', withBadCheck(text))
    await press('#decompress')
    t.match(await page.textContent('#status'), /fails its CRC64 check/)
    t.notOk(await page.isVisible('#save'))
  })

  await t.test('shows progress, cancels, and works again', async (t) => {
    // From within the page, so that the click comes at the first progress however slow the machine is.
    await page.evaluate(`new MutationObserver((_, observer) => {
      const { value } = document.getElementById('progress')
      if (value === 0) return
      observer.disconnect()
      globalThis.cancelledAt = value
      globalThis.shownThen = document.getElementById('percent').textContent
      document.getElementById('cancel').click()
    }).observe(document.getElementById('progress'), { attributes: true })`)
    await pick('large', textBytes(4 << 20))
    await press('#compress')
    t.equal(await page.textContent('#status'), 'Cancelled.')
    const cancelledAt = await page.evaluate<number>('cancelledAt')
    t.ok(cancelledAt < 1)
    t.equal(await page.evaluate('shownThen'), `${Math.floor(100 * cancelledAt)} %`)
    t.notOk(await page.isVisible('#save'))

    await pick('empty', Buffer.alloc(0))
    await press('#compress')
    t.equal(unxz((await save()).bytes).length, 0)
  })
})
