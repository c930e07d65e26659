#!/usr/bin/env bash
# Builds the package's WebAssembly into wasm/, and its JavaScript into dist/. `npm pack` runs this.
set -euo pipefail
cd "$(dirname "$0")"
[ -x node_modules/.bin/tsc ] || npm ci --silent --no-audit --no-fund
built=$(cd ../.. && mkdir -p "${CARGO_TARGET_DIR:-target}" && cd "${CARGO_TARGET_DIR:-target}" && pwd)
export CARGO_TARGET_DIR=$built
# The code is made small, but the kernels' short loops must still be unrolled.
export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="-C target-feature=+simd128 -C llvm-args=-unroll-optsize-threshold=300 --remap-path-prefix=${HOME:-/}=~"

mkdir -p wasm
for module in sampling exporting; do
    if [ $module = exporting ]; then features=export; else features=; fi
    ../../scripts/with_wasm.sh cargo build --locked --profile web --target wasm32-unknown-unknown -p noiseloom-js --features "$features"
    cargo run --locked --quiet -p noiseloom-glue -- "$built/wasm32-unknown-unknown/web/noiseloom_js.wasm" wasm $module
done
npx tsc
