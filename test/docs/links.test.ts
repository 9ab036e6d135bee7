import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'
import { pages, readPage } from '../helpers/docs.js'
import { root } from '../helpers/shared.js'

const anchorsOf = (page: string) =>
  Array.from(readPage(page).matchAll(/^#+ (.*)$/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

t.test('links within the project lead somewhere', async (t) => {
  for (const page of pages) {
    const broken = [...readPage(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page
        return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor))
      },
    )
    t.same(
      broken.map(([link]) => link),
      [],
      page,
    )
  }
})

t.test('the README links to every page', async (t) => {
  t.same(
    pages.slice(1).filter((page) => !readPage('README.md').includes(`](${page}`)),
    [],
  )
})

t.test('the API reference has every export', async (t) => {
  for (const entry of ['', '/web', '/web/polyfill', '/lite', '/core', '/fs', '/tar']) {
    const names = Object.keys(await import(`xz-streams${entry}`))
    t.same(
      names.filter((name) => !new RegExp(`\\b${name}[(\`]`).test(readPage('docs/api.md'))),
      [],
      `xz-streams${entry}`,
    )
  }
})
