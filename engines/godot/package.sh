#!/usr/bin/env bash
# Builds the Godot add-on for this system, as noiseloom-godot.zip in the folder that is named, and prints its path.
# PROFILE=dev builds it quickly, for tests.
out=$(realpath "${1:-.}")/noiseloom-godot.zip
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/../../scripts/common.sh"
need gcc libc6-dev python3 zip >&2
profile=${PROFILE:-release}
cargo build --locked --manifest-path engines/godot/Cargo.toml --profile "$profile" --target-dir "$CARGO_TARGET_DIR/engines"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
mkdir "$work/addons"
cp -r engines/godot/addon "$work/addons/noiseloom"
cp LICENSE-* "$work/addons/noiseloom"
(cd engines/godot && python3 ../../scripts/notices.py noiseloom-godot "$(rustc --print host-tuple)") >"$work/addons/noiseloom/THIRD-PARTY-NOTICES.txt"
find "$CARGO_TARGET_DIR/engines/${profile/dev/debug}" -maxdepth 1 -regex '.*noiseloom_godot\.\(so\|dylib\|dll\)' -exec cp {} "$work/addons/noiseloom" \;
rm -f "$out"
(cd "$work" && zip -qr "$out" addons)
echo "$out"
