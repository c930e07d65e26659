#!/usr/bin/env bash
# Adds the third-party notices to a folder, packs it as its platform expects, and prints the archive's path:
# archive.sh PACKAGE TARGET FOLDER
set -euo pipefail
python=$(command -v python3 || command -v python)
"$python" "$(dirname "$0")/notices.py" "$1" "$2" >"$3/THIRD-PARTY-NOTICES.txt"
name=$(basename "$3")
cd "$3/.."
if [[ $2 == *windows* ]]; then
    archive=$name.zip
    "$python" -m zipfile -c "$archive" "$name"
else
    archive=$name.tar.gz
    tar czf "$archive" "$name"
fi
rm -rf "$name"
echo "$PWD/$archive"
