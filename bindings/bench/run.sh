#!/usr/bin/env bash
# Builds each binding, and times it beside Rust and beside its language's own noise package.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

bindings/c/install.sh "$work"
cargo build --locked --release -p noiseloom-c --example time_grid
cp "${CARGO_TARGET_DIR:-target}/release/examples/time_grid" "$work/rust"
cc -O2 bindings/bench/time_grid.c -I"$work/include" -L"$work/lib" -Wl,-rpath,"$work/lib" -lnoiseloom -o "$work/c"
python3 -m venv "$work/python"
"$work/python/bin/pip" install --quiet --disable-pip-version-check pyfastnoiselite ./bindings/python
bindings/js/build.sh

# On one core, since the cores of a shared machine differ in speed.
pin=$(command -v taskset >/dev/null && echo "taskset -c 0" || true)
(cd bindings/bench && $pin "$work/python/bin/python" main.py "$work/rust" "$work/c")
node bindings/js/bench.js
