import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { sameBytes, textBytes } from '../helpers/data.js'
import { samplesOf } from '../helpers/docs.js'
import { appFolder, runIn } from '../helpers/packed.js'
import { needsToolbox, NODE_22, toolbox } from '../helpers/toolbox.js'
import { withBadCheck } from '../helpers/smoke.js'
import { needs, run, xz } from '../helpers/tools.js'

const text = textBytes(200_000)

for (const name of ['tar 7', 'tar 8', 'tar-stream', 'tar-fs']) {
  const isTar8 = name === 'tar 8'
  const options = { ...needs('tar', 'xz'), ...(isTar8 && needsToolbox('tar8', NODE_22)) }

  t.test(`the recipes for ${name}`, options, async (t) => {
    const [extract, create] = samplesOf('docs/tar.md').filter(({ heading }) => heading === name)
    const folder = appFolder(t, {
      'extract.js': extract.code,
      'create.js': create.code,
      'src/hello.txt': 'Hello\n',
      'src/text': text,
    })
    if (isTar8) {
      mkdirSync(join(folder, 'node_modules'))
      symlinkSync(toolbox('tar8'), join(folder, 'node_modules/tar'))
    }
    const node = (file: string) => runIn(folder, isTar8 ? toolbox(NODE_22) : process.execPath, file)
    function extractFrom(file: Uint8Array) {
      rmSync(join(folder, 'out'), { recursive: true, force: true })
      writeFileSync(join(folder, 'src.tar.xz'), file)
      return node('extract.js')
    }

    const archive = run('tar', ['-c', 'src'], undefined, folder)
    const { status, stdout, stderr } = await extractFrom(xz(archive, '-0'))
    t.same({ status, stderr }, { status: 0, stderr: '' })
    if (name === 'tar-stream') t.same(stdout.trim().split('\n').sort(), ['src/', 'src/hello.txt', 'src/text'])
    else t.ok(sameBytes(readFileSync(join(folder, 'out/src/text')), text))

    // The padding puts the check beyond all that a stream decodes ahead of its reader.
    for (const padding of [0, 2 << 20]) {
      const result = await extractFrom(withBadCheck(Buffer.concat([archive, Buffer.alloc(padding)])))
      t.match(
        result,
        { status: 1, stderr: /fails its CRC64 check/ },
        `a bad check, ${padding} bytes after the archive`,
      )
    }

    t.equal((await node('create.js')).status, 0)
    t.equal(run('tar', ['-xJOf', 'new.tar.xz', 'src/hello.txt'], undefined, folder).toString(), 'Hello\n')
  })
}
