// Gets the programs and packages that the benchmark compares with.
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { root } from '../test/helpers/shared.js'
import { toolbox } from '../test/helpers/toolbox.js'

/** Standard output is for the tables alone. */
const stdio = ['ignore' as const, process.stderr, process.stderr]

export const versionOf = (program: string): string =>
  execFileSync(program, ['--version'], { encoding: 'utf8' }).split('\n')[0]

/** Puts the toolbox's xz first on the path. An older one decodes more slowly, which would flatter us. */
export function useXz58(): void {
  process.env.PATH = toolbox('.conda/xz/bin') + delimiter + process.env.PATH
  if (!/ 5\.8\./.test(versionOf('xz'))) throw new Error('The benchmark needs xz 5.8: npm run toolbox')
}

/** `choice` is a path, or the major version of a Node in the toolbox. */
export function findNode(choice: string): string {
  const path = /^\d+$/.test(choice) ? toolbox(`.conda/node${choice}/bin/node`) : choice
  if (path !== choice && !existsSync(path))
    throw new Error(`npm run toolbox has not installed Node ${choice}`)
  return path
}

export function installPeers(): void {
  const cwd = join(root, 'bench/peers')
  const { dependencies } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'))
  if (Object.keys(dependencies).every((name) => existsSync(join(cwd, 'node_modules', name)))) return
  execFileSync('npm', ['ci', '--ignore-scripts', '--force'], { cwd, stdio })
}
