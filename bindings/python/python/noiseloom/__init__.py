"""Noise graphs for terrain and materials, as numpy arrays, meshes, textures and shaders."""

from ._native import Graph, Mesher, Sampler, __version__
from .errors import ArgumentError, Error, FileError, TooLargeError
from .lazy import dask_array

__all__ = [
    "ArgumentError",
    "Error",
    "FileError",
    "Graph",
    "Mesher",
    "Sampler",
    "TooLargeError",
    "__version__",
    "dask_array",
]
