#!/usr/bin/env bash
# Builds a package as a WebAssembly module with its JavaScript: build_wasm.sh PACKAGE FOLDER NAME [FEATURES]
# WASM_PROFILE=web-test builds it sooner, but larger and slower.
set -euo pipefail
profile=${WASM_PROFILE:-web}
mkdir -p "$2"
folder=$(cd "$2" && pwd)
cd "$(dirname "$0")/.."
# Without a threshold, no loop is unrolled in code that was compiled for size. Past eight rounds it gains nothing.
unrolling="-C llvm-args=-unroll-threshold=300 -C llvm-args=-unroll-full-max-count=8"
export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="-C target-feature=+simd128 $unrolling --remap-path-prefix=${HOME:-/}=~"

# The last crate's level is that of the link. It is not set in Cargo.toml, because the published package lacks these crates.
link=()
[ "$profile" != web ] || link=(--config "profile.web.package.$1.opt-level=2")
scripts/with_wasm.sh cargo build --locked --profile "$profile" ${link[@]+"${link[@]}"} --target wasm32-unknown-unknown -p "$1" --features "${4:-}"
cargo run --locked --quiet -p noiseloom-glue -- "${CARGO_TARGET_DIR:-target}/wasm32-unknown-unknown/$profile/${1//-/_}.wasm" "$folder" "$3"
