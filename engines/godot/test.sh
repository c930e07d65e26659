#!/usr/bin/env bash
# Installs the add-on from its zip into an empty project and into the demo, and tests both in Godot 4.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/../../scripts/common.sh"
need_graphics
need_godot4
need unzip
need_program
checkout=$PWD work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cargo fmt --manifest-path engines/godot/Cargo.toml --check
cargo clippy --locked --manifest-path engines/godot/Cargo.toml --target-dir "$CARGO_TARGET_DIR/engines" -- -D warnings
addon=$(PROFILE=dev engines/godot/package.sh "$work")

# Runs Godot, and fails unless its log has the text that is given first.
expect() {
    HOME=$work timeout 120 xvfb-run -a godot4 --audio-driver Dummy --rendering-method gl_compatibility "${@:2}" >"$work/log" 2>&1 || true
    if ! grep -q "$1" "$work/log" || grep -q 'SCRIPT ERROR' "$work/log"; then
        cat "$work/log" >&2
        exit 1
    fi
}

plane() { echo "Graph(version: 1, nodes: { \"rise\": Param(value: $1), \"out\": $2(code: \"a * p.x\", a: \"rise\") }, outputs: { \"out\": \"out\" })" >plane.ron; }

mkdir -p "$work/empty/expected"
cd "$work/empty"
unzip -q "$addon"
grep -v '^run/' "$checkout/engines/godot/demo/project.godot" >project.godot
cp "$checkout/engines/godot/tests/values.gd" .
touch expected/.gdignore
"$NOISELOOM" examples island >island.ron
changes=(island.ron --seed 7 --set ruggedness=0.6)
"$NOISELOOM" bake "${changes[@]}" --backend cpu --output height --size 33 --edges -o expected/heights.r32
"$NOISELOOM" bake "${changes[@]}" --backend cpu --material godot --size 32 -o expected/island.png
"$NOISELOOM" bake "${changes[@]}" --size 33 --mesh-error 0.01 -o expected/land.glb
"$NOISELOOM" points "${changes[@]}" --output height --spacing 0.05 -o expected/trees.csv
for rise in 0.25 0.75; do
    plane $rise Expression
    expect Godot --headless --import
    expect 'values are right' -s values.gd -- $rise
    # Godot notices a change by the file's time, in whole seconds.
    sleep 1
done
plane 0.5 Expresion
expect 'Noiseloom: .*Expresion' --headless --import
expect 'values are right' -s values.gd -- 0.75
{
    printf 'extends SceneTree\nfunc _initialize() -> void:\n\tcheck()\n\tquit()\nfunc check() -> void:\n'
    sed -n '/^```gdscript$/,/^```$/p' "$checkout/docs/godot-addon.md" | grep -v '^```' | sed 's/^/\t/'
} >manual.gd
expect '^[1-9][0-9]* trees' -s manual.gd

cp -r "$checkout/engines/godot/demo" "$work"
cd "$work/demo"
unzip -qo "$addon"
cp "$checkout/engines/godot/tests/demo.gd" .
expect Godot --headless --import
expect 'demo runs' --rendering-method forward_plus -s demo.gd -- "$CARGO_TARGET_DIR/godot-demo.png"
echo "The add-on passed. The demo's picture is $CARGO_TARGET_DIR/godot-demo.png."
