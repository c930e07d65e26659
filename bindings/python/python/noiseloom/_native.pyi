from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias, TypedDict, final, overload, type_check_only

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Graph", "Mesher", "Sampler", "__version__"]
__version__: str

_Path: TypeAlias = str | PathLike[str]
_Param: TypeAlias = float | str | Sequence[float]
_Field: TypeAlias = _Param | bool | Sequence[Sequence[float]] | Sequence[tuple[float, str]] | Mapping[str, _Param]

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
    @property
    def param_sets(self) -> list[str]: ...
    def apply_param_set(self, name: str) -> None: ...
    def save_param_set(self, name: str) -> None: ...
    def add(self, name: str, kind: str, /, **fields: _Field) -> str: ...
    def set(self, node: str, /, **fields: _Field) -> None: ...
    def remove(self, node: str) -> None: ...
    def set_output(self, name: str, source: str) -> None: ...
    def set_image(self, path: str, pixels: ArrayLike) -> None: ...
    def check(self) -> list[str]: ...
    @overload
    def sampler(self, output: str | None = None) -> Sampler: ...
    @overload
    def sampler(self, output: list[str] | tuple[str, ...]) -> _SamplerOfList: ...
    def mesher(self, output: str, color: str | None = None) -> Mesher: ...
    def gradient_sampler(self, output: str | None = None) -> Sampler: ...
    def export(
        self,
        target: str = "wgsl",
        prefix: str = "noise",
        *,
        gradients: bool = False,
        combined: bool = False,
        live_seed: bool = False,
        origin: bool = False,
    ) -> str: ...
    def export_to(
        self,
        path: _Path,
        target: str = "wgsl",
        prefix: str = "noise",
        *,
        gradients: bool = False,
        time: float = 0.0,
        combined: bool = False,
        live_seed: bool = False,
        origin: bool = False,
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
        tiles: Sequence[int] | None = ...,
        only_tile: Sequence[int] | None = ...,
        mesh_error: float | None = ...,
        level: float = ...,
        mesh_color: str | None = ...,
        spacing: float | None = ...,
        with_: Sequence[str] = ...,
    ) -> list[Path]: ...
    def save(self, path: _Path) -> None: ...
    def to_ron(self) -> str: ...
    def to_pack(self) -> str: ...
    def _repr_png_(self) -> bytes | None: ...

@final
class Sampler:
    @property
    def channels(self) -> int: ...
    def with_time(self, seconds: float) -> Sampler: ...
    def with_origin(self, origin: ArrayLike) -> Sampler: ...
    def with_param(self, name: str, value: _Param) -> Sampler: ...
    def with_seed(self, seed: int) -> Sampler: ...
    def with_detail(self, size: float) -> Sampler: ...
    def with_image(self, path: str, pixels: ArrayLike) -> Sampler: ...
    def with_pixel(self, width: float) -> Sampler: ...
    def with_tolerance(self, tolerance: float) -> Sampler: ...
    def deterministic(self) -> Sampler: ...
    def single_threaded(self) -> Sampler: ...
    def grid(
        self,
        size: Sequence[int],
        origin: ArrayLike | None = None,
        step: ArrayLike | None = None,
        *,
        out: NDArray[np.float32] | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
        detail: ArrayLike | None = None,
    ) -> NDArray[np.float32]: ...
    def points(
        self,
        positions: ArrayLike,
        *,
        attributes: Mapping[str, ArrayLike] | None = None,
        detail: ArrayLike | None = None,
    ) -> NDArray[np.float32]: ...
    def range(self, low: ArrayLike, high: ArrayLike) -> NDArray[np.float32]: ...
    def scatter(
        self, low: ArrayLike, high: ArrayLike, spacing: float
    ) -> tuple[NDArray[np.float64], NDArray[np.uint64]]: ...

# At run time this is a Sampler too. Its calls return a dict, with an array for each output.
@type_check_only
class _SamplerOfList:
    @property
    def channels(self) -> int: ...
    def with_time(self, seconds: float) -> _SamplerOfList: ...
    def with_origin(self, origin: ArrayLike) -> _SamplerOfList: ...
    def with_param(self, name: str, value: _Param) -> _SamplerOfList: ...
    def with_seed(self, seed: int) -> _SamplerOfList: ...
    def with_detail(self, size: float) -> _SamplerOfList: ...
    def with_image(self, path: str, pixels: ArrayLike) -> _SamplerOfList: ...
    def with_pixel(self, width: float) -> _SamplerOfList: ...
    def with_tolerance(self, tolerance: float) -> _SamplerOfList: ...
    def deterministic(self) -> _SamplerOfList: ...
    def single_threaded(self) -> _SamplerOfList: ...
    def grid(
        self,
        size: Sequence[int],
        origin: ArrayLike | None = None,
        step: ArrayLike | None = None,
        *,
        attributes: Mapping[str, ArrayLike] | None = None,
        detail: ArrayLike | None = None,
    ) -> dict[str, NDArray[np.float32]]: ...
    def points(
        self,
        positions: ArrayLike,
        *,
        attributes: Mapping[str, ArrayLike] | None = None,
        detail: ArrayLike | None = None,
    ) -> dict[str, NDArray[np.float32]]: ...
    def range(self, low: ArrayLike, high: ArrayLike) -> dict[str, NDArray[np.float32]]: ...

class _Mesh(TypedDict):
    positions: NDArray[np.float32]
    normals: NDArray[np.float32]
    uvs: NDArray[np.float32]
    colors: NDArray[np.float32]
    indices: NDArray[np.uint32]

@final
class Mesher:
    def with_origin(self, origin: Sequence[float]) -> Mesher: ...
    def heights(
        self,
        size: Sequence[int],
        origin: Sequence[float] | None = None,
        step: float | Sequence[float] | None = None,
        *,
        error: float | None = None,
    ) -> _Mesh: ...
    def surface(
        self,
        size: Sequence[int],
        origin: Sequence[float] | None = None,
        step: float | Sequence[float] | None = None,
        *,
        level: float = 0.0,
    ) -> _Mesh: ...
