const RECORD = 512
const MAX_EXTENSION = 1 << 16

const read = async (blob, start, length) =>
  new Uint8Array(await blob.slice(start, start + length).arrayBuffer())
const text = (bytes, start = 0, length = bytes.length) =>
  new TextDecoder().decode(bytes.subarray(start, start + length)).split('\0')[0]

/** The checksum counts its own field as spaces. */
function isHeader(bytes) {
  const sum = bytes.reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 0x20 : byte), 0)
  return bytes.length === RECORD && sum === parseInt(text(bytes, 148, 8), 8)
}

/** Yields the name and size of each member of the tar archive in `blob`, and nothing if it is no archive. */
export async function* tarMembers(blob) {
  // A name too long for a header is the data of a member before it: 'L' from GNU tar, 'x' in the pax format.
  let longName
  for (let offset = 0, header; isHeader((header = await read(blob, offset, RECORD)));) {
    const size = parseInt(text(header, 124, 12), 8)
    if (!(size >= 0)) return
    const type = text(header, 156, 1)
    if (type === 'L' || type === 'x') {
      const data = text(await read(blob, offset + RECORD, Math.min(size, MAX_EXTENSION)))
      longName = type === 'L' ? data : /^\d+ path=(.*)$/m.exec(data)?.[1]
    } else if (type !== 'K' && type !== 'g') {
      const prefix = text(header, 257, 6) === 'ustar' ? text(header, 345, 155) : ''
      yield { name: longName ?? (prefix && `${prefix}/`) + text(header, 0, 100), size }
      longName = undefined
    }
    offset += RECORD + Math.ceil(size / RECORD) * RECORD
  }
}
