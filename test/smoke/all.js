const entries = {
  web: () => import('./web.js'),
  lite: () => import('./lite.js'),
  polyfill: () => import('./polyfill.js'),
  node: () => import('./node.js'),
  tar: () => import('./tar.js'),
}

/** The results of the suite on each of the entries named. */
export async function runAll(origin, threads, names = Object.keys(entries)) {
  const results = {}
  for (const name of names) results[name] = await (await entries[name]()).run(origin, threads)
  return results
}
