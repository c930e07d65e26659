from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias, TypedDict, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Graph", "Sampler", "__version__"]
__version__: str

_Path: TypeAlias = str | PathLike[str]
_Param: TypeAlias = float | str | Sequence[float]
_Field: TypeAlias = _Param | bool | Sequence[Sequence[float]] | Sequence[tuple[float, str]]

class _ParamInfo(TypedDict):
    name: str
    value: float | str | tuple[float, ...]
    min: float
    max: float
    note: str

@final
class Graph:
    seed: int
    tile: bool
    loop_seconds: float | None
    resolution: int
    world: tuple[float, float] | None
    extent: tuple[float, float, float, float]
    def __new__(cls) -> Graph: ...
    def __copy__(self) -> Graph: ...
    def __deepcopy__(self, _memo: object, /) -> Graph: ...
    def __setstate__(self, state: object) -> None: ...
    @staticmethod
    def load(path: _Path) -> Graph: ...
    @staticmethod
    def parse(text: str | bytes) -> Graph: ...
    @staticmethod
    def example(name: str) -> Graph: ...
    @staticmethod
    def examples() -> list[str]: ...
    @property
    def outputs(self) -> list[str]: ...
    @property
    def params(self) -> dict[str, float | str | tuple[float, ...]]: ...
    @property
    def param_info(self) -> list[_ParamInfo]: ...
    def set_param(self, name: str, value: _Param) -> None: ...
    def add(self, name: str, kind: str, /, **fields: _Field) -> str: ...
    def set(self, node: str, /, **fields: _Field) -> None: ...
    def remove(self, node: str) -> None: ...
    def set_output(self, name: str, source: str) -> None: ...
    def set_image(self, path: str, pixels: ArrayLike) -> None: ...
    def check(self) -> list[str]: ...
    def sampler(self, output: str | None = None) -> Sampler: ...
    def gradient_sampler(self, output: str | None = None) -> Sampler: ...
    def export(self, target: str = "wgsl", prefix: str = "noise", *, gradients: bool = False) -> str: ...
    def export_to(
        self,
        path: _Path,
        target: str = "wgsl",
        prefix: str = "noise",
        *,
        gradients: bool = False,
        time: float = 0.0,
    ) -> list[Path]: ...
    def bake(
        self,
        path: _Path,
        size: int | Sequence[int] | None = None,
        *,
        output: str | None = ...,
        node: str | None = ...,
        all_outputs: bool = ...,
        material: str | None = ...,
        depth: int | None = ...,
        half: bool = ...,
        range: Sequence[float] | None = ...,
        fit_range: bool = ...,
        region: Sequence[float] | None = ...,
        region_z: Sequence[float] | None = ...,
        edges: bool = ...,
        time: float = ...,
        frames: int | None = ...,
        duration: float = ...,
        columns: int | None = ...,
        samples: int = ...,
        dither: bool = ...,
        mips: bool = ...,
        compress: str | None = ...,
        legacy_dds: bool = ...,
        fit_tile: bool = ...,
        cube: bool = ...,
        tolerance: float = ...,
    ) -> list[Path]: ...
    def save(self, path: _Path) -> None: ...
    def to_ron(self) -> str: ...
    def _repr_png_(self) -> bytes | None: ...

@final
class Sampler:
    @property
    def channels(self) -> int: ...
    def with_time(self, seconds: float) -> Sampler: ...
    def with_origin(self, origin: ArrayLike) -> Sampler: ...
    def with_param(self, name: str, value: _Param) -> Sampler: ...
    def with_pixel(self, width: float) -> Sampler: ...
    def with_tolerance(self, tolerance: float) -> Sampler: ...
    def single_threaded(self) -> Sampler: ...
    def grid(
        self,
        size: Sequence[int],
        origin: ArrayLike | None = None,
        step: ArrayLike | None = None,
        *,
        out: NDArray[np.float32] | None = None,
    ) -> NDArray[np.float32]: ...
    def points(self, positions: ArrayLike) -> NDArray[np.float32]: ...
    def range(self, low: ArrayLike, high: ArrayLike) -> NDArray[np.float32]: ...
