// node engine-node.js fresh|fetched FILE...
// Runs engine-run.js for chromium.ts, in a process of its own: tsx has detached a buffer, which slows the coders.
import { readFileSync } from 'node:fs'
import { timeJobs } from './engine-run.js'

const [state, ...files] = process.argv.slice(2)
if (state === 'fetched') await (await fetch('data:,body')).arrayBuffer()
console.log(JSON.stringify(await timeJobs(files.map((file) => readFileSync(file)))))
