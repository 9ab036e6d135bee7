import type { Outcome } from './compare.js'
import { isPeer, titleOf, XZ_THREADS } from './contenders.js'
import { fastestPeer, speedRatio } from './results.js'

const WIDTH = 760
const LABEL_WIDTH = 200
const ROW_HEIGHT = 17

/** Draws an SVG with a group of bars for each job: speed against the fastest npm peer, on a scale of its own. */
export function drawChart(outcomes: Outcome[]): string {
  const parts: string[] = []
  let y = 4
  for (const { job, whole } of outcomes) {
    const bars = Object.keys(whole)
      .map((name): [string, number] => [name, speedRatio(whole[name], fastestPeer(whole))])
      .filter(([, speed]) => Number.isFinite(speed))
      .sort((a, b) => b[1] - a[1])
    // No peer has run this job.
    if (bars.length === 0) continue
    parts.push(
      `<text x="8" y="${(y += ROW_HEIGHT + 6)}" font-weight="bold">${job.title}: speed against the fastest npm peer</text>`,
    )
    for (const [name, speed] of bars) {
      const length = Math.round(((WIDTH - LABEL_WIDTH - 60) * speed) / bars[0][1])
      const colour = isPeer(name) ? '#9aa5b1' : name in XZ_THREADS ? '#52606d' : '#0b69d3'
      y += ROW_HEIGHT
      parts.push(
        `<text x="${LABEL_WIDTH - 6}" y="${y}" text-anchor="end">${titleOf(name).replace(/[`*]/g, '')}</text>`,
        `<rect x="${LABEL_WIDTH}" y="${y - 11}" width="${length}" height="13" fill="${colour}"/>`,
        `<text x="${LABEL_WIDTH + length + 6}" y="${y}">${speed.toFixed(2)}×</text>`,
      )
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 14}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...parts,
    '</svg>\n',
  ].join('\n')
}
