// The web entry on both back ends, in each Node and in Chromium: an idiom that suits one engine may not suit another.
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { root } from '../test/helpers/shared.js'
import { table } from './report.js'
import { takeTurns, withSpread } from './rounds.js'
import { versionOf } from './set-up.js'

/** By job. */
type Seconds = Record<string, number>

interface Engine {
  title: string
  /** In a fresh process. */
  time(backend: string): Seconds | Promise<Seconds>
}

/** Nothing listens there: each request is answered from the disk, inside the browser. */
const ORIGIN = 'http://localhost'

function chromiumEngine(files: string[]): Engine {
  const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim()
  async function time(backend: string): Promise<Seconds> {
    const browser = await chromium.launch({ executablePath })
    try {
      const page = await browser.newPage()
      await page.route('**/*', (route) => {
        const path = new URL(route.request().url()).pathname.slice(1)
        if (path === '') return route.fulfill({ contentType: 'text/html', body: '' })
        return route.fulfill({ path: files[Number(path)] ?? join(root, path) })
      })
      await page.goto(ORIGIN)
      return await page.evaluate<Seconds>(`(async () => {
        const inputs = []
        for (let index = 0; index < ${files.length}; index++) inputs.push(await (await fetch('/' + index)).bytes())
        return (await import('/bench/engine-run.js')).timeJobs(inputs, '${backend}')
      })()`)
    } finally {
      await browser.close()
    }
  }
  return { title: versionOf(executablePath).split('.')[0], time }
}

function nodeEngine(node: string, state: 'fresh' | 'fetched', files: string[]): Engine {
  const runner = join(root, 'bench/engine-node.js')
  return {
    title: state === 'fresh' ? `Node ${versionOf(node).slice(1)}` : 'After a `fetch`',
    time: (backend) =>
      JSON.parse(execFileSync(node, [runner, state, backend, ...files], { encoding: 'utf8' })),
  }
}

export async function benchEngines(
  files: string[],
  nodes: string[],
  backends: string[],
  rounds: number = 3,
): Promise<void> {
  const engines = [
    ...nodes.flatMap((node) => [nodeEngine(node, 'fresh', files), nodeEngine(node, 'fetched', files)]),
    chromiumEngine(files),
  ]
  const keyOf = (backend: string, engine: number): string => `${backend} in engine ${engine}`
  const entrants = new Map(
    backends.flatMap((backend) =>
      engines.map(({ time }, index) => [keyOf(backend, index), () => time(backend)]),
    ),
  )
  const { runs, failures } = await takeTurns<Seconds>([...entrants.keys()], rounds, (key) =>
    entrants.get(key)!(),
  )
  if (failures.size > 0) throw new Error([...failures.values()].join('\n'))
  const rows = backends.flatMap((backend) => {
    const columns = engines.map((_, index) => runs.get(keyOf(backend, index))!)
    return Object.keys(columns[0][0]).map((job) => [
      job,
      backend,
      ...columns.map((column) =>
        withSpread(
          column.map((seconds) => seconds[job]),
          3,
        ),
      ),
    ])
  })
  console.log(table(['Seconds', 'Back end', ...engines.map(({ title }) => title)], rows))
}
