import { isWindows } from '../../fs/windows.js'

/** A name that the system lacks is an event that never comes. Only Windows has SIGBREAK, for Ctrl-Break. */
const FATAL_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGXCPU', 'SIGBREAK']

let cleanUp: (() => void) | undefined
let isGuarding: boolean = false
/** The signals that have come while they are held back. */
let held: NodeJS.Signals[] | undefined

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
  if (isGuarding) return
  isGuarding = true
  for (const signal of FATAL_SIGNALS) process.on(signal, onFatalSignal)
  process.on('exit', runCleanUp)
}

/** Puts off signals during `work`, so that none comes between making a file and setting its clean-up. */
export async function holdingSignals<T>(work: () => Promise<T>): Promise<T> {
  setCleanUp(undefined)
  held = []
  try {
    return await work()
  } finally {
    const [signal] = held
    held = undefined
    if (signal) dieOf(signal)
  }
}

function onFatalSignal(signal: NodeJS.Signals): void {
  if (held) held.push(signal)
  else dieOf(signal)
}

/** Lets signals end the process at once again. A listener cannot run while a write to a pipe blocks. */
export function stopGuarding(): void {
  isGuarding = false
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
