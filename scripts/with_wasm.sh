#!/usr/bin/env bash
# Runs a command with a Rust that can build for WebAssembly: your own if it has or can get the target, and
# otherwise conda-forge's.
set -euo pipefail
target=wasm32-unknown-unknown
version=1.96.0
own=${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/noiseloom-rust-$version

has_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$target" ]; }

if ! has_target && { [ -x "$own/bin/cargo" ] || ! rustup target add $target >/dev/null 2>&1; }; then
    if [ ! -d "$own/lib/rustlib/$target" ]; then
        if ! command -v micromamba >/dev/null; then
            echo "This needs Rust's $target target. Add it with rustup, or install micromamba." >&2
            exit 1
        fi
        echo "Installing: Rust $version with $target, in $own" >&2
        micromamba create -q -y -p "$own" -c conda-forge rust=$version rust-std-$target=$version >&2
    fi
    export PATH=$own/bin:$PATH
    # conda-forge's Rust looks for its own name for the C compiler.
    export "CARGO_TARGET_$(uname -m | tr a-z A-Z)_UNKNOWN_LINUX_GNU_LINKER=cc"
fi
exec "$@"
