// Fuzzes the decoders against xz, the encoders through xz, and the tar parser, until the time is up.
//   npm run fuzz -- [--minutes 20] [--seed N]     a run; its files have the seeds from N on
//   npm run fuzz -- --file N > case.xz            the file that a finding names
//   npm run fuzz -- --archive N > case.tar        the same for a tar archive
import { parseArgs } from 'node:util'
import fc from 'fast-check'
import { checkArchives, generateArchive } from './archives.js'
import { compareWithXz } from './compare.js'
import { roundTripsThroughXz } from './encodings.js'
import { generateFile } from './files.js'
import { cutsLikeOneThread } from './segments.js'

const FILES_A_ROUND = 400
const ENCODINGS_A_ROUND = 15
const CUTS_A_ROUND = 4

async function fuzz(minutes: number, firstSeed: number) {
  const tally: Record<string, number> = {}
  const totals = { firstSeed, files: 0, encodings: 0, withSegments: 0, findings: 0, cpuSeconds: 0 }
  const report = () => console.log(new Date().toISOString(), JSON.stringify({ ...totals, ...tally }))
  let nextReport = 0
  for (const end = Date.now() + minutes * 60_000; Date.now() < end;) {
    const seed = firstSeed + totals.files
    const seeds = Array.from({ length: FILES_A_ROUND }, (_, index) => seed + index)
    const findings = await compareWithXz(seeds, tally)
    const run = fc.check(roundTripsThroughXz(200_000), {
      seed,
      numRuns: ENCODINGS_A_ROUND,
      endOnFailure: true,
    })
    if (run.failed) findings.push(`encoding ${fc.stringify(run.counterexample)}: ${run.errorInstance}`)
    const cutRun = await fc.check(cutsLikeOneThread(200_000), {
      seed,
      numRuns: CUTS_A_ROUND,
      endOnFailure: true,
    })
    if (cutRun.failed)
      findings.push(`segments ${fc.stringify(cutRun.counterexample)}: ${cutRun.errorInstance}`)
    totals.withSegments += cutRun.numRuns
    findings.push(...checkArchives(seeds, tally))
    for (const finding of findings) console.log(finding)
    totals.files += FILES_A_ROUND
    totals.encodings += run.numRuns
    totals.findings += findings.length
    totals.cpuSeconds = Math.round(process.cpuUsage().user / 1e6)
    if (Date.now() < nextReport) continue
    nextReport = Date.now() + 60_000
    report()
  }
  report()
  if (totals.findings > 0) process.exitCode = 1
}

const { values } = parseArgs({
  options: {
    minutes: { type: 'string' },
    seed: { type: 'string' },
    file: { type: 'string' },
    archive: { type: 'string' },
  },
})
if (values.file) process.stdout.write(generateFile(Number(values.file)).file)
else if (values.archive) process.stdout.write(generateArchive(Number(values.archive)).archive)
else await fuzz(Number(values.minutes ?? 20), Number(values.seed ?? Math.floor(Math.random() * 2 ** 30)))
