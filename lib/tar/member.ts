// A tar archive is a row of members, each a header of 512 bytes and then its data, padded to a multiple of 512.
// What does not fit the header is put in extension headers before it. Two blocks of zeros mark the end.
import { XzError, type XzErrorCode } from '../errors.js'
import { quoteName } from '../names.js'

/** What kind of file a member of a tar archive is. */
export type TarEntryType =
  'file' | 'directory' | 'symlink' | 'hardlink' | 'fifo' | 'character-device' | 'block-device'

/** @internal Pax records, by their keywords. */
export type PaxRecords = ReadonlyMap<string, string>

/** @internal A member as its headers describe it, whatever their dialect. Its strings are those of `names.ts`. */
export interface Member {
  path: string
  type: TarEntryType
  /** The length of a file's content, holes included. */
  size: number
  mode: number
  /** In milliseconds since 1970, with their fraction. */
  mtime: number
  /** Empty unless the member is a link. */
  linkTarget: string
  uid: number
  gid: number
  uname: string
  gname: string
  deviceMajor: number
  deviceMinor: number
  pax: PaxRecords
}

/** @internal */
export const NO_RECORDS: PaxRecords = /* @__PURE__ */ new Map()

/** @internal In bytes, for a path or a link's target. */
export const MAX_NAME_LENGTH = 64 << 10

/** @internal An error whose message goes on from "The member 'path'". */
export function memberError(code: XzErrorCode, path: string, predicate: string): XzError {
  return new XzError(code, `The member ${quoteName(path)} ${predicate}`, { member: path })
}

/** @internal The parser adds where it was. */
export function tarDataError(cause: string): XzError {
  return new XzError('TAR_DATA_ERROR', `The tar archive ${cause}`)
}

/** @internal The milliseconds of a valid `Date`, or of a number that one can hold. */
export function toTime(value: unknown): number | undefined {
  const isDate = Object.prototype.toString.call(value) === '[object Date]'
  const time = isDate || typeof value === 'number' ? new Date(value as number).getTime() : NaN
  return Number.isNaN(time) ? undefined : time
}
