#!/usr/bin/env bash
# Builds the sdist and this platform's wheel, with the notices of all that is built in: build.sh FOLDER [MATURIN'S FLAGS]
# The wheel is built from the sdist, as pip would build it, which shows that the sdist is whole.
set -euo pipefail
mkdir -p "$1"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

maturin sdist --out "$work"
# The files take the present time, or cargo would hold an earlier build to be up to date.
tar xzmf "$work"/noiseloom-*.tar.gz -C "$work" --strip-components=1
mv "$work"/noiseloom-*.tar.gz "$folder"
"$(command -v python3 || command -v python)" ../../scripts/notices.py noiseloom-python "$(rustc --print host-tuple)" \
    >"$work/python/noiseloom/THIRD-PARTY-NOTICES.txt"
cd "$work"
maturin build --release --out "$folder" "${@:2}"
