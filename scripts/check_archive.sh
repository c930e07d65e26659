#!/usr/bin/env bash
# Builds the Linux archive, and uses it away from the checkout with no Rust on the path.
# Given a built program, it also lays out the archives of Windows and macOS around that, and checks their contents.
# NOISELOOM names a program that is already built. It needs Xvfb and xdotool, which scripts/test.sh installs.
set -euo pipefail
package=$(realpath "$(dirname "$0")/package.sh")
archive=$("$package")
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

[ -n "${NOISELOOM:-}" ] || exit 0
archive=$(LAYOUT=x86_64-pc-windows-msvc "$package")
python3 -m zipfile -e "$archive" windows
rm "$archive"
ls windows/*/{noiseloom.exe,"Noiseloom Editor.exe",LICENSE-MIT} >/dev/null
grep -q '^windows-sys [0-9]' windows/*/THIRD-PARTY-NOTICES.txt
archive=$(LAYOUT=aarch64-apple-darwin "$package")
mkdir macos
tar xzf "$archive" -C macos --strip-components=1
rm "$archive"
macos/noiseloom --version >/dev/null
python3 - macos/Noiseloom.app/Contents <<'END'
import pathlib, plistlib, sys
contents = pathlib.Path(sys.argv[1])
info = plistlib.loads((contents / "Info.plist").read_bytes())
assert (contents / "MacOS" / info["CFBundleExecutable"]).is_file() and info["CFBundleShortVersionString"][0].isdigit()
assert (contents / "Resources" / info["CFBundleIconFile"]).with_suffix(".icns").read_bytes().startswith(b"icns")
END
echo "The archives of Windows and macOS are laid out."
