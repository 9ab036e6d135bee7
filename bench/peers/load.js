// Loads the packages of this folder, for code that lives outside it.
import { createRequire } from 'node:module'

/** @param {string} name */
export const importPeer = (name) => import(name)
/** For CommonJS packages. Importing one would add the time that Node takes to scan it for exports. */
export const requirePeer = createRequire(import.meta.url)
