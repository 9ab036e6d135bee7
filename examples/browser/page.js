// In an application with a bundler, import from 'xz-streams/tar' and 'xz-streams/web'.
import { readTar } from '../../dist/tar.js'
import { createXzCompressor, createXzDecompressor } from '../../dist/web.js'
import { sampleFile } from './sample.js'

/** The result is held by the browser until it is saved, so a small file must not be able to ask for any amount. */
const LIMITS = { memlimit: 2 ** 30, maxOutputLength: 2 ** 31 }
const MAX_LISTED = 1000

const element = (id) => document.getElementById(id)

let file
/** Aborts the job that is running. */
let job
/** Aborts the listing of the file that was chosen before. */
let listing

function formatSize(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3))
  return `${(bytes / 1000 ** power).toFixed(power && 1)} ${['B', 'kB', 'MB', 'GB'][power]}`
}

function plainName(name) {
  const plain = name.replace(/\.t[xl]z$/i, '.tar').replace(/(?<=.)\.(xz|lzma|lz)$/i, '')
  return plain === name ? `${name}.out` : plain
}

// Names come from files, so they only ever go into `textContent`.
function showStatus(text, isError = false) {
  element('status').textContent = text
  element('status').classList.toggle('is-error', isError)
  element('compress').disabled = element('decompress').disabled = !file || !!job
  element('cancel').disabled = !job
}

/** `share` is from 0 to 1, or undefined when there is no work to tell of. */
function showProgress(share) {
  element('progress').value = share ?? 0
  element('percent').textContent = share === undefined ? '' : `${Math.floor(100 * share)} %`
}

function clearResult() {
  URL.revokeObjectURL(element('save').href)
  element('result').hidden = true
  showProgress(undefined)
}

function showResult(result, isCompressed, seconds) {
  const growth = result.size / file.size
  const ratio = isCompressed ? `${(100 * growth).toFixed(1)} %` : `${growth.toFixed(1)} times`
  showProgress(1)
  element('size').textContent = formatSize(result.size)
  element('ratio-name').textContent = isCompressed ? 'Compressed to' : 'Expanded'
  element('ratio').textContent = file.size && result.size ? ratio : 'n/a'
  element('speed').textContent = `${formatSize((isCompressed ? file : result).size / seconds)}/s`
  Object.assign(element('save'), {
    href: URL.createObjectURL(result),
    download: result.name,
    textContent: `Save ${result.name}`,
  })
  Object.assign(element('reverse'), {
    textContent: isCompressed ? 'Decompress it' : 'Compress it',
    onclick() {
      choose(result)
      run(!isCompressed)
    },
  })
  element('result').hidden = false
}

/** Lists `archive` as it is read, if it is a compressed tar. Any other file fails before its first member. */
async function showMembers(archive) {
  listing?.abort()
  const { signal } = (listing = new AbortController())
  const rows = document.createElement('tbody')
  const showCaption = (text) => void (element('member-count').textContent = text)
  element('members').tBodies[0].replaceWith(rows)
  element('members').hidden = true
  showCaption('Reading…')
  try {
    for await (const { path, size } of readTar(archive, { ...LIMITS, signal })) {
      if (rows.rows.length === MAX_LISTED) return showCaption(`The first ${MAX_LISTED} members`)
      const row = rows.insertRow()
      row.insertCell().textContent = path
      row.insertCell().textContent = formatSize(size)
      element('members').hidden = false
    }
    showCaption(`Members: ${rows.rows.length}`)
  } catch (error) {
    if (!signal.aborted) showCaption(error.message)
  }
}

async function run(compresses) {
  const { signal } = (job = new AbortController())
  const { name, size } = file
  const onProgress = ({ bytesRead }) => showProgress(size ? bytesRead / size : 0)
  // A small file is done before a worker has started.
  const options = { signal, onProgress, threads: size > 500_000 ? 'auto' : 1 }
  clearResult()
  showProgress(0)
  showStatus(compresses ? 'Compressing…' : 'Decompressing…')
  try {
    const start = performance.now()
    const coder = compresses
      ? createXzCompressor({ ...options, preset: Number(element('preset').value), size })
      : createXzDecompressor({ ...options, ...LIMITS })
    // Not through `new Response(stream).blob()`, which replaces the stream's error with its own.
    const chunks = []
    await file
      .stream()
      .pipeThrough(coder)
      .pipeTo(new WritableStream({ write: (chunk) => void chunks.push(chunk) }))
    const seconds = (performance.now() - start) / 1000
    const resultName = compresses ? `${name}.xz` : plainName(name)
    const result = new File(chunks, resultName, { type: 'application/octet-stream' })
    signal.throwIfAborted()
    showResult(result, compresses, seconds)
    job = undefined
    showStatus(`Done in ${seconds.toFixed(2)} s.`)
  } catch (error) {
    // Whoever aborted has updated the page.
    if (signal.aborted) return
    job = undefined
    clearResult()
    showStatus(error.message, true)
  }
}

function stop(status) {
  job?.abort()
  job = undefined
  clearResult()
  showStatus(status)
}

function choose(chosen) {
  if (!chosen) return
  file = chosen
  element('chosen').textContent = file.name
  element('chosen-size').textContent = formatSize(file.size)
  stop('')
  showMembers(file)
}

element('picker').addEventListener('change', ({ target }) => {
  choose(target.files[0])
  // So that picking the same file again is a change.
  target.value = ''
})
element('sample').addEventListener('click', () => choose(sampleFile()))
element('compress').addEventListener('click', () => run(true))
element('decompress').addEventListener('click', () => run(false))
element('cancel').addEventListener('click', () => stop('Cancelled.'))

for (const type of ['dragover', 'dragleave', 'drop']) {
  document.addEventListener(type, (event) => {
    event.preventDefault()
    element('drop').classList.toggle('is-target', type === 'dragover')
    if (type === 'drop') choose(event.dataTransfer.files[0])
  })
}
