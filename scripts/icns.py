"""Wraps a PNG of 128 × 128 as a macOS icon: icns.py PNG ICNS"""

import sys
from pathlib import Path


def chunk(kind: bytes, content: bytes) -> bytes:
    """The length counts the kind and itself too."""
    return kind + (8 + len(content)).to_bytes(4, "big") + content


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(chunk(b"icns", chunk(b"ic07", Path(sys.argv[1]).read_bytes())))
