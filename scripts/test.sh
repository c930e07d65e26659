#!/usr/bin/env bash
# Installs what is missing, and runs the Rust tests of the library, the program and the editor. Arguments go to `cargo test`.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

need_graphics
need glslang-tools libjpeg-turbo-progs
cargo_test "$@"
