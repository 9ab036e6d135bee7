import { waitFor } from '../helpers/shell.js'

/**
 * The exit status, a line of bash, and for a flag that xz lacks the line that asks xz for the same.
 * A line finds the files of same-as-xz.test.ts that it names.
 */
export type Line = [status: number, line: string, lineForXz?: string]

const blocks = (file: string) => `$XZ --robot -lvv ${file} | grep ^block`
const chain = (flags: string) => `xz ${flags} -c text >out && ${blocks('out')} | cut -f 8,10,13,16`
/** The shell's own word on the signal goes nowhere. Job control keeps it from ignoring SIGINT. */
const interrupt = (signal: string) =>
  `truncate -s 100G huge; set -m; xz -0 -T2 huge & ${waitFor('[ -s huge.xz ]')}; ` +
  `{ kill -${signal} $!; wait $!; } 2>/dev/null; s=$?; stat -c %s huge; rm huge; exit $s`
/** Makes links with these names to the program under test. */
const calledAs = (names: string, line: string) =>
  `mkdir bin; for n in ${names}; do ln -s "$(command -v xz)" bin/$n; done; PATH=bin:$PATH; ${line}; s=$?; rm -r bin; exit $s`
/** Says of each file whether it takes less than a fifteenth of its length on the disk, as sparse.xz can. */
const room = (files: string) => `stat -c '%n %b %B %s' ${files} | awk '{ print $1, $2 * $3 < $4 / 15 }'`
const onTerminal = (line: string) => `script -qec '${line}' /dev/null >/dev/null`

