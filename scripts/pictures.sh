#!/usr/bin/env bash
# Makes the node reference, the gallery page, their pictures and those of the recipes. It needs ImageMagick.
# NOISELOOM names a program that is already built.
set -euo pipefail
cd "$(dirname "$0")/.."
read -ra noiseloom <<<"${NOISELOOM:-cargo run --quiet --release --}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

bake() { "${noiseloom[@]}" bake --backend cpu --depth 8 --samples 2 "$@"; }

"${noiseloom[@]}" nodes --markdown >docs/nodes.md
bake src/nodes/pictures.ron --all-outputs --size 96 --time 1.3 -o docs/images/nodes/node.png

{
    printf '# Gallery\n\n<!-- Made by scripts/pictures.sh. -->\n\n'
    printf 'Each is built in: `noiseloom NAME` opens it, and `noiseloom examples NAME` prints it.\n\n| | Name | |\n|---|---|---|\n'
    "${noiseloom[@]}" examples | while read -r name description; do
        bake "$name" --size 192 -o "$work/$name.png"
        convert "$work/$name.png" -alpha off -strip -quality 85 "docs/images/gallery/$name.jpg"
        echo "| ![](images/gallery/$name.jpg) | [$name](../graphs/$name.ron) | $description |"
    done
} >docs/gallery.md
convert "$work"/{cloudy_sky,fire,caustics,island,cracked_mud,stained_glass,nebula}.png +append -strip -quality 85 docs/images/strip.jpg

mkdir -p docs/images/recipes
for name in $(sed -n 's|^!\[\](images/recipes/\(.*\)\.jpg)$|\1|p' docs/recipes.md); do
    nodes=$(sed -n "\|recipes/$name.jpg|,/^\`\`\`$/p" docs/recipes.md | grep '^"')
    if [ "$name" = planet ]; then size=320x160; else size=160; fi
    echo "Graph(version: 1, nodes: { $nodes }, outputs: { \"out\": \"out\" })" | bake - --size "$size" -o "$work/recipe.png"
    convert "$work/recipe.png" -background black -alpha remove -strip -quality 85 "docs/images/recipes/$name.jpg"
done

bake mountains --size 896x384 --region -0.2,0.1,1.4,0.6 -o "$work/wide.png"
convert "$work/wide.png" -alpha off -strip -quality 85 docs/images/mountains.jpg
bake cells --size 192 --output rock -o "$work/open.png"
bake cells --size 192 --output rock --tile -o "$work/tiled.png"
montage "$work"/{open,open,tiled,tiled,open,open,tiled,tiled}.png -tile 4x2 -geometry +0+0 "$work/both.png"
convert "$work/both.png" -normalize -strip -quality 85 docs/images/tiling.jpg
bake lava --size 160 --frames 5 --columns 5 -o "$work/loop.png"
convert "$work/loop.png" -strip -quality 85 docs/images/loop.jpg
