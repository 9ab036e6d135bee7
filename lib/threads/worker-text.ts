/**
 * The whole worker as one script, so that a bundle for Node has no file to find. The build fills it in. The `browser`
 * field of package.json leads bundlers for the web to a copy that is left as it is here.
 */
export const workerText: string | undefined = undefined
