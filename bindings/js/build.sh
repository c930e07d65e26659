#!/usr/bin/env bash
# Builds the package's WebAssembly into wasm/, and its JavaScript into dist/. `npm pack` runs this.
set -euo pipefail
cd "$(dirname "$0")"
[ -x node_modules/.bin/tsc ] || npm ci --silent --no-audit --no-fund
../../scripts/build_wasm.sh noiseloom-js wasm sampling
../../scripts/build_wasm.sh noiseloom-js wasm exporting export
npx tsc
