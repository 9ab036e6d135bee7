// Preloaded in a coverage run: a test that imports a module of lib/ gets its compiled form in dist/.
import { existsSync } from 'node:fs'
import { register } from 'node:module'
import threads from 'node:worker_threads'

const [lib, dist, scripts] = ['../lib/', '../dist/', './'].map((path) => new URL(path, import.meta.url).href)

// Node loads this file a second time, on the thread that runs the hooks.
if (threads.isMainThread) register(import.meta.url)

// The package gives its workers an empty environment, and without this variable they would report no counts.
threads.Worker = class extends threads.Worker {
  /**
   * @param {string | URL} file
   * @param {import('node:worker_threads').WorkerOptions} [options]
   */
  constructor(file, options) {
    const { NODE_V8_COVERAGE } = process.env
    super(file, options?.name === 'xz-streams' ? { ...options, env: { NODE_V8_COVERAGE } } : options)
  }
}

/** @type {import('node:module').ResolveHook} */
export function resolve(specifier, context, nextResolve) {
  const url = specifier.startsWith('.') ? new URL(specifier, context.parentURL).href : specifier
  // Without its text, the worker runs from the modules too. The programs that tests start keep the text.
  if (url === `${dist}threads/worker-text.js`) return nextResolve(`${dist}threads/no-worker.js`, context)
  // The generator reads a `const enum` from lib/, which the compiled module has lost.
  const compiled =
    url.startsWith(lib) && !context.parentURL?.startsWith(scripts) && dist + url.slice(lib.length)
  return nextResolve(compiled && existsSync(new URL(compiled)) ? compiled : specifier, context)
}
