# shellcheck shell=bash
# What the test scripts share. Each sources this file, and then runs in the root of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

if ! command -v cargo >/dev/null; then
    echo "This needs Rust 1.95 or later. Install it with rustup." >&2
    exit 1
fi
mkdir -p "${CARGO_TARGET_DIR:=target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR

as_root() {
    if [ "$(id -u)" = 0 ]; then env DEBIAN_FRONTEND=noninteractive "$@"; else sudo DEBIAN_FRONTEND=noninteractive "$@"; fi
}

# Scripts may run side by side, and apt fails instead of waiting for another of its kind.
apt_get() { as_root flock /var/lib/apt apt-get -qq "$@"; }

# Installs those of these Debian packages that are missing. On another system it only names them.
need() {
    if ! command -v apt-get >/dev/null; then
        echo "A test fails if its tool is missing. These are the tools, by their names in Debian: $*"
        return
    fi
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing: ${missing[*]}"
    apt_get update
    apt_get install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# A linker, software Vulkan and OpenGL drivers, and a virtual display with the libraries that a window loads.
need_graphics() {
    need gcc libc6-dev mesa-vulkan-drivers libvulkan1 libegl1 libgl1-mesa-dri libgles2 xvfb xauth xdotool \
        libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2 libx11-xcb1
}

need_node() { command -v npm >/dev/null || need nodejs npm; }

need_python() { python3 -c 'import ensurepip' 2>/dev/null || need python3-venv; }

# Sets CHROMIUM to the browser's command.
need_chromium() {
    local browser
    for browser in "${CHROMIUM:-chromium}" chromium-browser google-chrome; do
        if command -v "$browser" >/dev/null; then
            export CHROMIUM=$browser
            return
        fi
    done
    need chromium
    export CHROMIUM=chromium
}

# Puts godot4 and vkd3d-compiler on the path.
need_godot4() {
    if command -v apt-get >/dev/null && ! { command -v godot4 && command -v vkd3d-compiler; } >/dev/null; then
        local tools=${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/noiseloom-tools
        [ -d "$tools/bin" ] || apt_get update
        scripts/unstable_tools.sh "$tools"
        export PATH=$tools/bin:$PATH
    fi
}

npm_install() {
    [ "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ] || npm ci --silent --no-audit --no-fund --prefix "$1"
}

# Cargo picks the features of dependencies from the list of packages. So every script uses this one list, and shares one build.
cargo_test() {
    INSTA_UPDATE=${INSTA_UPDATE:-no} cargo test --locked -p noiseloom-ir -p noiseloom-raster -p noiseloom-cpu -p noiseloom -p editor-tests -p noiseloom-c "$@"
}

# Sets NOISELOOM to the program, as the tests build it.
need_program() {
    [ -n "${NOISELOOM:-}" ] || cargo_test --no-run --test program
    export NOISELOOM=${NOISELOOM:-$CARGO_TARGET_DIR/debug/noiseloom}
}
