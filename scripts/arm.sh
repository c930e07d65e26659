#!/usr/bin/env bash
# Builds the tests for 64-bit ARM, and runs those of the CPU engine under qemu.
# It needs Rust's aarch64-unknown-linux-gnu target, and Debian's gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and
# qemu-user. Arguments go to cargo.
set -euo pipefail
cd "$(dirname "$0")/.."

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
exec cargo test --locked --target aarch64-unknown-linux-gnu --no-default-features --features gpu --test library "$@" -- \
    the_cpu_engine_conforms every_gradient_conforms_on_the_cpu every_noise_is_the_same_in_any_brick whichever_call_takes_them \
    deterministic_samples
