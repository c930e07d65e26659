"""Runs OpenCV for the `rasters` benchmark, on one thread: opencv.py MASK SIDE

MASK is a file of SIDE x SIDE bytes. Each line of standard input names a job, and is answered when that is done.
"""

import sys

import cv2
import numpy as np

cv2.setNumThreads(1)
side = int(sys.argv[2])
grey = np.fromfile(sys.argv[1], np.uint8).reshape(side, side)
inside, outside, floats = (grey > 127).astype(np.uint8), (grey <= 127).astype(np.uint8), grey.astype(np.float32)
print(cv2.__version__, flush=True)
for line in sys.stdin:
    match line.split():
        case ["distance"]:
            inner, outer = (cv2.distanceTransform(it, cv2.DIST_L2, cv2.DIST_MASK_PRECISE) for it in (inside, outside))
            np.subtract(outer, inner, out=outer)
        case ["regions"]:
            cv2.connectedComponentsWithStats(inside, connectivity=4)
        case ["blur", sigma]:
            cv2.GaussianBlur(floats, (0, 0), float(sigma))
        case _:
            sys.exit(f"there is no job {line}")
    print("done", flush=True)