export const lines: Record<string, Line[]> = {
  modes: [
    [0, 'xz text'],
    [0, 'xz -d one.xz'],
    [0, 'xz -t one.xz two.xz old.lzma member.lz'],
    [0, 'xz -dz text'],
    [0, 'xz <text | xz -d'],
    [0, 'xz -c text other | $XZ -d'],
    [0, 'xz -dc one.xz - two.xz <old.lzma'],
    [1, 'cat one.xz | xz -d - two.xz -'],
    [0, ': >empty; xz empty'],
    [0, 'mkdir in out; cp text in; tar -I xz -cf in.txz in && tar -I xz -xf in.txz -C out && rm in.txz'],
    [0, 'head -c 3M /dev/zero | xz -0 -T2 | tee out | xz -d | cksum'],
    [0, 'xz -dc <(cat two.xz)'],
  ],
  'the name of the command': [
    [0, calledAs('xzcat unxz', 'xzcat one.xz old.lzma && unxz two.xz')],
    [0, calledAs('lzma unlzma lzcat', 'lzma text other && lzcat text.lzma && unlzma other.lzma')],
    [1, calledAs('xzcat lzcat', 'xzcat text || lzcat one.xz')],
    [0, calledAs('my-unxz-5.8', 'my-unxz-5.8 one.xz && XZ_OPT=-z my-unxz-5.8 text')],
  ],
  'lists of names': [
    [0, "printf 'text\\n\\nother\\n' | xz --files"],
    [0, "printf 'one.xz\\0' >list; xz -d --files0=list two.xz"],
    [0, `{ echo text; ${waitFor('[ ! -e text ]')}; [ -e text ] || echo other; } | xz --files`],
    [1, "printf 'text\\nother' | xz --files"],
    [1, "printf 'text\\nother\\0\\n' | xz --files"],
    [1, 'echo text | xz --files -'],
    [1, 'xz --files=missing text'],
    [1, 'echo other | xz --files= text'],
    [
      0,
      String.raw`n=$'\xe9/\xff\xc3\xa9'; mkdir $'\xe9'; mv text $n; : >$n.xz; printf '%s\0' $n | xz -f --files0 && ` +
        String.raw`printf '%s\n' $n.xz | xz --robot -l --files | grep -c ^file && ` +
        String.raw`printf '%s\0' $n.xz | xz -d --files0 && mv $n back && rmdir $'\xe9'`,
    ],
  ],
  'a file on standard input': [
    [0, 'cat one.xz old.lzma member.lz other >all; { xz -dc --single-stream - - -; cat; } <all'],
    [0, '{ xz -t --single-stream; wc -c; } <two.xz'],
    [0, 'cat member.lz member.lz other >all; { xz -t; cat; } <all'],
    [0, 'cat other one.xz >all; { read -r; xz -t; wc -c; } <all'],
    [0, '{ xz -dcf --single-stream; wc -c; } <other'],
    [
      0,
      'seq 400000 | $XZ -0 --block-size=1M >all; cat other >>all; { xz -dT2 --single-stream | cksum; cat; } <all',
    ],
  ],
  holes: [
    [0, `xz -d sparse.xz; ${room('sparse')}`],
    [
      0,
      `xz -dc sparse.xz >a; { xz -dc sparse.xz; echo end; } >b; echo start >c; xz -dc sparse.xz >>c; ${room('a b c')}`,
    ],
    [0, `xz -dc --no-sparse sparse.xz >a; xz -dk --no-sparse sparse.xz; ${room('a sparse')}`],
    [0, `seq 300000 >a; xz -dc sparse.xz 1<>a; ${room('a')}`],
    [1, 'head -c -20 sparse.xz | xz -d >a'],
  ],
  arguments: [
    [0, 'xz -9evk -T0 text'],
    [0, 'xz -kfS.z -C sha256 text'],
    [0, 'xz text --keep --check crc32 --threads=2 --fast'],
    [0, 'xz --decomp --std --k --form xz one.xz'],
    [0, 'mv text ./-k; xz -- -k'],
    [0, 'XZ_DEFAULTS="-k -Cnone" XZ_OPT=" -C sha256  ignored " xz text'],
    [0, 'XZ_OPT=-dk xz -z text'],
    [1, 'XZ_OPT=--nonsense xz text'],
    [1, 'xz -y text'],
    [1, 'xz --fi text'],
    [1, 'xz --keep=yes text'],
    [1, 'xz text -S'],
    [1, 'xz -T many text'],
    [1, 'xz -C md5 text'],
    [1, 'xz --block-size=1TB text'],
    [1, 'xz -M 101% text'],
    [1, 'xz --robot text'],
    [0, 'xz -h >/dev/null && xz -H >/dev/null && xz -V --nonsense text >/dev/null'],
    [0, 'xz --robot -M 50% --memlimit-compress=3MiB --info-memory | cut -f 1-4'],
    [
      0,
      'xz --robot -M max --info-memory | cut -f 1-4 && xz -M max text && xz -lM max one.xz && xz -dM max one.xz',
    ],
    [0, "xz --robot -V | sed -nE 's/^(XZ|LIBLZMA)_VERSION=5008...2$/\\1/p'"],
    [0, "xz --robot --filters-help | sed 's/|store//; s/|ladder//'"],
  ],
  'formats and filters': [
    [0, 'xz -F lzma -C sha256 --block-size=1k text'],
    [0, 'xz -F raw --delta --lzma2=dict=64k -S .raw text && $XZ -d -F raw --delta --lzma2 -S .raw text.raw'],
    [0, '$XZ -c -F raw --lzma1=lc=1 text | xz -d -F raw --lzma1=lc=1'],
    [1, 'xz -F raw --lzma2 text'],
    [1, 'xz -F lzip text'],
    [1, 'xz -d -F xz old.lzma'],
    [1, 'xz -F lzma --lzma2 text'],
    [1, 'xz --lzma1 text'],
    [1, 'xz --x86 text'],
    [1, 'xz --lzma2=lc=9 text'],
    [1, 'xz -F lzma --flush-timeout=10 text'],
    [0, chain('-T1 -1')],
    [0, chain('-T+1 -0')],
    [0, chain('-T2 -0 --block-size=8KiB') + ' | cut -f 1-3'],
    [0, chain('-T1 --x86=start=16 --delta=dist=4 --arm64 --lzma2=preset=1,dict=96KiB,nice=max')],
    [0, chain('-T1 --arm --armthumb --powerpc --lzma2')],
    [0, chain('-T1 --x86 --lzma2 -2')],
    [0, chain('-T1 -1 --ia64 --sparc --lzma2')],
    [0, chain("-T1 --filters='x86 lzma2:dict=1MiB'")],
    [0, 'xz --filters=auto -1 text', 'xz -1 text'],
    [
      0,
      `{ echo early; ${waitFor('$XZ -dc 2>/dev/null <out | tee seen >/dev/null; [ -s seen ]')}; cat seen; } | xz -T1 --flush-timeout=10 >out`,
    ],
  ],
  'lists of blocks': [
    [0, chain('--block-list=2k,,5k,0') + ' | cut -f 1-3'],
    [0, chain('-T1 --block-list=1k,7k')],
    [0, chain('-T2 --block-size=4k --block-list=1k,9k,0') + ' | cut -f 1-3'],
    [0, chain("-T1 --filters1='x86 lzma2' --filters9=0 -1e --block-list=1:3k,,9:4k,1k,0:0")],
    [0, chain("-T2 --filters1='delta lzma2:dict=4k' --lzma2=dict=4k --block-list=1:5k,6k,1:4k")],
    [0, 'xz -9 --filters1=8 --block-list=1k,1:0 -M 100MiB text && $XZ -t -M 17MiB text.xz'],
    [0, 'XZ_OPT="--filters2=1 --block-list=1:1k" xz -d one.xz'],
    [
      0,
      '{ seq 99999 | xz -T2 -0 --block-list=100k,200k | tee out | $XZ -d | cksum; } && ' +
        blocks('out') +
        ' | cut -f 8,13',
    ],
    [0, 'xz -F lzma --block-list=1k text'],
    [1, 'xz --block-list=1:1k text'],
    [1, 'xz --block-list=,1k text || xz --block-list=0,1k text || xz --block-list=1: --filters1=0 text'],
    [1, 'xz -d --filters1=lzma1 one.xz'],
  ],
  'memory limits': [
    [1, 'xz -l -M1 one.xz'],
    [1, '$XZ -0T1 --block-size=10 text; xz -l -M 20k one.xz text.xz'],
    [1, 'xz -d -M 1MiB one.xz'],
    [1, 'xz -t --memlimit-decompress=1000000 old.lzma'],
    [0, 'xz -d -M1 -M0 --memlimit-compress=1 --memlimit-mt-decompress=1 one.xz'],
    [0, 'xz -9 -M 100MiB text && $XZ -t -M 16MiB text.xz'],
    [1, 'xz -9 -M 100MiB --no-adjust text'],
    [1, 'xz --memlimit-compress=100k text'],
    [0, 'xz --memory=90% --memlimit-decompress=1 text'],
  ],
  names: [
    [0, 'cp one.xz a.txz; cp old.lzma b.tlz; xz -d a.txz b.tlz old.lzma member.lz'],
    [0, 'mv one.xz a.lzma; xz -d a.lzma'],
    [2, 'cp text a.txz; xz one.xz a.txz'],
    [0, 'xz old.lzma member.lz'],
    [2, 'xz -F lzma old.lzma one.xz'],
    [2, 'cp one.xz plain; cp one.xz .xz; xz -d plain .xz ./.xz'],
    [1, 'xz -d text'],
    [1, 'cp one.xz plain; xz -d -F lzma plain'],
    [0, 'cp one.xz a_z; xz -d -S _z a_z one.xz'],
    [2, 'xz -S xt text'],
    [1, 'xz -S a/b text'],
    [1, "xz '' text"],
    [0, "mv text $'a b\\n\\e[1mé'; xz a*"],
    [1, 'n=$(printf %0254d 0); mv text $n; xz $n'],
  ],
  'kinds of file': [
    [0, 'chmod 751 text; chmod 400 other; chown 12:34 text 2>/dev/null; xz text other'],
    [
      0,
      'chmod 604 one.xz; touch -a -d @5000 one.xz; touch -m -d @-5000 one.xz; xz -d one.xz; stat -c %X one',
    ],
    [1, 'echo mine >text.xz; xz text'],
    [0, 'echo mine >one; xz -df one.xz'],
    [1, 'ln -s nowhere text.xz; xz text'],
    [0, 'ln -s other text.xz; xz -f text'],
    [1, 'mkdir text.xz; xz -f text'],
    [2, 'mkdir folder; xz folder text'],
    [2, 'mkdir folder; xz -cf folder'],
    [2, 'ln -s text link; xz link'],
    [0, 'ln -s text link; xz -f link'],
    [0, 'ln -s text link; ln other hard; xz -k link hard'],
    [2, 'ln text hard; xz text'],
    [0, 'ln text hard; xz -f text'],
    [2, 'chmod u+s text; chmod +t other; xz text other'],
    [0, 'chmod 6755 text; xz -f text'],
    [2, 'mkfifo pipe; xz -f pipe'],
    [0, 'xz -c /dev/null'],
    [1, 'xz <. >/dev/null'],
  ],
  'other data': [
    [0, ": >empty; printf '\\3757z' >short; xz -dcf text one.xz empty short member.lz old.lzma"],
    [0, 'echo hi | xz -dcf'],
    [0, 'xz -dcfv other 2>&1'],
    [0, 'tar -c text | xz -dcf -F lzma | tar -t'],
    [0, 'xz -dcf -F lzma one.xz | cksum'],
    [1, 'head -c 8 one.xz | xz -dcf'],
    [1, 'xz -df <text'],
    [1, 'xz -tcf text'],
    [1, 'xz -d </dev/null'],
    [1, onTerminal('xz -c text')],
    [1, onTerminal('xz -f <text')],
    [1, onTerminal('xz -d')],
    [0, onTerminal('xz -dc one.xz')],
  ],
  damage: [
    [1, 'xz -d damaged.xz one.xz cut.xz missing.xz two.xz'],
    [1, 'xz -dc wrong-check.xz one.xz'],
    [0, 'xz -d --ignore-check wrong-check.xz'],
    [2, 'xz -d unknown-check.xz'],
    [1, 'echo garbage >>one.xz; echo garbage >>old.lzma; xz -d one.xz old.lzma'],
    [0, 'echo legal >>member.lz; xz -d member.lz'],
    [0, '{ cat member.lz; yes || true; } | xz -t'],
    [0, 'xz -d --single-stream two.xz one.xz'],
    [0, '{ cat one.xz; yes || true; } | xz -d --single-stream'],
  ],
  'exit status': [
    [1, 'mkdir folder; xz folder missing text'],
    [2, 'mkdir folder; xz -q folder'],
    [0, 'mkdir folder; xz -Q folder'],
    [1, 'xz -qQ missing'],
    [1, 'xz -qq missing'],
  ],
  'nothing is lost': [
    [1, 'xz -c text >/dev/full'],
    [1, "trap '' XFSZ; ulimit -f 2; xz text other"],
    [1, "trap '' XFSZ; ulimit -f 2; xz -d one.xz"],
    [130, interrupt('INT')],
    [143, interrupt('TERM')],
    [129, interrupt('HUP')],
    [141, 'head -c 3M /dev/zero | $XZ -0 >zeros.xz; xz -dc zeros.xz | head -c 5'],
  ],
  listing: [
    [0, 'xz -l one.xz two.xz'],
    [0, 'xz -lv two.xz one.xz unknown-check.xz'],
    [1, 'xz -lv missing one.xz; s=$?; echo two.xz | xz -lv one.xz --files; exit $s'],
    [0, 'xz --robot -l two.xz'],
    [0, '$XZ --riscv=start=4k --lzma2 text; xz --robot -lvv text.xz | cut -f 1,4,16'],
    [0, '$XZ </dev/null >empty.xz; xz --robot -lv two.xz empty.xz unknown-check.xz'],
    // The memory that a decoder needs is each program's own.
    [
      0,
      "xz --robot -lvv two.xz one.xz | awk -F'\\t' '/^block/ {$15=0} /^summary/ {$2=0} /^totals/ {$10=0} 1'",
    ],
    [0, "xz -lvv two.xz | sed -E 's/ +[0-9]+ MiB//'"],
    [1, 'xz --robot -l text cut.xz old.lzma one.xz missing'],
    [2, 'mkdir folder; xz -l folder'],
    [1, 'xz -l <one.xz'],
    [1, 'xz -l -F lzma one.xz'],
  ],
}
