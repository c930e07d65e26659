#!/bin/sh
# Puts Noiseloom in your menu and on your path. It also runs from this folder as it is.
set -eu
cd "$(dirname "$0")"
data=${XDG_DATA_HOME:-$HOME/.local/share}
install -D noiseloom "$HOME/.local/bin/noiseloom"
install -D -m 644 noiseloom.png "$data/icons/hicolor/128x128/apps/noiseloom.png"
install -D -m 644 completions/noiseloom.bash "$data/bash-completion/completions/noiseloom"
mkdir -p "$data/applications"
# A desktop may not look in that folder by itself.
{ grep -v '^Exec=' noiseloom.desktop && printf 'Exec="%s" %%u\n' "$HOME/.local/bin/noiseloom"; } >"$data/applications/noiseloom.desktop"
echo "Installed $HOME/.local/bin/noiseloom"
