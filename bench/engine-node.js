// node engine-node.js fresh|fetched BACKEND FILE...
// Runs engine-run.js for engines.ts, in a process of its own: tsx has detached a buffer, which slows the coders.
import { readFileSync } from 'node:fs'
import { timeJobs } from './engine-run.js'

const [state, backend, ...files] = process.argv.slice(2)
if (state === 'fetched') await (await fetch('data:,body')).arrayBuffer()
if (backend !== 'wasm' && backend !== 'js') throw new Error(`There is no back end ${backend}`)
const inputs = files.map((file) => readFileSync(file))
console.log(JSON.stringify(await timeJobs(inputs, backend)))
