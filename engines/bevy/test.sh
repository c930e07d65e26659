#!/usr/bin/env bash
# Packages the Bevy plugin, and runs its tests and its example from the unpacked crate.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/../../scripts/common.sh"
need_graphics
need_program
cargo fmt --manifest-path engines/bevy/Cargo.toml --check
export CARGO_TARGET_DIR=$CARGO_TARGET_DIR/engines
# The packaged crate asks for a published library, so it is pointed at this checkout's.
patch=(--config "patch.crates-io.noiseloom.path='$PWD'")
cargo package "${patch[@]}" --manifest-path engines/bevy/Cargo.toml --no-verify --allow-dirty
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tar xzf "$CARGO_TARGET_DIR"/package/bevy_noiseloom-*.crate -C "$work" --strip-components=1 --touch
cd "$work"
cargo test "${patch[@]}"
timeout 600 xvfb-run -a cargo run "${patch[@]}" --example showcase -- "$CARGO_TARGET_DIR/bevy-demo.png"
cargo clippy "${patch[@]}" --all-targets -- -D warnings
echo "The plugin passed. The example's picture is $CARGO_TARGET_DIR/bevy-demo.png."
