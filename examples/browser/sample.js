const ROW_COUNT = 150_000
const STATIONS = ['harbour', 'airport', 'summit', 'valley', 'old town']

/** A table of made-up weather readings, large enough for the progress bar to be seen. */
export function sampleFile() {
  const lines = ['time,station,temperature,humidity\n']
  for (let row = 0; row < ROW_COUNT; row++) {
    const minute = Math.floor(row / STATIONS.length)
    const time = new Date(Date.UTC(2025, 0, 1, 0, minute)).toISOString().slice(0, 16)
    const daylight = Math.sin((2 * Math.PI * minute) / (24 * 60))
    const temperature = (12 + 6 * daylight + Math.random()).toFixed(1)
    const humidity = Math.round(65 - 15 * daylight + 4 * Math.random())
    lines.push(`${time},${STATIONS[row % STATIONS.length]},${temperature},${humidity}\n`)
  }
  return new File([lines.join('')], 'weather.csv')
}
