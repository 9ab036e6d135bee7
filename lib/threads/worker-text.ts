/**
 * The whole worker as one script, so that a bundle for Node has no file to find. The build fills it in. The `browser`
 * field of package.json leaves it out of bundles for the web.
 */
export const workerText: string | undefined = undefined
