#!/usr/bin/env bash
# Builds the sdist and this platform's wheel, with the notices of all that is built in: build.sh FOLDER [MATURIN'S FLAGS]
set -euo pipefail
mkdir -p "$1"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")"
notices=python/noiseloom/THIRD-PARTY-NOTICES.txt
trap 'rm -f "$notices"' EXIT

maturin sdist --out "$folder"
"$(command -v python3 || command -v python)" ../../scripts/notices.py noiseloom-python "$(rustc --print host-tuple)" >"$notices"
maturin build --release --locked --out "$folder" "${@:2}"
