#!/usr/bin/env bash
# Builds this platform's archive in downloads/, for people who have no Rust. It needs Python for the notices.
# NOISELOOM names a program that is already built.
set -euo pipefail
cd "$(dirname "$0")/.."
target=$(rustc --print host-tuple)
python=$(command -v python3 || command -v python)
if [[ $target == *windows* ]]; then program=noiseloom.exe; else program=noiseloom; fi
if [ -z "${NOISELOOM:-}" ]; then
    RUSTFLAGS="${RUSTFLAGS:-} --remap-path-prefix=$HOME=~" cargo build --locked --release
    NOISELOOM=${CARGO_TARGET_DIR:-target}/release/$program
fi

name=noiseloom-$("$NOISELOOM" --version | cut -d' ' -f2)-$target
folder=downloads/$name
rm -rf "$folder"
mkdir -p "$folder/completions"
cp "$NOISELOOM" "$folder/$program"
cp -r README.md LICENSE-* docs graphs "$folder"
"$python" scripts/notices.py noiseloom "$target" >"$folder/THIRD-PARTY-NOTICES.txt"
for shell in bash:noiseloom.bash zsh:_noiseloom fish:noiseloom.fish powershell:noiseloom.ps1; do
    "$NOISELOOM" completions "${shell%:*}" >"$folder/completions/${shell#*:}"
done
if [[ $target == *linux* ]]; then
    cp packaging/noiseloom.desktop packaging/install.sh "$folder"
    cp src/editor/icon.png "$folder/noiseloom.png"
fi

cd downloads
if [[ $target == *windows* ]]; then archive=$name.zip && "$python" -m zipfile -c "$archive" "$name"; else archive=$name.tar.gz && tar czf "$archive" "$name"; fi
rm -rf "$name"
echo "$PWD/$archive"
