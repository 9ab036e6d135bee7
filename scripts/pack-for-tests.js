// Packs the built package once, and unpacks it into test/toolbox/project as an install would. Tests then see
// what users get. Its dependencies are found in the checkout, so this needs no network.
import { execSync } from 'node:child_process'
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import * as tar from 'tar'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const project = 'test/toolbox/project'
const installed = `${project}/node_modules/xz-streams`
rmSync(project, { recursive: true, force: true })
mkdirSync(installed, { recursive: true })
writeFileSync(`${project}/package.json`, '{ "private": true, "type": "module" }\n')

const output = execSync(`npm pack --ignore-scripts --silent --pack-destination ${project}`)
renameSync(`${project}/${output.toString().trim().split('\n').at(-1)}`, `${project}/xz-streams.tgz`)
await tar.x({ file: `${project}/xz-streams.tgz`, cwd: installed, strip: 1 })
