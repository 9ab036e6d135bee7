import { type Kind, list, type Random } from './random.js'

const START_MS = Date.UTC(2024, 2, 11, 6)

function* tradesCsv(random: Random): ReturnType<Kind> {
  const stocks = list(300, () => ({
    symbol: String.fromCharCode(...list(3 + random.below(2), () => 65 + random.below(26))),
    cents: 500 + random.skewed(60000),
  }))
  yield 'id,time,symbol,side,price,quantity,venue,flags\r\n'
  for (let id = 48100233, time = START_MS; ; id++, time += random.skewed(400)) {
    const stock = random.popular(stocks)
    stock.cents += Math.round(random.normal())
    const fields = [
      id,
      new Date(time).toISOString(),
      stock.symbol,
      random.chance(0.5) ? 'BUY' : 'SELL',
      (stock.cents / 100).toFixed(2),
      random.chance(0.7) ? 100 * (1 + random.skewed(20)) : 1 + random.below(99),
      random.popular(['XNAS', 'XNYS', 'ARCX', 'BATS', 'IEXG']),
      random.chance(0.05) ? '"odd lot,late"' : '',
    ]
    yield `${fields.join(',')}\r\n`
  }
}

function* jsonLog(random: Random): ReturnType<Kind> {
  const words = random.vocabulary(2000)
  const pods = list(9, () => `${random.popular(words)}-api-${random.hex(5)}`)
  const sites = list(80, () => ({
    level: random.popular(['info', 'debug', 'info', 'warn', 'error']),
    caller: `internal/${random.popular(words)}/${random.popular(words)}.go:${20 + random.below(600)}`,
    msg: random.sentence(words),
  }))
  const newRequest = (): object => ({
    trace_id: random.hex(16),
    user_id: 100000 + random.skewed(50000),
    kubernetes: { namespace: 'production', pod: random.popular(pods), container: 'server' },
  })
  const openRequests = list(6, newRequest)
  for (let time = START_MS; ; time += random.skewed(60)) {
    const slot = random.below(openRequests.length)
    if (random.chance(0.15)) openRequests[slot] = newRequest()
    const entry = { ts: new Date(time), ...random.popular(sites), ...openRequests[slot] }
    yield `${JSON.stringify(random.chance(0.3) ? { ...entry, elapsed_ms: random.skewed(90000) / 100 } : entry)}\n`
  }
}

function* accessLog(random: Random): ReturnType<Kind> {
  const words = random.vocabulary(3000)
  const systems = ['Windows NT 10.0; Win64; x64', 'Macintosh; Intel Mac OS X 10_15_7', 'Linux; Android 14; K']
  const visitors = list(4000, () => [
    list(4, () => 1 + random.below(223)).join('.'),
    `Mozilla/5.0 (${random.popular(systems)}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${123 - random.skewed(20)}.0.0.0 Safari/537.36`,
  ])
  const resource = (path: string): [string, number] => [path, 300 + random.skewed(200000)]
  const pages = list(1500, (): [string, number] =>
    resource(`/${random.popular(words.slice(0, 12))}/${random.popular(words)}-${random.popular(words)}/`),
  )
  const assets = list(150, (): [string, number] =>
    resource(`/static/${random.popular(words)}.${random.hex(4)}.${random.popular(['js', 'css', 'png'])}`),
  )
  for (let time = START_MS; ;) {
    const [address, agent] = random.popular(visitors)
    const page = random.popular(pages)
    let referrer = '-'
    for (const [path, size] of [page, ...list(random.skewed(12), () => random.popular(assets))]) {
      const [, day, month, year, clock] = new Date((time += random.skewed(1500))).toUTCString().split(' ')
      const answer = random.popular([`200 ${size}`, `200 ${size}`, `200 ${size}`, '304 0', '404 153'])
      yield `${address} - - [${day}/${month}/${year}:${clock} +0000] "GET ${path} HTTP/1.1" ${answer} "${referrer}" "${agent}"\n`
      referrer = `https://www.example.org${page[0]}`
    }
  }
}

