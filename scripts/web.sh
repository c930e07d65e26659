#!/usr/bin/env bash
# Builds the editor as a static site in dist/. Any file server can serve that, from any folder.
set -euo pipefail
cd "$(dirname "$0")/.."

rm -rf dist
scripts/build_wasm.sh noiseloom-web dist editor
rm dist/*.d.ts
cp web/site/* src/editor/icon.png src/editor/fonts/unifont.otf.zlib LICENSE-* dist/
python3 scripts/notices.py noiseloom-web wasm32-unknown-unknown >dist/THIRD-PARTY-NOTICES.txt
echo "Built dist/. To try it: python3 -m http.server -d dist"
