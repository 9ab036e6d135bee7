// The command's dealings with its own process: standard output and error, and the signals that end it.
import { fstatSync, statSync } from 'node:fs'
import { writeAll } from '../fs/file-writer.js'
import { isWindows } from '../fs/system.js'

export const STDOUT_NAME = '(stdout)'
const NULL_DEVICE = '/dev/null'

/** Ends the process if the reader has gone. Other errors get the `path` of standard output. */
export function writeStdout(data: Uint8Array | string): void {
  try {
    if (typeof data === 'string') writeText(1, data)
    else writeAll(1, data)
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    // Node 20 on Windows may call a broken pipe EOF.
    if (code === 'EPIPE' || code === 'EOF') dieOf('SIGPIPE')
    throw Object.assign(error as Error, { path: STDOUT_NAME })
  }
}

export function writeStderr(text: string): void {
  try {
    writeText(2, text)
  } catch {
    // There is nowhere left to report this, and the work does not depend on it.
  }
}

/** A console of Windows takes plain bytes for those of its own code page. Node's streams pass it Unicode. */
function writeText(fd: 1 | 2, text: string): void {
  if (isWindows() && isTerminal(fd)) (fd === 1 ? process.stdout : process.stderr).write(text)
  else writeAll(fd, Buffer.from(text))
}

export function isTerminal(fd: number): boolean {
  // `node:tty` loads all of Node's networking, so ask it only about a device other than the null device.
  const stats = fstatSync(fd)
  if (!stats.isCharacterDevice()) return false
  const mayLook = !isWindows() && (process.permission?.has('fs.read', NULL_DEVICE) ?? true)
  if (mayLook && stats.rdev === statSync(NULL_DEVICE, { throwIfNoEntry: false })?.rdev) return false
  return process.getBuiltinModule('node:tty').isatty(fd)
}

/** A name that the system lacks is an event that never comes. Only Windows has SIGBREAK, for Ctrl-Break. */
const FATAL_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGXCPU', 'SIGBREAK']

/**
 * What a fatal signal does:
 * - 'unguarded': the system ends the process. That holds at the start and after `stopGuarding`.
 * - 'guarded': `cleanUp` runs first. `setCleanUp` goes here from 'unguarded'.
 * - 'held': it waits in `heldSignal`. `holdingSignals` goes here, and back to 'guarded'.
 */
let signalState: 'unguarded' | 'guarded' | 'held' = 'unguarded'
let cleanUp: (() => void) | undefined
let heldSignal: NodeJS.Signals | undefined

/** Ends the process the way `signal` does by default, so that the shell sees the signal. */
export function dieOf(signal: NodeJS.Signals): never {
  cleanUp?.()
  if (!isWindows()) {
    // Node ignores SIGPIPE. Taking away a signal's last listener restores the system's default.
    process.on(signal, dieOf).removeAllListeners(signal)
    process.kill(process.pid, signal)
  }
  process.exit(1)
}

/**
 * Sets what must run if a signal or a crash ends the process. The listeners stay when it is unset, because a
 * signal that has arrived but is not yet handled would go with them.
 */
export function setCleanUp(action: (() => void) | undefined): void {
  cleanUp = action
  if (signalState !== 'unguarded') return
  signalState = 'guarded'
  for (const signal of FATAL_SIGNALS) process.on(signal, onFatalSignal)
  process.on('exit', runCleanUp)
}

/** Puts off signals during `work`, so that none comes between making a file and setting its clean-up. */
export async function holdingSignals<T>(work: () => Promise<T>): Promise<T> {
  setCleanUp(undefined)
  signalState = 'held'
  try {
    return await work()
  } finally {
    signalState = 'guarded'
    if (heldSignal) dieOf(heldSignal)
  }
}

function onFatalSignal(signal: NodeJS.Signals): void {
  if (signalState === 'held') heldSignal ??= signal
  else dieOf(signal)
}

/** Lets signals end the process at once again. A listener cannot run while a write to a pipe blocks. */
export function stopGuarding(): void {
  signalState = 'unguarded'
  for (const signal of FATAL_SIGNALS) process.off(signal, onFatalSignal)
  process.off('exit', runCleanUp)
}

function runCleanUp(): void {
  cleanUp?.()
}

/** SIGUSR1 asks xz for its progress. Without a listener, Node would start its debugger. */
export function takeProgressSignal(showProgress: () => void): void {
  if (!isWindows()) process.on('SIGUSR1', showProgress)
}