function* sqlDump(random: Random): ReturnType<Kind> {
  const words = random.vocabulary(6000)
  const moment = (id: number): string =>
    new Date(START_MS + id * 47000 + random.below(47000)).toISOString().slice(0, 19).replace('T', ' ')
  const tables: Record<string, (id: number) => string> = {
    customers: (id) => {
      const [first, last] = [random.popular(words), words[random.below(words.length)]]
      const note = random.chance(0.15) ? `'${random.sentence(words)}'` : 'NULL'
      return `'${first}','${last}','${first}.${last}@example.${random.popular(['com', 'org', 'net'])}',${note},'${moment(id)}'`
    },
    orders: (id) =>
      `${1 + random.below(6000)},'${random.popular(['delivered', 'shipped', 'paid', 'refunded'])}',${random.skewed(900)}.${random.popular(['99', '00', '50'])},'EUR','${moment(id)}',NULL`,
    product_tags: (id) => `${1 + (id >> 2)},${random.skewed(300)},0,1`,
  }
  for (;;) {
    for (const [table, row] of Object.entries(tables)) {
      yield `\n--\n-- Dumping data for table \`${table}\`\n--\n\nLOCK TABLES \`${table}\` WRITE;\n`
      for (let first = 1; first < 16000; first += 500) {
        const rows = list(500, (index) => `(${first + index},${row(first + index)})`)
        yield `INSERT INTO \`${table}\` VALUES ${rows.join(',')};\n`
      }
      yield 'UNLOCK TABLES;\n'
    }
  }
}

/** FASTA, with the mutated copies and tandem repeats of a genome. */
function* dna(random: Random): ReturnType<Kind> {
  const base = (): string => 'AAATTTCCGG'[random.below(10)]
  const bases = (length: number): string => list(length, base).join('')
  const families = list(30, () => bases(300 + random.skewed(4000)))
  for (let contig = 1; ; contig++) {
    let sequence = ''
    while (sequence.length < 300000) {
      sequence += bases(random.below(2000))
      sequence += random
        .popular(families)
        .replace(/./g, (old) => (random.chance(0.08) ? base() : old))
        .toLowerCase()
      if (random.chance(0.2)) sequence += bases(1 + random.below(6)).repeat(5 + random.skewed(60))
      if (random.chance(0.005)) sequence += 'N'.repeat(random.below(10000))
    }
    yield `>contig_${contig} length=${sequence.length}\n${sequence.replace(/.{1,60}/g, '$&\n')}`
  }
}

/** A mailbox whose attachments are compressed already, and now and then forwarded. */
function* base64Mail(random: Random): ReturnType<Kind> {
  const words = random.vocabulary(3000)
  const attachments: Buffer[] = []
  for (;;) {
    const boundary = random.hex(12)
    const isForwarded = attachments.length > 0 && random.chance(0.1)
    if (!isForwarded) attachments.unshift(random.bytes(2000 + random.skewed(200000)))
    yield `From: ${random.popular(words)}@example.org\nSubject: ${random.sentence(words)}\n`
    yield `Content-Type: multipart/mixed; boundary="${boundary}"\n\n--${boundary}\n\n${paragraph(random, words)}`
    yield `--${boundary}\nContent-Type: image/jpeg\nContent-Transfer-Encoding: base64\n\n`
    yield (isForwarded ? random.popular(attachments) : attachments[0])
      .toString('base64')
      .replace(/.{1,76}/g, '$&\n')
    yield `--${boundary}--\n\n`
  }
}

function paragraph(random: Random, words: string[]): string {
  return `${list(1 + random.below(8), () => random.sentence(words)).join(' ')}\n\n`
}

function* utf16Text(random: Random): ReturnType<Kind> {
  const languages = [random.vocabulary(20000), random.vocabulary(20000, 'нтсрвлкмдпзбгч', 'оеаиуяы')]
  yield Buffer.from('\ufeff', 'utf16le')
  for (;;) {
    const words = random.popular(languages)
    yield Buffer.from(list(40, () => paragraph(random, words)).join(''), 'utf16le')
  }
}

/** Every revision of one document, in full, as a wiki exports them. */
function* revisions(random: Random): ReturnType<Kind> {
  const words = random.vocabulary(10000)
  const paragraphs = list(300, () => paragraph(random, words))
  for (let revision = 1; ; revision++) {
    yield `<revision id="${revision}" sha1="${random.hex(20)}">\n${paragraphs.join('')}</revision>\n`
    for (let edits = 1 + random.skewed(60); edits > 0; edits--) {
      const at = random.below(paragraphs.length)
      if (random.chance(0.1)) paragraphs.splice(at, 0, paragraph(random, words))
      else if (random.chance(0.05)) paragraphs.splice(random.below(at), 0, ...paragraphs.splice(at, 1))
      else paragraphs[at] = paragraphs[at].replace(` ${random.popular(words)} `, ` ${random.popular(words)} `)
    }
  }
}

export const textKinds: Record<string, Kind> = {
  'trades-csv': tradesCsv,
  'json-log': jsonLog,
  'access-log': accessLog,
  'sql-dump': sqlDump,
  dna,
  'base64-mail': base64Mail,
  'utf16-text': utf16Text,
  revisions,
}
