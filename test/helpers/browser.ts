import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import type { Test } from 'tap'
import { type Routes, serve } from './server.js'
import { root } from './shared.js'
import { needs, skipFor, which } from './tools.js'

/** Starts Chromium, until the end of `t`. */
export async function launchChromium(t: Test) {
  const browser = await chromium.launch({ executablePath: which('chromium') })
  t.teardown(() => browser.close())
  return browser
}

/**
 * Starts Chromium, and a loopback server for the checkout and `files`, until the end of `t`. Returns a function
 * that opens an empty page under a content security policy.
 */
export async function startBrowser(t: Test, files: Routes = {}, policy?: string) {
  const origin = await serve(t, { '/': Buffer.from('<!doctype html>'), ...files }, root, policy)
  const browser = await launchChromium(t)
  return async (csp?: string) => {
    const page = await browser.newPage()
    await page.goto(`${origin}/?${new URLSearchParams(csp ? { csp } : {})}`)
    return page
  }
}

/** WebKitGTK's own small browser, where Debian puts it. */
const miniBrowser = (existsSync('/usr/lib') ? readdirSync('/usr/lib') : [])
  .map((folder) => `/usr/lib/${folder}/webkit2gtk-4.1/MiniBrowser`)
  .find((path) => existsSync(path))

/** Starts a program with a home of its own, and ends it and its children with `t`. */
function startProgram(t: Test, program: string, args: (home: string) => string[], env = {}) {
  const home = mkdtempSync(join(tmpdir(), 'browser-'))
  const child = spawn(program, args(home), {
    env: { PATH: process.env.PATH, HOME: home, DBUS_SESSION_BUS_ADDRESS: 'disabled:', ...env },
    stdio: ['ignore', 'pipe', 'ignore'],
    detached: true,
  })
  const exit = once(child, 'exit')
  t.teardown(async () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!)
    await exit
    rmSync(home, { recursive: true, force: true, maxRetries: 10 })
  })
  return child
}

/** Firefox calls its makers when it starts. With these settings, all such requests end at a proxy on loopback. */
function offlinePreferences(proxy: URL) {
  const preferences = {
    'network.proxy.type': 1,
    'network.proxy.http': proxy.hostname,
    'network.proxy.http_port': Number(proxy.port),
    'network.proxy.ssl': proxy.hostname,
    'network.proxy.ssl_port': Number(proxy.port),
    'network.proxy.allow_bypass': false,
    'network.proxy.failover_direct': false,
    'network.dns.disabled': true,
    'network.trr.mode': 5,
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
    'datareporting.policy.dataSubmissionEnabled': false,
    'datareporting.healthreport.uploadEnabled': false,
    'toolkit.telemetry.shutdownPingSender.enabled': false,
  }
  return Object.entries(preferences)
    .map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`)
    .join('')
}

/** For each engine, the options of a test that needs it, and a function that shows `url` until the end of `t`. */
export const browsers = {
  Chromium: {
    needs: () => needs('chromium'),
    async open(t: Test, url: string) {
      await (await (await launchChromium(t)).newPage()).goto(url)
    },
  },
  Firefox: {
    needs: () => needs('firefox-esr'),
    async open(t: Test, url: string) {
      const proxy = new URL(await serve(t, {}))
      const args = (home: string) => {
        writeFileSync(join(home, 'user.js'), offlinePreferences(proxy))
        return ['--headless', '--no-remote', '--profile', home, url]
      }
      startProgram(t, 'firefox-esr', args, { MOZ_CRASHREPORTER_DISABLE: '1' }).stdout.resume()
    },
  },
  WebKitGTK: {
    needs: () => ({ ...needs('Xvfb'), ...skipFor(!miniBrowser && 'not installed: webkit2gtk-driver') }),
    async open(t: Test, url: string) {
      // It has no headless mode.
      const screen = startProgram(t, 'Xvfb', () => ['-displayfd', '1', '-nolisten', 'tcp'])
      const [display] = await once(screen.stdout, 'data')
      const env = {
        DISPLAY: `:${parseInt(display)}`,
        NO_AT_BRIDGE: '1',
        WEBKIT_DISABLE_COMPOSITING_MODE: '1',
      }
      startProgram(t, miniBrowser!, () => [url], env).stdout.resume()
    },
  },
}
