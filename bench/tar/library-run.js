// One run of a library at a tar job, in a process of its own. It prints the event loop's longest wait, in ms.
//   node bench/tar/library-run.js LIBRARY extract ARCHIVE FOLDER
//   node bench/tar/library-run.js LIBRARY create FOLDER ARCHIVE
import { createReadStream, createWriteStream, openAsBlob } from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { longestStall } from '../longest-stall.js'
import { importPeer } from '../peers/load.js'

/** @typedef {Record<string, (from: string, to: string) => Promise<unknown>>} Jobs */

/** The peers get from our streams the threads that `extractTar` and `createTar` use by default. */
const XZ_OPTIONS = /** @type {const} */ ({ threads: 'auto' })

/**
 * @param {(folder: string) => NodeJS.WritableStream} unpack
 * @param {(folder: string) => NodeJS.ReadableStream} pack
 * @returns {Promise<Jobs>}
 */
async function throughNodeStreams(unpack, pack) {
  const { createXzCompressor, createXzDecompressor } = await import('xz-streams')
  return {
    extract: (from, to) => pipeline(createReadStream(from), createXzDecompressor(XZ_OPTIONS), unpack(to)),
    create: (from, to) => pipeline(pack(from), createXzCompressor(XZ_OPTIONS), createWriteStream(to)),
  }
}

/** @type {Record<string, () => Promise<Jobs>>} */
const libraries = {
  async 'xz-streams'() {
    const { createTar, extractTar } = await import('xz-streams/fs')
    // System packages have absolute links, which GNU tar makes too.
    return { extract: (from, to) => extractTar(from, to, { links: 'any' }), create: createTar }
  },
  async tar7() {
    const tar = await importPeer('tar')
    return throughNodeStreams(
      (cwd) => tar.x({ cwd, strict: true, sync: true, preserveOwner: false }),
      (cwd) => tar.c({ cwd, strict: true, sync: true }, ['.']),
    )
  },
  async tar8() {
    const tar = await importPeer('tar8')
    const { createXzCompressor, createXzDecompressor } = await import('xz-streams/web')
    return {
      async extract(from, cwd) {
        const archive = (await openAsBlob(from)).stream().pipeThrough(createXzDecompressor(XZ_OPTIONS))
        const input = archive.values({ preventCancel: true })
        await tar.extract({ input, cwd, strict: true, preserveOwner: false })
        await archive.pipeTo(new WritableStream()) // reaches the last check
      },
      create(cwd, to) {
        const archive = tar.create({ cwd, strict: true }, ['.'])
        return pipeline(archive.pipeThrough(createXzCompressor(XZ_OPTIONS)), createWriteStream(to))
      },
    }
  },
  async 'modern-tar'() {
    const { packTar, unpackTar } = await importPeer('modern-tar/fs')
    return throughNodeStreams(unpackTar, packTar)
  },
}

const [library, job, from, to] = process.argv.slice(2)
const jobs = await libraries[library]()
console.log(await longestStall(() => jobs[job](from, to)))
