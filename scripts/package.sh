#!/usr/bin/env bash
# Builds this platform's archive in downloads/, for people who have no Rust. It needs Python for the notices.
# NOISELOOM names a program that is already built, and LAYOUT another target whose archive to lay out around that.
set -euo pipefail
cd "$(dirname "$0")/.."
target=${LAYOUT:-$(rustc --print host-tuple)}
if [[ $target == *windows* ]]; then extension=.exe; else extension=; fi
built=${CARGO_TARGET_DIR:-target}/release/noiseloom$extension
export RUSTFLAGS="${RUSTFLAGS:-} --remap-path-prefix=$HOME=~"
# Otherwise the program would need Microsoft's runtime DLL, which a fresh Windows lacks.
if [[ $target == *windows* ]]; then RUSTFLAGS+=" -C target-feature=+crt-static"; fi
[ -n "${NOISELOOM:-}" ] || cargo build --locked --release
program=${NOISELOOM:-$built}

version=$("$program" --version | cut -d' ' -f2)
folder=downloads/noiseloom-$version-$target
rm -rf "$folder"
mkdir -p "$folder/completions"
cp "$program" "$folder/noiseloom$extension"
cp -r README.md LICENSE-* docs graphs "$folder"
for shell in bash:noiseloom.bash zsh:_noiseloom fish:noiseloom.fish powershell:noiseloom.ps1; do
    "$program" completions "${shell%:*}" >"$folder/completions/${shell#*:}"
done

case $target in
*linux*)
    cp packaging/noiseloom.desktop packaging/install.sh "$folder"
    cp src/editor/icon.png "$folder/noiseloom.png"
    ;;
*windows*)
    # A shell waits only for a program that has a console, and Explorer opens one for it. So there is one of each.
    [ -n "${NOISELOOM:-}" ] || cargo rustc --locked --release --bin noiseloom -- --cfg noiseloom_no_console
    cp "$program" "$folder/Noiseloom Editor.exe"
    ;;
*darwin*)
    contents=$folder/Noiseloom.app/Contents
    mkdir -p "$contents"/{MacOS,Resources}
    mv "$folder/noiseloom" "$contents/MacOS/"
    ln -s Noiseloom.app/Contents/MacOS/noiseloom "$folder/noiseloom"
    sed "s/@VERSION@/$version/" packaging/Info.plist >"$contents/Info.plist"
    python3 scripts/icns.py src/editor/icon.png "$contents/Resources/noiseloom.icns"
    # Apple's processors run no bundle whose signature does not cover it. This one names nobody.
    [ -n "${LAYOUT:-}" ] || codesign --force --sign - "$folder/Noiseloom.app"
    ;;
esac
scripts/archive.sh noiseloom "$target" "$folder"
