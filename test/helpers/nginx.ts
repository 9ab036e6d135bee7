import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { Test } from 'tap'

async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'))
  await Promise.all(servers.map((server) => once(server, 'listening')))
  const ports = servers.map((server) => (server.address() as AddressInfo).port)
  await Promise.all(servers.map((server) => once(server.close(), 'close')))
  return ports
}

/**
 * Runs nginx on loopback until the end of `t`, with the `shared` directives and a server for each of `sites`. A
 * site may name another's origin as `<name>`. `put` writes a file of a site, dated `year`, and returns its URL.
 */
export async function startNginx(t: Test, sites: Record<string, string>, shared = '') {
  const folder = mkdtempSync(join(tmpdir(), 'xz-streams-nginx-'))
  const names = Object.keys(sites)
  const ports = await freePorts(names.length)
  const origins = Object.fromEntries(names.map((name, i) => [name, `http://127.0.0.1:${ports[i]}`]))
  const servers = names.map((name, i) => {
    const directives = sites[name].replace(/<(\w+)>/g, (_, other) => origins[other])
    return `server { listen 127.0.0.1:${ports[i]}; root ${name}; ${directives} }`
  })
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path tmp;`)
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
    http {
      access_log off; types { text/html html; } default_type application/x-xz;
      ${temporary.join(' ')} ${shared} ${servers.join(' ')}
    }`,
  )
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf'], { stdio: ['ignore', 'ignore', 'pipe'] })
  const closed = once(nginx, 'close')
  let log = ''
  nginx.stderr.on('data', (chunk) => (log += chunk))
  t.teardown(async () => {
    nginx.kill()
    await closed
    rmSync(folder, { recursive: true })
  })
  const isUp = () => fetch(origins[names.at(-1)!], { method: 'HEAD', redirect: 'manual' }).catch(() => false)
  while (!(await isUp())) if (nginx.exitCode !== null) throw new Error(`nginx did not start: ${log}`)

  function put(site: string, name: string, content: Uint8Array | string, year = 2020) {
    const path = join(folder, site, name)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, content)
    utimesSync(path, new Date(`${year}`), new Date(`${year}`))
    return `${origins[site]}/${name}`
  }
  return { origins, put }
}
