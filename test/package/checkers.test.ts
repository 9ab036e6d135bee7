import t from 'tap'
import { project, runIn, tarball } from '../helpers/packed.js'
import { needsToolbox, toolbox } from '../helpers/toolbox.js'

const checkers = {
  publint: ['--strict'],
  // The worker is for bundlers of the web, and has no CommonJS form.
  attw: ['--no-definitely-typed', '--exclude-entrypoints', 'worker'],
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
