#!/usr/bin/env bash
# Installs what is missing, then runs every linter and test.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v cargo >/dev/null; then
    echo "This needs Rust 1.95 or later. Install it with rustup." >&2
    exit 1
fi

for browser in "${CHROMIUM:-chromium}" chromium-browser google-chrome; do
    if command -v "$browser" >/dev/null; then
        export CHROMIUM=$browser
        break
    fi
done

if command -v apt-get >/dev/null; then
    # A linker, software Vulkan and OpenGL, a display with what a window needs, and what reads our exports.
    packages=(gcc libc6-dev mesa-vulkan-drivers libvulkan1 libegl1 libgl1-mesa-dri libgles2 xvfb xdotool
        libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2 libx11-xcb1 glslang-tools godot3 libjpeg-turbo-progs)
    # What the bindings are built and checked with.
    packages+=(xauth g++ pkg-config valgrind mono-mcs mono-runtime)
    python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)
    command -v firefox >/dev/null || packages+=(firefox-esr)
    command -v npm >/dev/null || packages+=(nodejs npm)
    if [ -z "${CHROMIUM:-}" ]; then
        if grep -qs '^ID=ubuntu' /etc/os-release; then packages+=(chromium-browser); else packages+=(chromium); fi
    fi
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    missing=()
    for package in "${packages[@]}"; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing: ${missing[*]}"
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
    if ! command -v godot4 >/dev/null || ! command -v vkd3d-compiler >/dev/null; then
        tools=${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/noiseloom-tools
        [ -d "$tools/bin" ] || "${as_root[@]}" apt-get update -qq
        scripts/unstable_tools.sh "$tools"
        export PATH=$tools/bin:$PATH
    fi
else
    echo "The tests need a graphics driver (a software one will do), glslangValidator, and Chromium (set CHROMIUM"
    echo "to its path). On Linux they also need EGL, Xvfb, xdotool, Firefox, cjpeg, godot3, godot4 and vkd3d-compiler."
    echo "The bindings need a C++ compiler, pkg-config, valgrind, Mono, Python 3.10 and Node 20."
    echo "A test that lacks its tool fails."
fi
if ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    echo "Installing: rustfmt clippy"
    rustup component add rustfmt clippy
fi

(cd tests/web && npm ci --silent --no-audit --no-fund && npx eslint .)
cargo fmt --all --check
rustfmt --check --edition 2024 fuzz/fuzz_targets/*.rs tests/shims/*.rs benches/native_peer/src/main.rs
if [ $# = 0 ]; then
    # The site's link takes minutes on one core, so the other builds go on beside it.
    site_log=$(mktemp)
    scripts/web.sh >"$site_log" 2>&1 &
    site=$!
    trap 'kill $site 2>/dev/null || true; rm -f "$site_log"' EXIT
fi
cargo clippy --locked --all-targets -- -D warnings
for shim in tests/shims/*.rs; do
    clippy-driver --edition 2024 --crate-type cdylib --emit metadata --out-dir "${CARGO_TARGET_DIR:-target}" -D warnings "$shim"
done
for features in "" bake gpu cli editor; do
    cargo clippy --locked --no-default-features --features "$features" -- -D warnings
done
cargo clippy --locked --workspace --exclude noiseloom --all-targets -- -D warnings
cargo clippy --locked -p noiseloom-js --features export -- -D warnings
lean=$(cargo tree --locked --no-default-features --edges normal --prefix none)
if grep -E '^(egui|eframe|wgpu|clap)' <<<"$lean"; then
    echo "The library must not need these without its default features." >&2
    exit 1
fi
sampling_only=(env RUSTFLAGS="${RUSTFLAGS:-} --cfg noiseloom_sampling_only" cargo)
"${sampling_only[@]}" clippy --locked --no-default-features -- -D warnings
lean=$("${sampling_only[@]}" tree --locked --no-default-features --edges normal --prefix none)
if grep '^naga' <<<"$lean"; then
    echo "A build that only samples must not need naga." >&2
    exit 1
fi
# An install resolves without dev-dependencies. Asking for a program that is not there stops it before it compiles.
install=$(cargo install --locked --path . --root "${CARGO_TARGET_DIR:-target}/install" --bin absent 2>&1 || true)
grep -q 'no bin target named' <<<"$install" || { echo "$install" >&2 && exit 1; }
cargo test --locked --no-default-features --lib "$@"
INSTA_UPDATE=no cargo test --locked -p noiseloom -p noiseloom-c "$@"
# Arguments pick among the Rust tests alone.
[ $# = 0 ] || exit 0

NOISELOOM=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)/debug/noiseloom
export NOISELOOM
bindings/test.sh
scripts/check_archive.sh
scripts/with_wasm.sh cargo clippy --locked --target wasm32-unknown-unknown -p noiseloom -p noiseloom-web --lib -- -D warnings
wait $site || { cat "$site_log" && exit 1; }
(cd web && npm ci --silent --no-audit --no-fund && npx eslint . && xvfb-run -a node --test --test-concurrency=1 --test-reporter=spec tests/*.test.js)
