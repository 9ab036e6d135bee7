// The worker as a module of its own, which bundlers for the web can find. The files for Node get no-worker.ts
// instead, and so does React Native, whose engine refuses `import.meta`.

export interface WorkerFile {
  url(): URL
  /** Starts a web worker, which only a file of the page's own origin can be. */
  start(): Worker
}

export const workerFile: WorkerFile | undefined = {
  url() {
    // Through a variable, so that bundlers do not also copy the file as an asset.
    const here = import.meta.url
    return new URL('./xz-worker.js', here)
  },
  // Bundlers find the worker by exactly this form.
  start: () => new Worker(new URL('./xz-worker.js', import.meta.url), { type: 'module' }),
}
