#!/usr/bin/env bash
# Times cold release builds of a small game in each way that docs/performance.md lists, and checks that all print the same.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
game=$(mktemp -d)
trap 'rm -rf "$game"' EXIT
export CARGO_TARGET_DIR=$game/target TIMEFORMAT='%0R s, of which %0U s + %0S s of processor time'
cd "$game"

cargo init --quiet --vcs none --name game
echo "noiseloom = { path = \"$checkout\", default-features = false }" >>Cargo.toml
cp "$checkout/Cargo.lock" .
cp "$checkout/examples/terrain_chunks.rs" src/main.rs
cargo fetch --quiet

ways=("" "--cfg noiseloom_sampling_only")
[ "$(uname -m)" != x86_64 ] || ways+=("--cfg noiseloom_sampling_only -C target-cpu=x86-64-v3")
for flags in "${ways[@]}"; do
    export RUSTFLAGS=$flags
    rm -rf target
    crates=$(cargo tree --edges normal,build --prefix none | cut -d' ' -f1,2 | sort -u | grep -vc '^game ')
    printf '%s: %s crates, ' "${flags:-No flags}" "$crates"
    time cargo build --quiet --release
    target/release/game >printed
    [ -f first ] || cp printed first
    cmp first printed
done
