"""Plots eroded mountains, lit by their exact slopes: python plot_terrain.py [FILE.png]"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import noiseloom

RELIEF = 0.3


def main() -> None:
    graph = noiseloom.Graph.example("mountains")
    graph.seed = 3
    height, east, south, _ = np.moveaxis(graph.gradient_sampler("height").grid((768, 768)), -1, 0)

    normals = np.stack([-RELIEF * east, -RELIEF * south, np.ones_like(height)], axis=-1)
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    light = np.clip(normals @ np.array([-0.55, -0.55, 0.63]), 0, 1)
    colors = plt.colormaps["terrain"](0.25 + 0.75 * (height - height.min()) / np.ptp(height))[..., :3]

    figure, axes = plt.subplots(figsize=(7, 7), layout="tight")
    axes.imshow(colors * (0.25 + 0.75 * light[..., None]), extent=(0, 1, 1, 0))
    axes.contour(height, levels=8, colors="black", alpha=0.25, linewidths=0.5, extent=(0, 1, 0, 1))
    if len(sys.argv) > 1:
        figure.savefig(sys.argv[1])
    else:
        plt.show()


if __name__ == "__main__":
    main()
