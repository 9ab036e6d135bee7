// Runs tap with the given arguments. With COVERAGE=1 it does so under c8, and fails below the bounds in .c8rc.json.
import { spawnSync } from 'node:child_process'
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

/**
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 */
function passes(command, args, env) {
  const shell = process.platform === 'win32'
  return spawnSync(command, args, { stdio: 'inherit', env: { ...process.env, ...env }, shell }).status === 0
}

/**
 * Counts are taken on the modules that ship in dist/. Those of joined copies cannot be added to them exactly, so for
 * this run Node's entries and the command lead to the modules. test/package/ still has the joined files.
 */
function leadToModules() {
  const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'))
  for (const { node, module } of Object.values(exports).filter((entry) => entry.node)) {
    writeFileSync(node.default, `export * from '${module.replace('./dist', '..')}'\n`)
  }
  writeFileSync(bin['xz-streams'], "#!/usr/bin/env node\nimport('../cli/main.js')\n")
}

/**
 * Each process reports on every module it loaded, tap's too, and c8 takes minutes to merge all that.
 * @param {string} folder
 */
function keepCountsOfDist(folder) {
  const dist = new URL('../dist/', import.meta.url).href
  for (const name of readdirSync(folder)) {
    const path = join(folder, name)
    try {
      /** @type {{ result: { url: string }[] }} */
      const { result } = JSON.parse(readFileSync(path, 'utf8'))
      writeFileSync(path, JSON.stringify({ result: result.filter(({ url }) => url.startsWith(dist)) }))
    } catch {
      // A process that a test has killed may have left half a report.
      rmSync(path)
    }
  }
}

/** @param {string[]} args */
function passesWithCoverage(args) {
  rmSync('coverage', { recursive: true, force: true })
  cpSync('dist', 'coverage/dist', { recursive: true })
  try {
    leadToModules()
    // These replace the list in .taprc.
    const preload = ['tsx', './test/helpers/preload.js', './scripts/lib-to-dist.js'].map(
      (name) => `--node-arg=--import=${name}`,
    )
    const testsPass = passes('tap', [...preload, ...args], { NODE_V8_COVERAGE: resolve('coverage/tmp') })
    keepCountsOfDist('coverage/tmp')
    // Only now, or every process would write a copy of the source maps with its counts.
    const isMapped = passes('tsc', ['-p', 'tsconfig.build.json', '--sourceMap'])
    return isMapped && passes('c8', ['report']) && testsPass
  } finally {
    rmSync('dist', { recursive: true })
    renameSync('coverage/dist', 'dist')
  }
}

const args = process.argv.slice(2)
if (!(process.env.COVERAGE ? passesWithCoverage(args) : passes('tap', args))) process.exitCode = 1
