// What every runtime and every bundle must be able to do. It uses only what they all have.

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

export function expectEqual(actual, expected) {
  if (actual !== expected) throw new Error(`expected ${expected}, got ${actual}`.slice(0, 200))
}

export async function readAll(readable, chunks = []) {
  const reader = readable.getReader()
  for (let next; !(next = await reader.read()).done;) chunks.push(next.value)
  return new Blob(chunks)
}

/** Runs `work`, and resolves to whether a worker, of Node or of the web, sent output meanwhile. */
async function hasWorkerOutput(work) {
  const classes = [globalThis.Worker, globalThis.process?.getBuiltinModule?.('node:worker_threads')?.Worker]
  const prototypes = classes.flatMap((Class) => Class?.prototype ?? [])
  const originals = prototypes.map(({ postMessage }) => postMessage)
  const watched = new Set()
  let hasOutput = false
  const inspect = (report) => {
    hasOutput ||= report.chunks?.length > 0
  }
  prototypes.forEach((prototype, index) => {
    prototype.postMessage = function (...args) {
      if (!watched.has(this) && this.prependListener) this.prependListener('message', inspect)
      else if (!watched.has(this)) this.addEventListener('message', ({ data }) => inspect(data))
      watched.add(this)
      return originals[index].apply(this, args)
    }
  })
  try {
    await work()
  } finally {
    prototypes.forEach((prototype, index) => (prototype.postMessage = originals[index]))
  }
  return hasOutput
}

const checks = {
  async 'decompresses a response'({ get, through, xz, text }) {
    const decompressor = xz.createXzDecompressor()
    expectEqual(await (await readAll(through(await get('/text.xz'), decompressor))).text(), text)
    expectEqual(decompressor.bytesWritten, text.length)
  },

  async 'compresses a response, for the xz tool'({ get, through, xz, text, unxz }) {
    expectEqual(await unxz(await readAll(through(await get('/text'), xz.createXzCompressor()))), text)
  },

  async 'codes in one shot, with each check'({ xz, text, unxz }) {
    for (const check of ['crc32', 'sha256']) {
      const file = await xz.compress(text, { preset: 1, check })
      expectEqual(await unxz(file), text)
      expectEqual(new TextDecoder().decode(xz.decompressSync(file)), text)
    }
  },

  async 'waits for a stalled reader'({ get, pairOf, xz }) {
    const decompressor = xz.createXzDecompressor()
    const { readable, writable } = pairOf(decompressor)
    let isWritten = false
    writable
      .getWriter()
      .write(new Uint8Array(await (await get('/zeros.xz')).arrayBuffer()))
      .then(() => (isWritten = true), String)
    const reader = readable.getReader()
    await reader.read()
    await sleep(200)
    expectEqual(decompressor.bytesWritten < 1 << 20, true)
    expectEqual(isWritten, false)
    await reader.cancel()
  },

  async 'delivers the output before an error, and then the error'({ get, through, xz, text }) {
    const chunks = []
    const output = through(await get('/bad-check.xz'), xz.createXzDecompressor())
    const error = await readAll(output, chunks).catch((error) => error)
    expectEqual(error instanceof xz.XzError && error.code, 'LZMA_DATA_ERROR')
    expectEqual(await new Blob(chunks).text(), text)
  },

  async flushes({ pairOf, xz }) {
    const compressor = xz.createXzCompressor({ preset: 0 })
    const { readable, writable } = pairOf(compressor)
    const writer = writable.getWriter()
    const reader = readable.pipeThrough(pairOf(xz.createXzDecompressor())).getReader()
    for (const letter of 'ab') {
      await writer.write(letter)
      await compressor.flush()
      expectEqual(new TextDecoder().decode((await reader.read()).value), letter)
    }
    await writer.close()
    expectEqual((await reader.read()).done, true)
  },

  async 'reads from the middle of a file'({ get, xz, text }) {
    const file = await xz.openXz(await (await get('/text.xz')).blob())
    expectEqual(new TextDecoder().decode(await file.read(99_990, 20)), text.slice(99_990, 100_010))
    await file.close()
  },

  async 'reads from a URL that redirects, and from a blob: URL'({ get, xz, text, origin }) {
    const urls = [`${origin}/moved.xz`]
    // workerd has no blob: URLs.
    if (globalThis.navigator?.userAgent !== 'Cloudflare-Workers') {
      urls.push(URL.createObjectURL(await (await get('/text.xz')).blob()))
    }
    for (const url of urls) {
      const file = await xz.openXz(url)
      expectEqual(new TextDecoder().decode(await file.read(249_000, 20)), text.slice(249_000, 249_020))
      await file.close()
    }
  },

  async 'uses threads where there are any'({ get, through, xz, text, unxz, threads }) {
    const compressor = xz.createXzCompressor({ preset: 0, blockSize: 100_000, threads: 2 })
    const compress = async () =>
      expectEqual(await unxz(await readAll(through(await get('/text'), compressor))), text)
    const decompressor = xz.createXzDecompressor({ threads: 2 })
    const decompress = async () =>
      expectEqual(await (await readAll(through(await get('/text.xz'), decompressor))).text(), text)
    for (const work of [compress, decompress]) expectEqual(await hasWorkerOutput(work), threads > 1)
    expectEqual(`${compressor.threads} ${decompressor.threads}`, `${threads} ${threads}`)
  },
}

/** What does the work by default, on workers too. */
async function backendOf({ get, through, xz }) {
  const streams = [
    xz.createXzCompressor({ preset: 0 }),
    xz.createXzDecompressor(),
    xz.createXzDecompressor({ threads: 2 }),
  ]
  for (const [index, stream] of streams.entries())
    await readAll(through(await get(index ? '/text.xz' : '/text'), stream))
  return [...new Set(streams.map(({ backend }) => backend))].join()
}

/**
 * Runs the checks on the entry `xz`, whose streams `kind` adapts, against the server at `origin`. `threads` is
 * how many of two it should get. Resolves to 'ok' or the error, for each check, and to the `backend`.
 */
export async function smoke(xz, kind, origin, threads) {
  const get = (path) => fetch(origin + path)
  const unxz = async (body) => (await fetch(`${origin}/unxz`, { method: 'POST', body })).text()
  const through = (response, stream) => kind.bodyOf(response).pipeThrough(kind.pairOf(stream))
  const context = {
    xz,
    origin,
    get,
    unxz,
    through,
    threads,
    ...kind,
    text: await (await get('/text')).text(),
  }
  return { backend: await backendOf(context), ...(await runChecks(checks, context)) }
}

/** Resolves to 'ok' or the error, for each check. */
export async function runChecks(checks, context) {
  const results = {}
  for (const [name, check] of Object.entries(checks)) {
    results[name] = await check(context).then(
      () => 'ok',
      (error) => `${error}\n${error?.stack}`,
    )
  }
  return results
}
