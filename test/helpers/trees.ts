import { run } from './tools.js'

/** Runs a line of bash in `folder`, and returns its output. */
export const shell = (folder: string, line: string) => run('bash', ['-ec', line], undefined, folder)

/** All that is below `folder`: names, types, modes, links, times and contents, in a form to compare. */
export function listing(folder: string, hasDirectoryTimes = true) {
  const directory = hasDirectoryTimes ? '%p %m %Ts' : '%p %m'
  const line = `find . -mindepth 1 -type d -printf '${directory}\\n' -o -printf '%p %y %m %n %Ts %l\\n'
    find . -type f -exec sha256sum {} +`
  return shell(folder, line).toString('latin1').split('\n').sort().join('\n')
}

/** Runs `task` without root's power to ignore modes. */
export async function asOrdinaryUser<T>(task: () => Promise<T>) {
  if (process.geteuid!() !== 0) return task()
  process.seteuid!(65534)
  return task().finally(() => process.seteuid!(0))
}
