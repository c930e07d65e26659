#!/usr/bin/env bash
# Runs the formatters and the linters, on each way to build the library. `bindings/test.sh` lints the Python and TypeScript.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

need gcc libc6-dev
need_node
{ cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 || rustup component add rustfmt clippy
for folder in tests/web web; do
    npm_install $folder
    (cd $folder && npx eslint .)
done
cargo fmt --all --check
rustfmt --check --edition 2024 fuzz/fuzz_targets/*.rs tests/shims/*.rs benches/*/src/main.rs benches/peers/*.rs engines/*/*/*.rs
for shim in tests/shims/*.rs; do
    clippy-driver --edition 2024 --crate-type cdylib --emit metadata --out-dir "$CARGO_TARGET_DIR" -D warnings "$shim"
done

clippy() { cargo clippy --locked "$@" -- -D warnings; }
clippy --workspace --all-targets --test consumers
for features in "" serde bake gpu cli; do
    clippy --no-default-features --features "$features"
done
clippy -p noiseloom-js --features export
scripts/with_wasm.sh cargo clippy --locked --target wasm32-unknown-unknown -p noiseloom -p noiseloom-web --lib -- -D warnings

lean=$(cargo tree --locked --no-default-features --edges normal --prefix none)
if grep -E '^(egui|eframe|wgpu|clap)' <<<"$lean"; then
    echo "The library must not need these without its default features." >&2
    exit 1
fi
export RUSTFLAGS="${RUSTFLAGS:-} --cfg noiseloom_sampling_only"
clippy --no-default-features
lean=$(cargo tree --locked --no-default-features --edges normal --prefix none)
if grep '^naga' <<<"$lean"; then
    echo "A build that only samples must not need naga." >&2
    exit 1
fi
# An install resolves without dev-dependencies. Asking for a program that is not there stops it before it compiles.
install=$(cargo install --locked --path . --root "$CARGO_TARGET_DIR/install" --bin absent 2>&1 || true)
grep -q 'no bin target named' <<<"$install" || { echo "$install" >&2 && exit 1; }
