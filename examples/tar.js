// Packs a folder into a .tar.xz, extracts one, or lists one. To extract, ARCHIVE may also be a URL.
//   node examples/tar.js create ARCHIVE FOLDER
//   node examples/tar.js extract ARCHIVE FOLDER
//   node examples/tar.js list ARCHIVE
import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { createTar, extractTar } from 'xz-streams/fs'
import { readTar } from 'xz-streams/tar'

const [command, archive, folder] = process.argv.slice(2)

// Ctrl-C aborts the call, which then leaves nothing behind.
const controller = new AbortController()
const { signal } = controller
process.once('SIGINT', () => controller.abort(new Error('Interrupted')))

async function* listing() {
  // Quoting keeps a name from sending escape sequences to the terminal.
  for await (const { type, size, path } of readTar(createReadStream(archive), { signal })) {
    yield `${type}\t${size}\t${JSON.stringify(path)}\n`
  }
}

try {
  if (command === 'create' && folder) {
    const options = { prefix: '.', overwrite: true, signal }
    const { entries, bytesWritten, skipped } = await createTar(folder, archive, options)
    for (const path of skipped) console.warn(`tar cannot hold ${JSON.stringify(path)}, so it was left out`)
    console.log(`Packed ${entries} entries of ${folder} into ${bytesWritten} bytes in ${archive}`)
  } else if (command === 'extract' && folder) {
    const { entries } = await extractTar(archive, folder, { overwrite: true, signal })
    console.log(`Extracted ${entries} entries into ${folder}`)
  } else if (command === 'list' && archive) {
    await pipeline(listing, process.stdout)
  } else {
    throw new Error('Usage: node examples/tar.js create|extract ARCHIVE FOLDER, or list ARCHIVE')
  }
} catch (error) {
  console.error(error.message)
  process.exitCode = 1
}
