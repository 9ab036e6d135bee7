/** Imports a package of this folder, for code that lives outside it. */
export const load = (name) => import(name)
