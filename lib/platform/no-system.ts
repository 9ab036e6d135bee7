// Stands in for system.ts in a bundle for the web, by the field `browser` of package.json.
import type * as system from './system.js'

export const systemSha: typeof system.systemSha = () => undefined
export const systemCores: typeof system.systemCores = () => undefined
export const systemMemory: typeof system.systemMemory = () => undefined
export const addressSpaceLeft: typeof system.addressSpaceLeft = () => Infinity
