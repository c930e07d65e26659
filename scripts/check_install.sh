#!/usr/bin/env bash
# Installs the committed tree from git and from its packaged crates, and uses both away from the checkout.
# The window check needs Xvfb and xdotool, which scripts/test.sh installs.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# With no target folder given, the first install is a cold build.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
cd "$work"

use_installed() {
    "$1/bin/noiseloom" bake island -o "$1/island.png" --size 256
    "$1/bin/noiseloom" export island -o "$1/island.wgsl"
    grep -q 'fn island_height(' "$1/island.wgsl"
    XDG_DATA_HOME=$work/data xvfb-run -a bash -c '
        "$0" marble &
        timeout 60 xdotool search --sync --name "^marble" >/dev/null && sleep 2 && kill $!' "$1/bin/noiseloom"
}

start=$SECONDS
cargo install --quiet --locked --git "file://$checkout" --root from-git noiseloom
echo "From git: the build took $((SECONDS - start)) s, and the program is $(wc -c <from-git/bin/noiseloom) bytes."
use_installed from-git

git clone --quiet "$checkout" clone
(cd clone && cargo package --quiet --locked --no-verify -p noiseloom-ir -p noiseloom-cpu -p noiseloom-raster -p noiseloom)
for archive in "$CARGO_TARGET_DIR"/package/noiseloom-*.crate; do tar xzf "$archive"; done
crate=$(echo noiseloom-[0-9]*/)
# The packaged parts stand in for those that a registry would serve.
mkdir .cargo
printf '[patch.crates-io]\nnoiseloom-ir.path = "%s"\nnoiseloom-cpu.path = "%s"\nnoiseloom-raster.path = "%s"\n' \
    "$work"/noiseloom-{ir,cpu,raster}-*/ >.cargo/config.toml
cargo install --quiet --path "$crate" --root from-crate
use_installed from-crate

cargo new --quiet --vcs none game
echo "noiseloom = { path = \"../$crate\", default-features = false }" >>game/Cargo.toml
cp "$crate/examples/terrain_chunks.rs" game/src/main.rs
cargo run --quiet --manifest-path game/Cargo.toml | grep 'Ranges skipped [1-9]'
RUSTFLAGS='--cfg noiseloom_sampling_only' cargo run --quiet --manifest-path game/Cargo.toml | grep 'Ranges skipped [1-9]'
rm -r .cargo

(cd "$checkout" && scripts/check_archive.sh)

python3 -m venv python
python/bin/pip install --quiet "git+file://$checkout#subdirectory=bindings/python"
for name in $(from-git/bin/noiseloom examples | cut -d' ' -f1); do
    from-git/bin/noiseloom bake "$name" --backend cpu --size 32 -o baked.npy 2>/dev/null
    python/bin/python -c "import noiseloom, numpy
found = noiseloom.Graph.example('$name').sampler().grid((32, 32), (1 / 64, 1 / 64))
assert abs(found - numpy.load('baked.npy')).max() <= 1e-4"
done
echo "Both installs, the library and the Python package work."
