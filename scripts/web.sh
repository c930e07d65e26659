#!/usr/bin/env bash
# Builds the editor as a static site in dist/. Any file server can serve that, from any folder.
set -euo pipefail
cd "$(dirname "$0")/.."

rm -rf dist
scripts/build_wasm.sh noiseloom-web dist editor
rm dist/*.d.ts
cp web/site/* src/editor/icon.png src/editor/widgets/fonts/unifont.otf.zlib LICENSE-* dist/
python3 scripts/notices.py noiseloom-web wasm32-unknown-unknown >dist/THIRD-PARTY-NOTICES.txt
bytes=$(for file in dist/*; do gzip -c "$file"; done | wc -c)
if [ "${WASM_PROFILE:-web}" = web ] && [ "$bytes" -gt 6000000 ]; then
    echo "The site is $bytes bytes gzipped, which passes its budget of 6 MB." >&2
    exit 1
fi
echo "Built dist/, which is $bytes bytes gzipped. To try it: python3 -m http.server -d dist"
