"""A dataset on its way to disk. It is laid out as in xarray, which assembling does not import."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from epiroam.numerics.arrays import Array

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Variable:
    """`read(start, stop)` gives that range of the values in C order. They need never be in memory all at once."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    attrs: dict[str, Any]
    read: Callable[[int, int], Array]

    @classmethod
    def of(cls, dims: Any, values: Any, attrs: dict[str, Any]) -> "Variable":
        array = np.asarray(values)
        array = array.astype(object) if array.dtype.kind == "T" else array
        flat, named = array.reshape(-1), (dims,) if isinstance(dims, str) else tuple(dims)
        return cls(named, array.shape, array.dtype, attrs, lambda start, stop: flat[start:stop])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def values(self) -> Array:
        return self.read(0, self.size).reshape(self.shape)


@dataclass(frozen=True)
class Contents:
    data_vars: dict[str, Variable]
    coords: dict[str, Variable]
    attrs: dict[str, Any] = field(default_factory=dict)
    groups: dict[str, "Contents"] = field(default_factory=dict)

    @classmethod
    def of(cls, dataset: "xr.Dataset") -> "Contents":
        data_vars, coords = (
            {str(name): Variable.of(item.dims, item.values, item.attrs) for name, item in part.items()}
            for part in (dataset.data_vars, dataset.coords)
        )
        return cls(data_vars, coords, dataset.attrs)

    def to_xarray(self) -> "xr.Dataset":
        import xarray as xr

        data_vars, coords = (
            {name: (item.dims, item.values, item.attrs) for name, item in part.items()}
            for part in (self.data_vars, self.coords)
        )
        return xr.Dataset(data_vars, coords, self.attrs)

    @property
    def variables(self) -> dict[str, Variable]:
        return self.data_vars | self.coords

    @property
    def sizes(self) -> Mapping[str, int]:
        return {dim: size for item in self.variables.values() for dim, size in zip(item.dims, item.shape, strict=True)}

    def __getitem__(self, name: str) -> Variable:
        return self.data_vars[name] if name in self.data_vars else self.coords[name]

    def __contains__(self, name: str) -> bool:
        return name in self.data_vars or name in self.coords

    @property
    def points(self) -> int:
        return math.prod(self["status"].shape[:-1])

    def by_point(self, name: str, part: range | None = None) -> Array:
        """A data variable at these points, or at all: by point, by method, and then by its own dimensions."""
        variable, part = self[name], range(self.points) if part is None else part
        shape = variable.shape[len(self["status"].dims) - 1 :]
        each = math.prod(shape)
        return variable.read(part.start * each, part.stop * each).reshape(len(part), *shape)

    def parts(self, points: int) -> list[range]:
        """All the points, so many at a time."""
        every, step = range(self.points), max(1, points)
        return [every[start : start + step] for start in every[::step]]
