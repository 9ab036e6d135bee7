import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from './shared.js'

export const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith('.md'),
)

export const readPage = (page: string) => readFileSync(join(root, page), 'utf8')

/** The code blocks of a page, each with its language and the heading that it is under. */
export function samplesOf(page: string) {
  const samples: { heading: string; language: string; code: string }[] = []
  let heading = ''
  for (const [, title, language, code] of readPage(page).matchAll(/^#+ (.*)$|^```(\w*)\n([^]*?)^```$/gm)) {
    if (title) heading = title
    else samples.push({ heading, language, code })
  }
  return samples
}
