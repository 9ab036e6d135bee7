// Stands in for worker-file.ts or worker-text.ts where that form of the worker is of no use.
export const workerFile: undefined = undefined
export const workerText: undefined = undefined
