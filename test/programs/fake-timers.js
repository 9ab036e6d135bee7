// Loads the package while all timers are fakes that never fire, and prints what works then and afterwards.
const real = { setImmediate, setTimeout, clearTimeout, queueMicrotask }
const modules = ['node:timers', 'node:timers/promises'].map((name) => process.getBuiltinModule(name))
const patched = [globalThis, ...modules].flatMap((owner) =>
  Object.keys(real).flatMap((name) => (name in owner ? [[owner, name, owner[name]]] : [])),
)
const fake = () => patched.forEach(([owner, name]) => Reflect.set(owner, name, () => new Promise(() => {})))
const restore = () => patched.forEach(([owner, name, value]) => Reflect.set(owner, name, value))

fake()
const xz = await import('../../dist/node/web.js')

/** Each call of `onProgress` takes longer than a time slice, so the work must wait for several. */
async function roundTrip() {
  const onProgress = () => {
    for (const end = Date.now() + 12; Date.now() < end;);
  }
  const file = await xz.compress(new Uint8Array(600_000), { preset: 0, onProgress })
  return (await xz.decompress(file, { onProgress })).length
}

restore()
const results = [await roundTrip()]
fake()
results.push(await roundTrip())
restore()
let ticks = 0
const ticker = setInterval(() => ticks++, 1)
results.push(await roundTrip())
clearInterval(ticker)
console.log(JSON.stringify([...results, ticks >= 2]))
