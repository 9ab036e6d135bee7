// From a name in an archive to the parts of a path below the target directory.
import { isUtf8, quoteName } from '../../names.js'
import { type Member, memberError } from '../../tar/member.js'
import { isWindows } from '../system.js'

/** Windows takes these for devices, in any directory and with any extension. */
const DEVICE_NAME = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i
/** A backslash divides a path, and a colon names a drive or a hidden stream of a file. */
const FORBIDDEN_CHARACTER = /[\\:*?"<>|]|[^ -\uffff]/

/**
 * The parts of `name`, which is the path of `member` or the target of its hard link. They are none for the directory
 * itself, and `undefined` if `strip` leaves nothing. As in tar, a leading slash is no part, but `.` counts for `strip`.
 */
export function partsOf(name: string, member: Member, strip: number): string[] | undefined {
  const refuse = (fault: string): never => {
    const subject = name === member.path ? 'has' : `links to ${quoteName(name)}, which has`
    throw memberError('TAR_UNSAFE_ERROR', member.path, `${subject} ${fault}`)
  }
  const parts: string[] = []
  let count = 0
  for (const part of name.split('/')) {
    if (part === '..') refuse("'..' in its path")
    if (part !== '' && ++count > strip && part !== '.') parts.push(part)
  }
  if (strip > 0 && count <= strip) return undefined
  if (isWindows() && !parts.every(isSafeOnWindows)) refuse('a name that Windows cannot hold')
  // Deno would put U+FFFD in place of each such byte, without an error.
  if ('Deno' in globalThis && ![...parts, member.linkTarget].every(isUtf8)) {
    refuse('a name or a link that is not UTF-8, which Deno cannot write')
  }
  return parts
}

/** Windows drops dots and spaces at the end of a name, and its names are text, not bytes. */
export function isSafeOnWindows(name: string): boolean {
  return !FORBIDDEN_CHARACTER.test(name) && !DEVICE_NAME.test(name) && !/[. ]$/.test(name) && isUtf8(name)
}

/** Names that a file system may take for the same have the same key. */
export function foldedKey(name: string): string {
  return name.normalize('NFD').toUpperCase()
}
