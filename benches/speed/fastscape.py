"""Runs fastscapelib for the `water` benchmark, on one thread: fastscape.py HEIGHTS SIDE

HEIGHTS is a file of SIDE x SIDE 32-bit floats. For each line of standard input it takes one step of stream power erosion
from those heights, with their hollows resolved, and then answers.
"""

import sys

import fastscapelib as fs
import numpy as np

side = int(sys.argv[2])
heights = np.fromfile(sys.argv[1], np.float32).reshape(side, side).astype(np.float64) * 600
grid = fs.RasterGrid.from_length([side, side], [4000.0, 4000.0], fs.NodeStatus.FIXED_VALUE)
routes = fs.FlowGraph(grid, [fs.SingleFlowRouter(), fs.MSTSinkResolver()])
eroder = fs.SPLEroder(routes, k_coef=2e-5, area_exp=0.5, slope_exp=1)
area = np.empty_like(heights)
print(fs.__version__, flush=True)
for _ in sys.stdin:
    routes.update_routes(heights)
    routes.accumulate(area, 1.0)
    eroder.erode(heights, area, 1000.0)
    print("done", flush=True)
