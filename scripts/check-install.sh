#!/usr/bin/env bash
# Installs the package outside the checkout and runs the main job: from the tarball that `npm test` has packed,
# or from the git URL of the last commit.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

main_job() {
  cp "$root/examples/tar.js" tar.mjs
  tar -cJf theirs.tar.xz -C "$root" lib
  node tar.mjs extract theirs.tar.xz out
  diff -r "$root/lib" out/lib
  node tar.mjs create ours.tar.xz out
  xz -t ours.tar.xz
  [ "$(echo hello | npx --no xz-streams | xz -d | xz | npx --no -- xz-streams -d)" = hello ]
  node -e "for (const entry of ['', '/web', '/web/polyfill']) require('xz-streams' + entry).createXzCompressor()"
  [ -z "$(find node_modules/xz-streams -name '*.source.*')" ]
}

install_from() {
  cd "$(mktemp -d -p "$scratch")"
  echo '{ "private": true }' >package.json
  npm install --no-audit --no-fund --prefer-offline --loglevel=error "$@"
  main_job
}

case ${1-} in
  tarball) install_from --ignore-scripts "$root/test/toolbox/project/xz-streams.tgz" ;;
  git) install_from "git+file://$root#$(git -C "$root" rev-parse HEAD)" ;;
  *) echo "Usage: $0 tarball|git" >&2 && exit 2 ;;
esac
