// Installs React Native's bundler and engine from the registry, which are too heavy for the toolbox.
// `npm run test:metro` runs this.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { assertBareProgram, bareProgram } from '../helpers/bare-engine.js'
import { emptyFolder, runIn, tarball } from '../helpers/packed.js'
import { needs } from '../helpers/tools.js'

/** Today's compiler comes without an engine, so the bundle runs on the last engine that npm has as a program. */
const HERMESC = 'node_modules/hermes-compiler/hermesc/linux64-bin/hermesc'
const HERMES = 'node_modules/hermes-engine-cli/linux64-bin/hermes'
const PACKAGES = [
  'metro@0.84',
  '@react-native/metro-config@0.86',
  '@react-native/babel-preset@0.86',
  '@babel/runtime@7',
  'hermes-compiler',
  'hermes-engine-cli@0.12',
]

const nodeStreams = `
  const throughNode = (stream, input) =>
    new Promise((resolve, reject) => {
      let bytes = []
      stream.on('data', (chunk) => (bytes = bytes.concat(Array.from(chunk))))
      stream.on('end', () => resolve(bytes)).on('error', reject).end(input)
    })
  report.plain.node = await throughNode(createXzDecompressor(), theirs)
  report.packed.node = await throughNode(createXzCompressor(options), text)
  report.errors.open = await failureOf(() => web.openXz(theirs))`

const files = {
  'package.json': '{ "private": true }',
  'babel.config.js': "module.exports = { presets: ['module:@react-native/babel-preset'] }",
  // The settings of React Native, less the parts that would load the framework itself.
  'metro.config.js': `
    const config = require('@react-native/metro-config').getDefaultConfig(__dirname)
    config.serializer = { ...config.serializer, getModulesRunBeforeMainModule: () => [] }
    config.resolver.useWatchman = false
    module.exports = { ...config, cacheStores: [], maxWorkers: 1 }`,
  // What React Native has, and the engine from npm lacks.
  'globals.js': `
    globalThis.self = globalThis
    Object.assign(globalThis, require('abort-controller/dist/abort-controller'))
    Array.prototype.at ??= function (index) { return this[index < 0 ? this.length + index : index] }`,
  'main.js': `
    import './globals.js'
    import { createXzCompressor, createXzDecompressor } from 'xz-streams'
    import 'xz-streams/core'
    import 'xz-streams/lite'
    import 'xz-streams/tar'
    ${bareProgram(nodeStreams)}`,
}

t.test('Metro bundles the package, and Hermes runs it', needs('xz'), async (t) => {
  const folder = emptyFolder(t)
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content)
  const succeeds = async (name: string, program: string, ...args: string[]) => {
    const { status, stdout, stderr } = await runIn(folder, program, ...args)
    t.equal(status, 0, name, { stdout, stderr })
    return { stdout, stderr }
  }
  const quietly = ['--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline']
  await succeeds('it installs', 'npm', 'install', ...quietly, tarball, ...PACKAGES)

  const build = ['build', 'main.js', '--platform=android', '--minify=false', '--out=bundle.js']
  const { stdout, stderr } = await succeeds('Metro builds', 'node_modules/.bin/metro', ...build)
  t.notMatch(stdout + stderr, /warn/i)
  t.notOk(/serveJobs|HostedJob/.test(readFileSync(join(folder, 'bundle.js'), 'utf8')), 'it has no worker')

  await succeeds('hermesc compiles', HERMESC, '-w', '-O', '-emit-binary', '-out=bundle.hbc', 'bundle.js')
  const run = await succeeds('Hermes runs', HERMES, '-w', 'bundle.js')
  const errors = assertBareProgram(t, run.stdout)
  t.match(errors.open, /^LZMA_PROG_ERROR: .*throwIfAborted/, "React Native's signals are too old for openXz")
})
