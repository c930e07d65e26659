#!/usr/bin/env bash
# Builds the Linux archive, and uses it away from the checkout with no Rust on the path.
# NOISELOOM names a program that is already built. It needs Xvfb and xdotool, which scripts/test.sh installs.
set -euo pipefail
archive=$("$(dirname "$0")/package.sh")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tar xzf "$archive" -C "$work" --strip-components=1
cd "$work"

grep -q '^egui [0-9]' THIRD-PARTY-NOTICES.txt
grep -q 'UBUNTU FONT LICENCE' THIRD-PARTY-NOTICES.txt
mkdir home
plainly=(env -i PATH=/usr/bin:/bin HOME="$work/home" XDG_RUNTIME_DIR="$work/home")
"${plainly[@]}" ./install.sh
grep -q "^Exec=\"$work/home/.local/bin/noiseloom\"" home/.local/share/applications/noiseloom.desktop
"${plainly[@]}" home/.local/bin/noiseloom bake graphs/brick_wall.ron -o wall.png --size 64 --material godot
test -s wall_orm.png
# shellcheck disable=SC2016
"${plainly[@]}" xvfb-run -a bash -c './noiseloom "$(./noiseloom link marble)" &
    trap "kill $!" EXIT
    timeout 120 xdotool search --sync --name "^shared" >/dev/null'
echo "The archive bakes, and opens the editor on a link."
