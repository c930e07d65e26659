"""Lazy Dask arrays of a graph's output, for worlds that outgrow one machine."""

import importlib
import pickle
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Graph, Sampler
from .errors import ArgumentError

# A worker's threads wait for one of them to compile the graph and compute its rasters.
_compiling = threading.Lock()


def _compile(pickled: bytes, output: str | None, time: float) -> Sampler:
    graph: Graph = pickle.loads(pickled)
    # Dask already runs a task on each core.
    return graph.sampler(output).with_time(time).single_threaded()


_sampler: Callable[[bytes, str | None, float], Sampler] = lru_cache(maxsize=4)(_compile)


def _block(
    pickled: bytes,
    output: str | None,
    time: float,
    origin: NDArray[np.float64],
    steps: NDArray[np.float64],
    block_info: dict[Any, Any],
) -> NDArray[np.float32]:
    with _compiling:
        sampler = _sampler(pickled, output, time)
    starts, ends = np.array(block_info[None]["array-location"][: len(steps)][::-1]).T
    corner = origin.copy()
    corner[: len(steps)] += starts * steps
    # This far out a bake measures from an origin too, because 32-bit positions would be coarser than the samples.
    if (np.abs(corner[: len(steps)]) > 65536 * np.abs(steps)).any():
        sampler, corner = sampler.with_origin(corner.tolist()), np.zeros(3)
    return sampler.grid((ends - starts).tolist(), corner.tolist(), steps.tolist())


def dask_array(
    graph: Graph,
    output: str | None,
    size: Sequence[int],
    origin: Sequence[float] | None = None,
    step: float | Sequence[float] | None = None,
    *,
    chunks: int | Sequence[int] | None = None,
    time: float = 0.0,
) -> Any:
    """Returns the array of `graph.sampler(output).grid(size, origin, step)` as a Dask array, which samples nothing yet.

    `chunks` is the size of a block, with its sides in the order of `size`. It needs the package `dask`.
    """
    # Dask is optional, and has too few annotations to be checked.
    dask: Any = importlib.import_module("dask")
    array: Any = importlib.import_module("dask.array")

    if len(size) not in (2, 3) or min(size) < 1:
        raise ArgumentError(f"`size` is (width, height) or (width, height, depth), each 1 or more, and not {size}")
    # One sample shows any error in the graph or the arguments now, and not later on a worker.
    channels = graph.sampler(output).grid([1] * len(size), origin, step).shape[len(size) :]
    steps = np.resize(np.asarray(1 / size[0] if step is None else step, np.float64), len(size))
    corner = np.append(np.asarray((0, 0) if origin is None else origin, np.float64), 0)[:3]
    sides = np.resize(chunks if chunks is not None else 2048 if len(size) == 2 else 128, len(size))
    if sides.min() < 1:
        raise ArgumentError(f"each side of `chunks` is 1 or more, and not {chunks}")
    blocks = array.core.normalize_chunks((*sides[::-1].tolist(), *channels), (*size[::-1], *channels))
    # As a task of its own, the graph is sent to each worker once.
    pickled = dask.delayed(pickle.dumps(graph), pure=True)
    meta = np.empty((0,) * len(blocks), np.float32)
    return array.map_blocks(_block, pickled, output, time, corner, steps, chunks=blocks, meta=meta)
