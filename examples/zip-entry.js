// Writes one LZMA entry (method 14) of a zip file to standard output. Zip64 and encryption are left out.
//   node examples/zip-entry.js ARCHIVE NAME
import { readFileSync } from 'node:fs'
import { crc32 } from 'node:zlib'
import { decompress } from 'xz-streams'

const [archive, name] = process.argv.slice(2)
const zip = readFileSync(archive)

/** Walks the central directory, which the record at the end of the file points to. */
function findEntry() {
  const end = zip.lastIndexOf('PK\x05\x06')
  if (end < 0) throw new Error(`${archive} is not a zip file`)
  let at = zip.readUInt32LE(end + 16)
  for (let left = zip.readUInt16LE(end + 10); left > 0; left--) {
    const nameEnd = at + 46 + zip.readUInt16LE(at + 28)
    if (zip.toString('utf8', at + 46, nameEnd) === name) {
      return {
        method: zip.readUInt16LE(at + 10),
        crc: zip.readUInt32LE(at + 16),
        compressedSize: zip.readUInt32LE(at + 20),
        size: zip.readUInt32LE(at + 24),
        header: zip.readUInt32LE(at + 42),
      }
    }
    at = nameEnd + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32)
  }
  throw new Error(`${archive} has no entry ${name}`)
}

const { method, crc, compressedSize, size, header } = findEntry()
if (method !== 14) throw new Error(`${name} is stored with method ${method}, not LZMA`)
const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28)

// With its size, an entry decodes whether or not it has an end marker.
const data = await decompress(zip.subarray(start, start + compressedSize), { format: 'zip', size })
// The payload has no check of its own.
if (crc32(data) !== crc) throw new Error(`${name} fails its CRC32`)
process.stdout.write(data)
