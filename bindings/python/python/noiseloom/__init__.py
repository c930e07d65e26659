"""Noise graphs for terrain and materials, as numpy arrays, textures and shaders."""

from ._native import Graph, Sampler, __version__
from .errors import ArgumentError, Error, FileError, TooLargeError

__all__ = ["ArgumentError", "Error", "FileError", "Graph", "Sampler", "TooLargeError", "__version__"]
