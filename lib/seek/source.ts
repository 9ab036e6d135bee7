/** The compressed file, whatever holds it. */
export interface Source {
  readonly size: number
  /** The most to ask for at once. */
  readonly maxRead: number
  /** Gives exactly `length` bytes, which stay as they are. */
  read(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array>
}
