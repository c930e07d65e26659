#!/usr/bin/env bash
# Runs exports and bakes in the programs that use them: Godot 3 and 4, three.js, WESL and vkd3d. It then tries the download archive.
# Arguments go to `cargo test`.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

need_graphics
need_node
need_chromium
need godot3
need_godot4
npm_install tests/web
cargo_test --test consumers "$@"
[ $# = 0 ] || exit 0
need_program
scripts/check_archive.sh
