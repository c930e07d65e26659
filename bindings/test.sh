#!/usr/bin/env bash
# Builds each binding's package, installs it away from the checkout, and tests it there against the program's values.
# Name some of the bindings to test only those: test.sh [c] [python] [js]
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/../scripts/common.sh"
need gcc libc6-dev
need_program
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export EXPECTED=$work/expected
noiseloom=$NOISELOOM

# The code of one language on a page of the manual.
manual() { sed -n "/^\`\`\`$2\$/,/^\`\`\`\$/p" "$checkout/docs/$1.md" | grep -v '^```'; }

# The first digits of the island's height at its middle, which those pages print. Arguments go to the bake.
middle() {
    "$noiseloom" bake island --output height --backend cpu --size 1 --region 0.499,0.499,0.002,0.002 "$@" -o "$work/middle.npy" 2>/dev/null
    tail -c 4 "$work/middle.npy" | od -An -f | tr -d ' ' | cut -c 1-5
}

# Full optimisation would only make the native builds slower. The npm package keeps it, because its size is tested.
build_quickly() { export CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1; }

test_c() {
    build_quickly
    need g++ pkg-config valgrind mono-mcs mono-runtime
    mkdir "$work/prefix"
    tar xzf "$(bindings/c/package.sh)" -C "$work/prefix" --strip-components=1
    cd "$work"
    grep -q '^petgraph [0-9]' prefix/THIRD-PARTY-NOTICES.txt
    export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig LD_LIBRARY_PATH=$work/prefix/lib MONO_PATH=$work
    local source=$checkout/bindings/c strict=(-Wall -Wextra -Wpedantic -Werror) shared static
    read -ra shared <<<"$(pkg-config --cflags --libs noiseloom)"
    read -ra static <<<"$(pkg-config --cflags --libs --static noiseloom | sed 's/-lnoiseloom/-l:libnoiseloom.a/')"
    cc -std=c99 "${strict[@]}" -g "$source/tests/test.c" "${shared[@]}" -lpthread -lm -o test-shared
    cc -std=c99 "${strict[@]}" "$source/tests/test.c" "${static[@]}" -o test-static
    LD_LIBRARY_PATH='' ./test-static "$EXPECTED" "${examples[@]}"
    # The threads of its pool live until the process ends, and so does what they hold.
    valgrind -q --error-exitcode=1 --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite \
        ./test-shared "$EXPECTED" "${examples[@]}"
    c++ -x c++ "${strict[@]}" "$source/examples/chunks.c" "${shared[@]}" -o chunks
    ./chunks >chunks.txt
    grep -q 'all air' chunks.txt
    grep -q 'voxels of rock' chunks.txt
    manual c c | cc -x c "${strict[@]}" - "${shared[@]}" -o manual
    ./manual | grep "^The middle is $rugged_middle"
    mcs -warnaserror -warn:4 -out:test.exe "$source/Noiseloom.cs" "$source/tests/Test.cs"
    mono test.exe
    { echo 'using Noiseloom; class Manual { static void Main() {' && manual c csharp && echo '} }'; } >Manual.cs
    mcs -out:manual.exe "$source/Noiseloom.cs" Manual.cs
    mono manual.exe | grep "^$plain_middle"
}

test_python() {
    build_quickly
    need_python
    python3 -m venv "$work/python"
    export PATH=$work/python/bin:$PATH PYTHONDONTWRITEBYTECODE=1
    pip install --quiet --disable-pip-version-check -r bindings/python/requirements-test.txt
    ruff check --no-cache benches bindings scripts
    ruff format --no-cache --check benches bindings scripts
    bindings/python/build.sh "$work/wheels"
    cd "$work"
    pip install --quiet --disable-pip-version-check wheels/noiseloom-*-abi3-*.whl
    mypy --strict "$checkout"/bindings/python/{python/noiseloom,examples} "$checkout"/{bindings/bench/main.py,scripts/*.py}
    python -m mypy.stubtest noiseloom
    pytest -q -p no:cacheprovider "$checkout/bindings/python/tests"
}

test_js() {
    need_node
    need_chromium
    local source=$checkout/bindings/js
    cd "$source"
    npm ci --silent --no-audit --no-fund
    npm pack --silent --pack-destination "$work"
    npx eslint .
    mkdir "$work/js"
    cd "$work/js"
    echo '{ "type": "module" }' >package.json
    npm install --silent --no-audit --no-fund "$work"/noiseloom-*.tgz
    for licence in LICENSE-MIT LICENSE-APACHE; do cmp "$checkout/$licence" "node_modules/noiseloom/$licence"; done
    grep -q '^naga [0-9]' node_modules/noiseloom/THIRD-PARTY-NOTICES.txt
    ln -s "$source"/node_modules/{three,vite,vite7,playwright-core} node_modules/
    cp "$source"/tests/* "$source"/examples/terrain/* .
    manual javascript js | tee manual.js >manual.ts
    "$source/node_modules/.bin/tsc" --strict --noEmit --module nodenext --target es2022 manual.ts
    node manual.js | grep "^$rugged_middle"
    node --test --test-concurrency=1 --test-reporter=spec ./*.test.js
}

mkdir "$EXPECTED"
mapfile -t examples < <("$noiseloom" examples | cut -d' ' -f1)
for name in "${examples[@]}"; do
    "$noiseloom" bake "$name" --backend cpu --size 32 --seed 7 --resolution 64 --time 1.25 -o "$EXPECTED/$name.npy" 2>/dev/null
done
"$noiseloom" export island --target glsl -o "$EXPECTED/island.glsl"
cp tests/fixtures/deterministic.txt "$EXPECTED"
plain_middle=$(middle)
rugged_middle=$(middle --seed 7 --set ruggedness=0.6)
[ $# -gt 0 ] || set -- c python js
for language in "$@"; do
    ("test_$language")
done
