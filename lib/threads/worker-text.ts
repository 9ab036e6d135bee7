/**
 * The whole worker as one script, so that a bundle for Node has no file to find. The build writes this module anew,
 * once it has joined that script. A bundle for the web gets no-worker.ts instead.
 */
export const workerText: string | undefined = undefined
