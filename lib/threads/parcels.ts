// Data goes between threads in parcels, which are sent back empty and used again. New buffers for each message
// would pile up on both sides, as a thread that makes little other garbage seldom collects it.
import { IdleList } from '../memory/buffer-cache.js'

/** Each message costs both threads time, and many of them have the engine optimise the code that handles them. */
export const PARCEL_SIZE = 256 << 10
const MAX_SPARE = 64

const spare: IdleList<ArrayBuffer> = /* @__PURE__ */ new IdleList(Infinity)

/** Its contents are old data. */
export function takeParcel(): Uint8Array<ArrayBuffer> {
  return new Uint8Array(spare.take(() => true) ?? new ArrayBuffer(PARCEL_SIZE))
}

export const isParcel = (buffer: ArrayBuffer): boolean => buffer.byteLength === PARCEL_SIZE

export function keepParcels(parcels: readonly ArrayBuffer[]): void {
  for (const parcel of parcels) spare.put(parcel, MAX_SPARE)
}
