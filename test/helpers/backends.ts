export const BACKENDS = ['wasm', 'js'] as const
