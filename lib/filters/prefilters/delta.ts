import type { Converter, Sign } from '../filter.js'

/** Replaces each byte with its difference from the one `distance` before it, or undoes that (.xz section 5.3.3). */
export function deltaConverter(distance: number, sign: Sign): Converter {
  // The bytes `distance` apart form a lane. This has the last plain byte of each.
  const latest = new Uint8Array(distance)
  const convertLane = sign > 0 ? subtractLane : addLane
  let firstLane = 0
  return (view: DataView, end: number): number => {
    for (let start = 0; start < Math.min(distance, end); start++) {
      const lane = (firstLane + start) % distance
      latest[lane] = convertLane(view, start, end, distance, latest[lane])
    }
    firstLane = (firstLane + end) % distance
    return end
  }
}

function subtractLane(view: DataView, start: number, end: number, step: number, before: number): number {
  let previous = before
  for (let at = start; at < end; at += step) {
    const byte = view.getUint8(at)
    view.setUint8(at, byte - previous)
    previous = byte
  }
  return previous
}

function addLane(view: DataView, start: number, end: number, step: number, before: number): number {
  let byte = before
  for (let at = start; at < end; at += step) {
    byte = (byte + view.getUint8(at)) & 0xff
    view.setUint8(at, byte)
  }
  return byte
}
