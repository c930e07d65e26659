"""Prints the licences of all that a package is built from: notices.py PACKAGE TARGET [FEATURES]"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

# The last three are the licences of the built-in fonts.
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|notice|[ou]fl|hack-regular\.txt|.*-mit-license", re.IGNORECASE)
EDITORS = ("noiseloom", "noiseloom-web")


def cargo(*arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, encoding="utf-8"
    ).stdout


def main(root: str, target: str, features: str = "") -> None:
    chosen = ["--package", root, "--target", target, "--features", features]
    tree = cargo("tree", *chosen, "--edges", "normal,no-proc-macro", "--prefix", "none")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    lines = ["Noiseloom is built from these packages. The texts of their licences follow the list.", ""]
    users: defaultdict[str, list[str]] = defaultdict(list)
    for package in json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]:
        if package["source"] and (package["name"], f"v{package['version']}") in used:
            title, folder = f"{package['name']} {package['version']}", Path(package["manifest_path"]).parent
            lines.append(f"{title}: {package['license']}. {package['repository'] or ''}".strip())
            for file in sorted([*folder.iterdir(), *folder.glob("fonts/*.txt")]):
                if file.is_file() and LICENCE_FILE.match(file.name):
                    users[file.read_text(encoding="utf-8", errors="replace").strip()].append(title)
    if root in EDITORS:
        licence = Path(__file__).parents[1] / "src/editor/widgets/fonts/UNIFONT-LICENSE.txt"
        users[licence.read_text(encoding="utf-8").strip()].append("GNU Unifont")
    for text, titles in users.items():
        lines += ["", "=" * 80, ", ".join(titles), "=" * 80, "", text]
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
