// Gets the programs and packages that the benchmark compares with.
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { root } from '../test/helpers/shared.js'
import { toolbox } from '../test/helpers/toolbox.js'
import { RELEASE } from './contenders.js'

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

/** Builds the release from the history, once, as a package that the benchmark imports by name like any other. */
export function installRelease(): void {
  const destination = join(root, `bench/node_modules/xz-streams-${RELEASE}`)
  if (existsSync(join(destination, 'package.json'))) return
  console.error(`Building ${RELEASE}`)
  const checkout = mkdtempSync(join(tmpdir(), 'xz-streams-release-'))
  try {
    const archive = execFileSync('git', ['archive', RELEASE], { cwd: root, maxBuffer: Infinity })
    execFileSync('tar', ['-x'], { cwd: checkout, input: archive })
    symlinkSync(join(root, 'node_modules'), join(checkout, 'node_modules'))
    execFileSync(process.execPath, ['scripts/build.js'], { cwd: checkout, stdio })
    // package.json comes last, as it marks the copy as complete.
    for (const name of ['dist', 'package.json'])
      cpSync(join(checkout, name), join(destination, name), { recursive: true })
  } finally {
    rmSync(checkout, { recursive: true })
  }
}
