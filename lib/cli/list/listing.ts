import { openXzFile } from '../../fs.js'
import { writeStdout } from '../process/descriptors.js'
import type { Settings } from '../flags/settings.js'
import { InputFile, type InputName, STDIN } from '../files/input-file.js'
import { addTotals, gatherFacts, type Layout, NO_TOTALS, type Totals } from './facts.js'
import { robotLayout } from './robot-layout.js'
import { briefLayout, verboseLayout } from './text-layouts.js'

const LINES_PER_WRITE = 500

/** The mode `-l`: prints each file as it is added, and then the totals. */
export class Listing {
  private totals: Totals = NO_TOTALS
  private readonly layout: Layout

  constructor(
    private readonly settings: Settings,
    names: InputName[],
  ) {
    const { format, robot, verbosity } = settings
    if (format !== 'auto' && format !== 'xz') throw new Error('Only .xz files can be listed')
    this.layout = robot
      ? robotLayout(verbosity)
      : verbosity > 0
        ? verboseLayout(verbosity, names.length)
        : briefLayout()
  }

  async add(name: InputName): Promise<void> {
    if (name === STDIN) throw new Error('Listing needs a file by its name, as it starts from the end')
    const source = new InputFile(name, 'regular')
    try {
      const file = await openXzFile(name)
      await file.close()
      const facts = gatherFacts(name, file.streams, this.settings.verbosity > 1 ? source.fd : undefined)
      this.totals = addTotals(this.totals, facts.totals)
      print(this.layout.file(facts, this.totals.files))
    } finally {
      source.input.close()
    }
  }

  finish(): void {
    print(this.layout.totals(this.totals))
  }
}

function print(lines: Iterable<string>): void {
  const batch: string[] = []
  for (const line of lines) {
    if (batch.push(`${line}\n`) === LINES_PER_WRITE) writeStdout(batch.splice(0).join(''))
  }
  writeStdout(batch.join(''))
}
