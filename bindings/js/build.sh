#!/usr/bin/env bash
# Builds the package's WebAssembly into wasm/ and its JavaScript into dist/, and gathers its licences. `npm pack` runs this.
set -euo pipefail
cd "$(dirname "$0")"
[ -x node_modules/.bin/tsc ] || npm ci --silent --no-audit --no-fund
export NOISELOOM_WITHOUT_HELP=1
NOISELOOM_SMALL=1 ../../scripts/build_wasm.sh noiseloom-js wasm sampling
../../scripts/build_wasm.sh noiseloom-js wasm exporting export
for module in sampling exporting; do
    # The glue's types are in a file of their own, so a page need not download its comments.
    sed -i.old '/^ *\/\*\*$/,/^ *\*\/$/d' "wasm/$module.js"
    rm "wasm/$module.js.old"
    echo "export default function bytes(): Uint8Array<ArrayBuffer>;" >"wasm/${module}_inline.d.ts"
    cat >"wasm/${module}_inline.js" <<END
export default function bytes() {
  const text = atob("$(base64 <"wasm/${module}_bg.wasm" | tr -d '\n')");
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}
END
done
npx tsc
# The types keep their comments for editors to show. A page need not download them.
npx tsc --removeComments --declaration false
cp ../../LICENSE-* .
python3 ../../scripts/notices.py noiseloom-js wasm32-unknown-unknown export >THIRD-PARTY-NOTICES.txt
