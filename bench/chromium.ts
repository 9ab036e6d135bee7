// The web entry in Chromium, beside the same code in Node: an idiom that suits one engine may not suit another.
import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { chromium } from 'playwright-core'

/** Nothing listens there: each request is answered from the disk, inside the browser. */
const ORIGIN = 'http://localhost'
const ROOT = fileURLToPath(new URL('..', import.meta.url))

async function timeInChromium(files: string[]): Promise<[version: string, seconds: Record<string, number>]> {
  const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim()
  const browser = await chromium.launch({ executablePath })
  try {
    const page = await browser.newPage()
    await page.route('**/*', (route): Promise<void> => {
      const path = new URL(route.request().url()).pathname.slice(1)
      if (path === '') return route.fulfill({ contentType: 'text/html', body: '' })
      return route.fulfill({ path: files[Number(path)] ?? ROOT + path })
    })
    await page.goto(ORIGIN)
    const seconds = await page.evaluate<Record<string, number>>(`(async () => {
      const inputs = []
      for (let index = 0; index < ${files.length}; index++) inputs.push(await (await fetch('/' + index)).bytes())
      return (await import('/bench/engine-run.js')).timeJobs(inputs)
    })()`)
    return [browser.version(), seconds]
  } finally {
    await browser.close()
  }
}

function timeInNode(node: string, state: 'fresh' | 'fetched', files: string[]): Record<string, number> {
  return JSON.parse(
    execFileSync(node, [ROOT + 'bench/engine-node.js', state, ...files], { encoding: 'utf8' }),
  )
}

export async function benchChromium(files: string[], node: string): Promise<void> {
  const [version, inChromium] = await timeInChromium(files)
  const columns = [timeInNode(node, 'fresh', files), timeInNode(node, 'fetched', files), inChromium]
  console.log(`| seconds | Node | Node after a fetch | Chromium ${version} |\n| --- | --- | --- | --- |`)
  for (const job of Object.keys(inChromium)) {
    const cells = columns.map((seconds: Record<string, number>): string => seconds[job].toFixed(2))
    console.log(`| ${job} | ${cells.join(' | ')} |`)
  }
  console.log()
}
