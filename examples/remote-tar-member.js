// Prints one member of a .tar.xz on a web server. It fetches only the blocks that hold the member and the tar
// headers before it, so the archive should have many: make it with `xz --block-size=1MiB`.
// It needs the package `tar`.
//   node examples/remote-tar-member.js URL MEMBER
import { createWriteStream, fstatSync } from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { Header, Pax } from 'tar'
import { openXz } from 'xz-streams'

const RECORD = 512
const MAX_EXTENSION = 1 << 20

/** Steps from header to header, and returns the range of the data of the file called `name`. */
async function findMember(archive, name) {
  // What an extended header says of the member after it: a long path, or a size beyond 8 GiB.
  let extension = {}
  for (let offset = 0; offset + RECORD <= archive.size;) {
    const header = new Header(await archive.read(offset, RECORD))
    if (header.nullBlock) break
    if (!header.cksumValid) throw new Error(`There is no tar header at offset ${offset}`)
    const start = offset + RECORD
    const { path = header.path, size = header.size } = extension
    const readText = async () => (await archive.read(start, Math.min(size, MAX_EXTENSION))).toString()
    if (!(size >= 0)) throw new Error(`The tar header at offset ${offset} has no valid size`)
    if (start + size > archive.size) throw new Error(`The archive ends inside ${path}`)
    if (header.type === 'File' && path === name) return { start, end: start + size }
    if (header.type === 'ExtendedHeader') extension = Pax.parse(await readText())
    else if (header.type === 'NextFileHasLongPath') extension = { path: (await readText()).split('\0')[0] }
    else extension = {}
    offset = start + Math.ceil(size / RECORD) * RECORD
  }
  throw new Error(`The archive has no file ${name}`)
}

/** A block's checksum is compared only when its last byte is read. */
async function verifyBlockAt(archive, position) {
  const blocks = archive.streams.flatMap((stream) => stream.blocks)
  const { offset, size } = blocks.find((block) => position < block.offset + block.size)
  await archive.read(offset + size - 1, 1)
}

// On a file, process.stdout overlooks a write that a full disk cuts short.
const output = fstatSync(1).isFile() ? createWriteStream('', { fd: 1 }) : process.stdout
const [url, name] = process.argv.slice(2)
const archive = await openXz(new URL(url), { memlimit: 128 << 20 })
try {
  const range = await findMember(archive, name)
  await pipeline(archive.stream(range), output)
  await verifyBlockAt(archive, range.end - 1)
} finally {
  await archive.close()
}
