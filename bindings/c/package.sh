#!/usr/bin/env bash
# Builds this platform's archive of the C library in downloads/, for people who have no Rust.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=$(rustc --print host-tuple)
name=noiseloom-c-$(sed -n 's/^version = "\(.*\)"/\1/p' bindings/c/Cargo.toml)-$target
folder=downloads/$name
rm -rf "$folder"

bindings/c/install.sh "$folder"
# The archive may be unpacked anywhere, so pkg-config must find it from its own file.
# shellcheck disable=SC2016 # pkg-config expands this one.
{ echo 'prefix=${pcfiledir}/../..' && tail -n +2 "$folder/lib/pkgconfig/noiseloom.pc"; } >"$folder/noiseloom.pc"
mv "$folder/noiseloom.pc" "$folder/lib/pkgconfig/"
cp -r bindings/c/Noiseloom.cs docs/c.md LICENSE-* "$folder"
scripts/archive.sh noiseloom-c "$target" "$folder"
