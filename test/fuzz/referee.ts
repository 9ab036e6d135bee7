import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { tryRun, xz } from '../helpers/tools.js'

export interface Verdict {
  output: Buffer
  /** Why the file was refused. */
  complaint?: string
  /** The file has a check of unknown type, which was skipped. */
  isUnverified: boolean
}

/** What `xz -d` makes of each file. One process takes them all, with a file between each two that parts the output. */
export function askXz(files: Uint8Array[]): Verdict[] {
  const folder = mkdtempSync(join(tmpdir(), 'xz-streams-'))
  try {
    const divider = randomBytes(16)
    writeFileSync(join(folder, 'divider'), xz(divider, '-0'))
    files.forEach((file, index) => writeFileSync(join(folder, `${index}`), file))
    const names = files.flatMap((_, index) => [`${index}`, 'divider'])
    const { stdout, stderr } = tryRun('env', ['LC_ALL=C', 'xz', '-dc', '-T1', ...names], undefined, folder)
    let start = 0
    const verdicts = files.map((): Verdict => {
      const end = stdout.indexOf(divider, start)
      if (end < 0) throw new Error(`xz stopped early: ${stderr}`)
      const output = stdout.subarray(start, end)
      start = end + divider.length
      return { output, isUnverified: false }
    })
    for (const [, index, message] of stderr.matchAll(/^xz: (\d+): (.*)$/gm)) {
      if (message.startsWith('Unsupported type of integrity check')) verdicts[+index].isUnverified = true
      else verdicts[+index].complaint = message
    }
    return verdicts
  } finally {
    rmSync(folder, { recursive: true })
  }
}
