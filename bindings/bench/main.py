"""Rust, C, Python and pyfastnoiselite take turns at one grid, on one thread. `run.sh` starts this."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
from pyfastnoiselite import pyfastnoiselite as lite  # type: ignore[import-not-found, import-untyped, unused-ignore]

import noiseloom

SIDE = 2048
Job = Callable[[], float]


def program(path: str) -> Job:
    child = subprocess.Popen([path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def run() -> float:
        assert child.stdin and child.stdout
        print(file=child.stdin, flush=True)
        return float(child.stdout.readline())

    return run


def timed(call: Callable[[], object]) -> Job:
    def run() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return run


def report(name: str, job: Job, beside: str, other: Job, rounds: int) -> None:
    times = [(job(), other()) for _ in range(rounds)]
    own, ratio = statistics.median(own for own, _ in times), statistics.median(own / peer for own, peer in times)
    print(f"| {name} | {own * 1e3:.0f} | {beside} | {ratio:.2f} |")


def main() -> None:
    rust, c = program(sys.argv[1]), program(sys.argv[2])
    sampler, out = noiseloom.Graph.load("fractal.ron").sampler().single_threaded(), np.zeros((SIDE, SIDE), np.float32)
    peer = lite.FastNoiseLite()
    peer.noise_type, peer.fractal_type = lite.NoiseType.NoiseType_Perlin, lite.FractalType.FractalType_FBm
    peer.fractal_octaves, peer.frequency = 6, 1 / 256
    coordinates = np.mgrid[:SIDE, :SIDE].reshape(2, -1).astype(np.float32)
    fresh = timed(lambda: sampler.grid((SIDE, SIDE)))
    print("| From | ms | Beside | Ratio |\n|---|---|---|---|")
    report("C", c, "Rust", rust, 61)
    report("Python, with `out`", timed(lambda: sampler.grid((SIDE, SIDE), out=out)), "Rust", rust, 61)
    report("Python, to a new array", fresh, "Rust", rust, 61)
    report("Python, to a new array", fresh, "pyfastnoiselite", timed(lambda: peer.gen_from_coords(coordinates)), 7)


if __name__ == "__main__":
    main()
