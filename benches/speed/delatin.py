"""Runs pydelatin for the `meshes` benchmark: delatin.py HEIGHTS SIDE

HEIGHTS is a file of SIDE x SIDE 32-bit floats. Each line of standard input is an error, and the answer is the number of
triangles in a mesh within that error.
"""

import sys

import numpy as np
from pydelatin import Delatin

side = int(sys.argv[2])
heights = np.fromfile(sys.argv[1], np.float32).reshape(side, side)
print("ready", flush=True)
for line in sys.stdin:
    print(len(Delatin(heights, max_error=float(line)).triangles), flush=True)
