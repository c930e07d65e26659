#!/usr/bin/env bash
# Makes the node reference, the pages of the standard library and the gallery, and the manual's pictures.
# It needs ImageMagick and a graphics driver. NOISELOOM names a program that is already built.
set -euo pipefail
cd "$(dirname "$0")/.."
read -ra noiseloom <<<"${NOISELOOM:-cargo run --quiet --release --}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

bake() { "${noiseloom[@]}" bake --backend cpu --depth 8 --samples 2 "$@"; }

"${noiseloom[@]}" nodes --markdown >docs/nodes.md
bake src/nodes/pictures.ron --all-outputs --size 96 --time 1.3 -o docs/images/nodes/node.png

mkdir -p docs/images/choices docs/images/library
echo 'Graph(version: 1, nodes: { "out": Hash }, outputs: { "out": "out.color" })' | bake - --size 4x3 -o docs/images/choices/texels.png
grep -o 'images/choices/[A-Za-z0-9_.]*png' docs/nodes.md | while read -r file; do
    IFS=. read -r kind field choice _ <<<"${file##*/}"
    bake docs/choices.ron --output "$kind" --set "$kind.$field=$choice" --size 72 -o "docs/$file"
done

"${noiseloom[@]}" nodes --library-markdown >docs/library.md
for file in std/*.ron; do
    name=$(basename "$file" .ron)
    if grep -q '^    world:' "$file"; then
        "${noiseloom[@]}" render "$file" --size 512x384 --zoom 1.2 --no-water -o "$work/std.png"
    elif grep -q '^    outputs: { "material"' "$file"; then
        "${noiseloom[@]}" render "$file" --size 384 --zoom 1.15 -o "$work/std.png"
    else
        bake "$file" --size 384 -o "$work/std.png"
    fi
    convert "$work/std.png" -alpha off -resize 50% -strip -quality 85 "docs/images/library/$name.jpg"
done

{
    printf '# Gallery\n\n<!-- Made by scripts/pictures.sh. -->\n\n'
    printf 'Each is built in: `noiseloom NAME` opens it, and `noiseloom examples NAME` prints it.\n\n| | Name | |\n|---|---|---|\n'
    "${noiseloom[@]}" examples | while read -r name description; do
        # What has a height is shown in 3D, apart from the planet, whose height is that of a map.
        if "${noiseloom[@]}" check "$name" | grep -q '^  "height":' && [ "$name" != planet ]; then
            "${noiseloom[@]}" render "$name" --size 384 -o "$work/$name.png"
            mogrify -resize 192 "$work/$name.png"
        else
            bake "$name" --size 192 -o "$work/$name.png"
        fi
        convert "$work/$name.png" -alpha off -strip -quality 85 "docs/images/gallery/$name.jpg"
        echo "| ![](images/gallery/$name.jpg) | [$name](../graphs/$name.ron) | $description |"
    done
} >docs/gallery.md
convert "$work"/{brick_wall,mountains,rusted_metal,fire,island,pebbles,nebula}.png +append -strip -quality 85 docs/images/strip.jpg

mkdir -p docs/images/recipes
for name in $(sed -n 's|^!\[\](images/recipes/\(.*\)\.jpg)$|\1|p' docs/recipes.md); do
    nodes=$(sed -n "\|recipes/$name.jpg|,/^\`\`\`$/p" docs/recipes.md | grep '^"')
    if [ "$name" = planet ]; then size=320x160; else size=160; fi
    echo "Graph(version: 1, nodes: { $nodes }, outputs: { \"out\": \"out\" })" | bake - --size "$size" -o "$work/recipe.png"
    convert "$work/recipe.png" -background black -alpha remove -strip -quality 85 "docs/images/recipes/$name.jpg"
done

for name in brick_wall:480 rusted_metal:480 mountains:720; do
    "${noiseloom[@]}" render "${name%:*}" --size "${name#*:}x480" -o "$work/lit_${name%:*}.png"
done
convert "$work"/lit_{brick_wall,rusted_metal,mountains}.png +append -resize 1120 -strip -quality 85 docs/images/lit.jpg
for name in mossy_wall worn_planks wicker_basket snowy_path; do
    "${noiseloom[@]}" render "$name" --body plane --size 640x560 --tilt 52 --turn 12 --zoom 1.45 -o "$work/part_$name.png"
done
convert "$work"/part_{mossy_wall,worn_planks,wicker_basket,snowy_path}.png +append -resize 1500 -strip -quality 85 docs/images/parts.jpg
for name in cracked_pavement embossed_logo photo_gravel; do
    "${noiseloom[@]}" render "$name" --body plane --size 560x420 --zoom 1.3 -o "$work/raster_$name.png"
done
convert "$work"/raster_{cracked_pavement,embossed_logo,photo_gravel}.png +append -resize 1120 -strip -quality 85 docs/images/rasters.jpg
for name in river_island:1.5 alpine_range:1.3 badlands:1.7; do
    "${noiseloom[@]}" render "${name%:*}" --size 800x600 --zoom "${name#*:}" --tilt 38 -o "$work/land_${name%:*}.png"
done
convert "$work"/land_{river_island,alpine_range,badlands}.png +append -resize 1500 -strip -quality 85 docs/images/terrains.jpg
"${noiseloom[@]}" render mountains --size 896x512 --tilt 24 --zoom 1.15 -o "$work/wide.png"
convert "$work/wide.png" -alpha off -strip -quality 85 docs/images/mountains.jpg
bake cells --size 192 --output rock -o "$work/open.png"
bake cells --size 192 --output rock --tile -o "$work/tiled.png"
montage "$work"/{open,open,tiled,tiled,open,open,tiled,tiled}.png -tile 4x2 -geometry +0+0 "$work/both.png"
convert "$work/both.png" -normalize -strip -quality 85 docs/images/tiling.jpg
bake lava --size 160 --frames 5 --columns 5 -o "$work/loop.png"
convert "$work/loop.png" -strip -quality 85 docs/images/loop.jpg
