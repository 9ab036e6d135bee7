// How numbers and names are shown to people.

export const MIB = 1 << 20
const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB']

/** The power of 1024 of the smallest unit that leaves at most four digits before the point. */
export function unitFor(bytes: number): number {
  let unit = 0
  while (bytes / 1024 ** unit >= 9999.95 && unit < UNITS.length - 1) unit++
  return unit
}

export function formatSize(bytes: number, unit: number = unitFor(bytes)): string {
  return `${(bytes / 1024 ** unit).toFixed(unit === 0 ? 0 : 1)} ${UNITS[unit]}`
}

/** Rounded up, so that the figure is enough as a limit. */
export function formatMemory(bytes: number): string {
  return `${Math.ceil(bytes / MIB)} MiB`
}

export function formatLimit(bytes: number): string {
  return bytes % MIB === 0 ? formatMemory(bytes) : formatSize(bytes)
}

export function formatRatio(compressedSize: number, size: number): string {
  const ratio = compressedSize / size
  if (!(ratio <= 9.999)) return '---'
  // xz rounds an exact tie to the even digit, and `toFixed` rounds it up. They differ for 1/16, 5/16, 9/16 and so on.
  return ((ratio * 16) % 4 === 1 ? ratio - 0.0001 : ratio).toFixed(3)
}

/** As M:SS or H:MM:SS. */
export function formatDuration(seconds: number): string {
  const twoDigits = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0')
  if (seconds < 3600) return `${Math.floor(seconds / 60)}:${twoDigits(seconds)}`
  return `${Math.floor(seconds / 3600)}:${twoDigits(seconds / 60)}:${twoDigits(seconds)}`
}
