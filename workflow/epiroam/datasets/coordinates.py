"""A study's parameters and groups as the coordinates of its dataset."""

from typing import Any

import numpy as np

from epiroam.config.grid import LABEL
from epiroam.config.points import AUTOMATIC, group_values, space_of
from epiroam.config.study import Study
from epiroam.datasets.collector import describe, input_attributes
from epiroam.datasets.contents import Variable
from epiroam.models import Parameters
from epiroam.numerics.arrays import Array


class Coordinates:
    """Given inputs come from the grid. The rest are noted point by point, and keep the dimensions they vary along."""

    def __init__(self, study: Study) -> None:
        self._study, self._model, grid = study, study.loaded.model, study.grid
        self._space = space_of(self._model)
        cases = {
            name: column
            for name, column in grid.cases.items()
            if not (self._space.inputs[name].notes.automatic and AUTOMATIC in column)
        }
        self._given: dict[str, tuple[Any, Any]] = {name: ((), value) for name, value in grid.fixed.items()}
        self._given |= {name: (name, values) for name, values in grid.axes.items()}
        self._given |= {name: ("case", column) for name, column in cases.items()}
        self._computed = {name: np.full(grid.size, np.nan) for name in self._space.inputs if name not in self._given}
        self._parameters = [(name, self._computed[name]) for name in self._space.parameters if name in self._computed]
        self._groups = [self._computed.get(group.name) for group in self._model.groups]

    def note(self, index: int, point: Parameters) -> None:
        for name, values in self._parameters:
            values[index] = getattr(point, name)
        for column, value in zip(self._groups, group_values(self._model, point), strict=True):
            if column is not None:
                column[index] = value

    def variables(self) -> dict[str, Variable]:
        study, sizes = self._study, self._study.grid.sizes
        variables: dict[str, Any] = {}
        if "case" in sizes:
            variables["case"] = ("case", np.arange(sizes["case"]), describe("case"))
        if study.grid.labels:
            variables[LABEL] = ("case", np.array(study.grid.labels, dtype=object), describe("label of the case"))
        for name, item in self._space.inputs.items():
            attributes = input_attributes(self._model, name, study.units)
            if name in self._given:
                dims, values = self._given[name][0], np.array(self._given[name][1])
            else:
                dims, values = _collapsed(self._computed[name].reshape(tuple(sizes.values())), list(sizes))
                values = values.astype(np.int64) if item.type is int and np.isfinite(values).all() else values
                attributes |= {"computed": 1} if "case" in dims and name not in study.grid.cases else {}
            variables[name] = (dims, values, attributes)
        return {name: Variable.of(*parts) for name, parts in variables.items()}


def _collapsed(values: Array, dims: list[str]) -> tuple[list[str], Array]:
    """Drop each dimension along which the values, where a point is not skipped, do not change."""
    for axis in reversed(range(len(dims))):
        highest, lowest = np.fmax.reduce(values, axis), np.fmin.reduce(values, axis)
        if np.allclose(highest, lowest, rtol=1e-10, atol=0, equal_nan=True):
            values, dims = np.asarray(highest), dims[:axis] + dims[axis + 1 :]
    return dims, values
