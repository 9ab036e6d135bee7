import t from 'tap'
import { project, runIn, tarball } from '../helpers/packed.js'
import { needsToolbox, toolbox } from '../helpers/toolbox.js'

const checkers = {
  publint: ['--strict'],
  // The package has ES modules only, which every supported Node can `require()`.
  attw: ['--no-definitely-typed', '--ignore-rules', 'cjs-resolves-to-esm'],
}

for (const [name, args] of Object.entries(checkers)) {
  t.test(`${name} accepts the package`, needsToolbox(`.bin/${name}`), async (t) => {
    const { status, stdout, stderr } = await runIn(
      project,
      process.execPath,
      toolbox(`.bin/${name}`),
      tarball,
      ...args,
    )
    t.equal(status, 0, 'it exits with 0', { stdout, stderr })
  })
}
