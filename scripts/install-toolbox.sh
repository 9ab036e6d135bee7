#!/usr/bin/env bash
# Installs what the tests use beyond the main install: packages from npm, and programs from conda-forge.
set -euo pipefail
cd "$(dirname "$0")/../test/toolbox"

npm ci --ignore-scripts --no-audit --no-fund

if ! command -v micromamba >/dev/null; then
  echo 'micromamba is not installed, so the tests with Node 22, Node 24, QuickJS and xz 5.8 will skip.' >&2
  exit
fi

install_program() {
  micromamba create --quiet --yes --override-channels --channel conda-forge --prefix "$PWD/node_modules/.conda/$1" "$2"
}
install_program node22 nodejs=22
install_program node24 nodejs=24
install_program xz xz=5.8
install_program quickjs quickjs=2025.09.13
