"""A study's results by scenario and draw. A scenario is one combination of all that is swept and not drawn."""

import math
import os
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import IO, Any

import numpy as np

from epiroam.common.values import Value
from epiroam.config.grid import LABEL
from epiroam.config.points import Conflict
from epiroam.config.sampling import Sampling
from epiroam.config.study import Study
from epiroam.datasets import status
from epiroam.datasets.contents import Contents, Variable
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.planning.demand import Demand
from epiroam.report.variables import inner_dims, observable_names

LISTED = "listed_case"
ROLES = ("exact", "simulation", "approximation")
LOST = {"failed": status.FAILED, "skipped": status.SKIPPED, "pending": status.PENDING}

_CELLS_AT_A_TIME = 2**21


class Cases:
    """Arrays run by scenario, by method, by the cells of an observable (one for a scalar), and last by draw.

    A study without a sample has one draw. `scratch` is a file in which large observables are sorted by cell.
    """

    def __init__(self, study: Study, dataset: Contents, scratch: IO[bytes]) -> None:
        self._scratch = scratch
        self._sorted: dict[str, int] = {}
        self.study, self.dataset, grid = study, dataset, study.grid
        self.sampling = study.sampling or Sampling("", 1, {})
        self.draws, self.methods = self.sampling.size, study.method_names
        self.listed = self.sampling.listed(grid)
        self._rows = grid.sizes.get("case", 1) // self.draws
        self.sizes = ({LISTED: self._rows} if self.listed else {}) | {key: len(axis) for key, axis in grid.axes.items()}
        self.scenarios = math.prod(self.sizes.values())
        self.inputs = {name: np.array(column, float) for name, column in self.sampling.drawn(grid).items()}
        self.status = self.by_draw(dataset.by_point("status"))
        texts = self.status.astype(f"U{max(map(len, LOST.values()))}")
        self.lost = {kind: np.strings.startswith(texts, prefix) for kind, prefix in LOST.items()}
        self.done = np.strings.startswith(texts, status.DONE)
        self.observables = observable_names(dataset) if study.sampling else []
        if study.target and study.target.observable not in self.observables:
            self.observables.append(study.target.observable)
        self.scalars = [name for name in self.observables if not inner_dims(dataset, name)]

    def by_draw(self, by_point: Array) -> Array:
        rest = by_point.shape[1:]
        moved = np.moveaxis(by_point.reshape(self._rows, self.draws, -1, *rest), 1, -1)
        return moved.reshape(self.scenarios, *rest, self.draws)

    def by_point(self, by_draw: Array) -> Array:
        """An array by scenario and draw, in the shape of the study's grid."""
        moved = np.moveaxis(by_draw.reshape(self._rows, -1, self.draws), -1, 1)
        return moved.reshape(tuple(self.study.grid.sizes.values()))

    def cells(self, name: str) -> int:
        return math.prod(self.dataset.sizes[dim] for dim in inner_dims(self.dataset, name))

    def cell_parts(self, name: str) -> Iterator[slice]:
        """An observable's cells, as many at a time as fit in memory."""
        step = max(1, _CELLS_AT_A_TIME // self.status.size)
        return (slice(start, start + step) for start in range(0, self.cells(name), step))

    def values(self, name: str, cells: slice = slice(1)) -> FloatArray:
        shape, wanted = (self.dataset.points, len(self.methods)), range(self.cells(name))[cells]
        if self.cells(name) == 1 or self.dataset[name].size <= _CELLS_AT_A_TIME:
            return self.by_draw(self.dataset.by_point(name).reshape(*shape, -1)[..., cells])
        self._scratch.seek(self._sort(name) + 8 * wanted.start * self.status.size)
        by_cell = np.frombuffer(self._scratch.read(8 * len(wanted) * self.status.size)).reshape(-1, *shape)
        return self.by_draw(np.moveaxis(by_cell, 0, -1))

    def _sort(self, name: str) -> int:
        """Copy an observable, which is stored by point, to lie by cell. Returns where it starts in the file."""
        if name not in self._sorted:
            start = self._sorted[name] = self._scratch.seek(0, os.SEEK_END)
            methods, cells = len(self.methods), self.cells(name)
            for part in self.dataset.parts(_CELLS_AT_A_TIME // (methods * cells)):
                for cell, values in enumerate(self.dataset.by_point(name, part).reshape(-1, cells).T):
                    self._scratch.seek(start + 8 * (cell * self.status.size + part.start * methods))
                    self._scratch.write(values.tobytes())
        return self._sorted[name]

    def noise(self, name: str, cells: slice = slice(1)) -> FloatArray:
        """The squared standard errors: 0 for a formula, and NaN where a simulation has too few runs to tell."""
        if f"{name}_stderr" in self.dataset:
            squares = self.values(f"{name}_stderr", cells) ** 2
        else:
            squares = np.full((*self.status.shape[:2], len(range(self.cells(name))[cells]), self.draws), np.nan)
        return np.where(np.isnan(squares) & (self.replicates == 0)[:, :, None], 0.0, squares)

    @cached_property
    def replicates(self) -> Array:
        if "replicates" not in self.dataset:
            return np.zeros(self.status.shape, int)
        return self.by_draw(self.dataset.by_point("replicates"))

    @cached_property
    def runs(self) -> Array:
        """Equal for two cases that rest on the very same runs, as when they differ only in an unused input."""
        labels = np.full((self.dataset.points, len(self.methods)), -1)
        demands = [Demand(self.study, method) for method in self.study.methods]
        random = [(column, demand.keys) for column, demand in enumerate(demands) if not demand.deterministic]
        seen: dict[bytes, int] = {}
        for index, point in enumerate(self.study.points() if random else ()):
            for column, keys in () if isinstance(point, Conflict) else random:
                labels[index, column] = seen.setdefault(keys.key(point), len(seen))  # type: ignore[arg-type]
        return self.by_draw(labels)

    def reporting(self, name: str) -> list[int]:
        """The methods that report an observable, the best first. Every method has the inputs."""
        methods, loaded = self.study.methods, self.study.loaded
        able = [
            column
            for column, method in enumerate(methods)
            if name in self.inputs or any(item.name == name for item in loaded.reported(method))
        ]
        return sorted(able, key=lambda column: ROLES.index(methods[column].role))

    def best(self, name: str) -> int:
        """The best method that has a result for most cases, or else the one that has the most."""
        shares, able = self.done.mean(axis=(0, 2)), self.reporting(name)
        return next((column for column in able if shares[column] > 0.5), max(able, key=lambda column: shares[column]))

    @cached_property
    def settings(self) -> list[dict[str, Value]]:
        """What each scenario sets."""
        rows = [dict(zip(self.listed, row, strict=True)) for row in zip(*self.listed.values(), strict=True)] or [{}]
        axes = self.study.grid.axes
        return [row | dict(zip(axes, values, strict=True)) for row in rows for values in product(*axes.values())]

    def scenario_text(self, scenario: int, without: str = "") -> str:
        """As in "density = 2, start = uniform"; empty if there is but one."""
        swept = [name for name, values in (self.listed | self.study.grid.axes).items() if len(set(values)) > 1]
        given = self.settings[scenario]
        names = [name for name in swept if name != without and (name not in self.listed or not given.get(LABEL))]
        words = [
            f"{name} = {given[name]:g}" if type(given[name]) is float else f"{name} = {given[name]}" for name in names
        ]
        return ", ".join(filter(None, [str(given.get(LABEL, "")), *words]))

    def coordinates(self, *dims: str) -> dict[str, Variable]:
        """The dataset's coordinates along these dimensions."""
        found: dict[str, Any] = {name: item for name, item in self.dataset.coords.items() if name in dims}
        if "method" in dims:
            found["role"] = self.dataset["role"]
        for name, column in self.listed.items() if LISTED in dims else ():
            values = np.array(column, dtype=object if any(isinstance(value, str) for value in column) else None)
            values = np.array([str(value) for value in column], dtype=object) if values.dtype == object else values
            found[name] = Variable.of(LISTED, values, self.dataset[name].attrs)
        return found
