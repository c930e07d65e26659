#!/usr/bin/env bash
# Unpacks Godot 4 and vkd3d's HLSL compiler from Debian's unstable suite, since no stable one has them in a version that
# serves: unstable_tools.sh FOLDER. FOLDER/bin then starts them with their own libraries, and the system is not changed.
set -euo pipefail
mkdir -p "$1"
folder=$(realpath "$1")
[ ! -x "$folder/bin/vkd3d-compiler" ] || exit 0

# shellcheck disable=SC2016 # apt expands this one itself.
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
if [ -z "$mirror" ]; then
    echo "This needs Debian, after an apt-get update. Elsewhere, put Godot 4 on the path as godot4, and a" >&2
    echo "vkd3d-compiler of version 1.17 or later." >&2
    exit 1
fi
echo "Installing: Godot 4 and vkd3d-compiler, in $folder"
apt=$folder/apt
mkdir -p "$apt"/{lists/partial,cache/archives/partial,no-sources} "$folder"/{root,bin}
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror sid main" >"$apt/sources.list"
# With nothing listed as installed, every library that they need is fetched too.
: >"$apt/status"
apart=(-qq -o "Dir::Etc::SourceList=$apt/sources.list" -o "Dir::Etc::SourceParts=$apt/no-sources"
    -o "Dir::State::Lists=$apt/lists" -o "Dir::State::status=$apt/status" -o "Dir::Cache=$apt/cache")
apt-get "${apart[@]}" update
apt-get "${apart[@]}" install --download-only --no-install-recommends -y godot vkd3d-compiler >/dev/null
for package in "$apt"/cache/archives/*.deb; do dpkg-deb -x "$package" "$folder/root"; done
rm -r "$apt"

triplet=$(gcc -print-multiarch)
libraries=$folder/root/usr/lib/$triplet
loader=$(find "$libraries" -maxdepth 1 -name 'ld-linux*' -print -quit)
launcher() {
    # The graphics drivers are the system's, and so come last.
    printf '#!/usr/bin/env bash\nexec %q --library-path %q %q "$@"\n' "$loader" \
        "$libraries:$libraries/pulseaudio:/usr/lib/$triplet" "$folder/root/usr/bin/$1" >"$folder/bin/$2"
    chmod +x "$folder/bin/$2"
}
launcher godot godot4
launcher vkd3d-compiler vkd3d-compiler
