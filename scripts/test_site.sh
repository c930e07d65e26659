#!/usr/bin/env bash
# Builds the web editor without the slow optimised link of a release, and uses it in Chromium and in Firefox.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

need_graphics
need_node
need_chromium
command -v firefox >/dev/null || need firefox-esr
need_program
WASM_PROFILE=web-test scripts/web.sh
npm_install web
cd web
xvfb-run -a node --test --test-concurrency=1 --test-reporter=spec "$@" tests/*.test.js
