// This folder has what differs between platforms. Where a bundle must not even name a module of Node, one small file
// stands in for another: no-system.ts for system.ts, and each stream-of-*.ts for `#stream`. package.json and
// scripts/build.ts choose among them. This file has the questions that every build asks in the same way.

/** A module of Node, Bun or Deno. No `import` names it, so bundlers for the web have nothing to resolve. */
export function builtinModule<T>(name: string): T | undefined {
  try {
    return globalThis.process?.getBuiltinModule?.(name) as T | undefined
  } catch {
    // The Edge runtime of Next.js has the function only to say that it is not supported.
    return undefined
  }
}

/** workerd is the runtime of Cloudflare Workers. */
export const isWorkerd = (): boolean => globalThis.navigator?.userAgent === 'Cloudflare-Workers'
