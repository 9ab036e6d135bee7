import { chromium } from 'playwright-core'
import type { Test } from 'tap'
import { type Routes, serve } from './server.js'
import { root } from './shared.js'
import { which } from './tools.js'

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
