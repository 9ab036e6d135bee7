// Preloaded in a process and its workers. Writes to standard error when `WebAssembly` is looked up, and when
// a kernel codes symbols.
const { writeSync } = process.getBuiltinModule('node:fs')
const threading = process.getBuiltinModule('node:worker_threads')
const real = globalThis.WebAssembly

// The package keeps preloads out of its workers.
threading.Worker = class extends threading.Worker {
  constructor(code, options) {
    super(code, { ...options, execArgv: [...options.execArgv, `--require=${__filename}`] })
  }
}

class Instance {
  constructor(module, imports) {
    this.exports = { ...new real.Instance(module, imports).exports }
    for (const [name, kernel] of Object.entries(this.exports)) {
      if (/^(en|de)code|Symbol/.test(name))
        this.exports[name] = (...args) => (writeSync(2, ' coded'), kernel(...args))
    }
  }
}

const watched = Object.create(real, { Instance: { value: Instance } })
Object.defineProperty(globalThis, 'WebAssembly', {
  get() {
    // Node's module loader uses it too.
    if (!new Error().stack.split('\n')[2].includes('node:internal')) writeSync(2, ' touched')
    return watched
  },
})
