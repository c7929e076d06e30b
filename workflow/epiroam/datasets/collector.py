"""Lay results out as the variables of a dataset."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from epiroam.config.points import space_of
from epiroam.datasets import status
from epiroam.datasets.contents import Contents, Variable
from epiroam.datasets.spool import Spool
from epiroam.modelling.flags import SPARED
from epiroam.modelling.interface import Method
from epiroam.modelling.registry import Loaded
from epiroam.modelling.returned import WithGaps
from epiroam.models import Derived, Estimate, Formula, Model, Observable, Result
from epiroam.numerics.arrays import Array

if TYPE_CHECKING:
    import xarray as xr


class Collector:
    """Gathers the results of each point and method, in order, and then builds the variables.

    Scalars stay in memory. Curves and samples wait in `scratch`, if that is given.
    """

    def __init__(
        self,
        loaded: Loaded,
        methods: Sequence[Method],
        points: int,
        keep_samples: bool,
        scratch: IO[bytes] | None = None,
    ) -> None:
        self._model, self._methods, self._keep_samples = loaded.model, methods, keep_samples
        self._shape = (points, len(methods))
        self.status = np.full(self._shape, status.DONE, dtype=object)
        self.replicates = np.zeros(self._shape, dtype=np.int64)
        self._arrays: dict[str, Array] = {}
        self._spools: dict[str, Spool] = {}
        self._scratch = scratch or io.BytesIO()
        # For each observable that gives an axis its positions, up to two different results.
        self._positions: dict[str, list[Array]] = {axis.positions: [] for axis in loaded.model.axes}
        for method in methods:
            for observable in loaded.reported(method):
                if not observable.dims:
                    self.scalars(observable.name)

    def scalars(self, name: str) -> Array:
        """The array, by point and method, of a scalar variable."""
        if name not in self._arrays:
            self._arrays[name] = np.full(self._shape, np.nan)
        return self._arrays[name]

    def put(self, name: str, point: int, method: int, value: Any) -> None:
        if isinstance(value, float) or np.ndim(value) == 0:
            self.scalars(name)[point, method] = value
            return
        seen = self._positions.get(name)
        if seen is not None and len(seen) < 2 and not (seen and np.array_equal(seen[0], value)):
            seen.append(np.asarray(value))
        if name not in self._spools:
            self._spools[name] = Spool(np.ndim(value), self._scratch)
        self._spools[name].put(point * len(self._methods) + method, np.asarray(value))

    def add(self, point: int, method: int, result: Result) -> None:
        self.status[point, method] = status.done(result.flag, result.gaps if isinstance(result, WithGaps) else "")
        for name, value in result.values.items():
            if not isinstance(value, Estimate):
                self.put(name, point, method, value)
                continue
            self.put(name, point, method, value.value)
            self.put(f"{name}_stderr", point, method, np.broadcast_to(value.stderr, np.shape(value.value)))
            if self._keep_samples and value.samples is not None:
                self.put(f"{name}_samples", point, method, np.moveaxis(value.samples, 0, -1))

    def dataset(self, sizes: Mapping[str, int], times: Sequence[float], units: Mapping[str, str]) -> "xr.Dataset":
        return self.contents(sizes, times, units).to_xarray()

    def contents(self, sizes: Mapping[str, int], times: Sequence[float], units: Mapping[str, str]) -> Contents:
        """The dataset, with the points folded into dimensions of these `sizes`. It has no parameters yet."""
        model, grid = self._model, (*sizes, "method")
        shape = (*sizes.values(), len(self._methods))
        layout = {
            observable.name + suffix: (observable, suffix, (*observable.dims, *extra))
            for observable in model.observables
            for suffix, extra in (("", ()), ("_stderr", ()), ("_samples", ("replicate",)))
        }
        lengths: dict[str, int] = {}
        for name, spool in self._spools.items():
            for dim, length in zip(layout[name][2], spool.shapes.max(axis=0).tolist(), strict=True):
                lengths[dim] = max(lengths.get(dim, 0), length)
        variables: dict[str, Variable] = {}
        for name, (observable, suffix, dims) in layout.items():
            attributes = _attributes(observable, suffix, units)
            if spared := [flag for flag, concerned in model.narrow_flags.items() if observable.name not in concerned]:
                attributes[SPARED] = json.dumps(spared)
            if name in self._spools:
                inner = tuple(lengths[dim] for dim in dims)
                read = self._spools[name].padded(inner)
                variables[name] = Variable((*grid, *dims), shape + inner, np.dtype(float), attributes, read)
            elif name in self._arrays:
                variables[name] = Variable.of(grid, self._arrays[name].reshape(shape), attributes)
        variables["status"] = Variable.of(
            grid, self.status.reshape(shape), describe("done, skipped or failed, and why")
        )
        if not all(isinstance(method, Formula) for method in self._methods):
            sources = " ".join(
                method.source if isinstance(method, Derived) else method.name for method in self._methods
            )
            attributes = describe("number of replicates") | {"sources": sources}
            variables["replicates"] = Variable.of(grid, self.replicates.reshape(shape), attributes)
        coordinates = self._coordinates(lengths, times, units)
        return Contents(variables, {name: Variable.of(*parts) for name, parts in coordinates.items()})

    def _coordinates(
        self, lengths: Mapping[str, int], times: Sequence[float], units: Mapping[str, str]
    ) -> dict[str, Any]:
        names = np.array([method.name for method in self._methods], dtype=object)
        roles = np.array([method.role for method in self._methods], dtype=object)
        labels = {method.name: method.label for method in self._methods if method.label}
        coordinates: dict[str, Any] = {
            "method": ("method", names, describe("method") | ({"labels": json.dumps(labels)} if labels else {})),
            "role": ("method", roles, describe("approximation, exact or simulation")),
        }
        if len(times):
            coordinates["time"] = ("time", np.array(times), describe("time", "t", self._model.time_unit, units))
        if "replicate" in lengths:
            coordinates["replicate"] = ("replicate", np.arange(lengths["replicate"]), describe("replicate"))
        for axis in self._model.axes:
            if axis.name in lengths:
                values, attributes = axis.start + np.arange(lengths[axis.name]), describe(f"index of {axis.name}")
                if len(positions := self._positions[axis.positions]) == 1:
                    values = positions[0]
                if len(positions) < 2:
                    attributes = describe(axis.description, "", axis.unit, units)
                coordinates[axis.name] = (axis.name, values, attributes)
        return coordinates


def describe(
    description: str, symbol: str = "", unit: str = "1", units: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """A variable's attributes, with the user's `units` in place of the words length and time."""
    # To a pattern's word boundary, the ² of length² is one more letter.
    named = re.sub(r"\b(length|time)(?![A-Za-z0-9_])", lambda word: (units or {}).get(word[0], word[0]), unit)
    return {"long_name": description, "units": named} | ({"symbol": symbol} if symbol else {})


def input_attributes(model: Model, name: str, units: Mapping[str, str]) -> dict[str, Any]:
    item = space_of(model).inputs[name]
    return describe(item.description, item.notes.symbol, item.notes.unit, units)


def _attributes(observable: Observable, suffix: str, units: Mapping[str, str]) -> dict[str, Any]:
    if suffix:
        wording = "standard error of the {}" if suffix == "_stderr" else "{}, by replicate"
        return describe(wording.format(observable.description), "", observable.unit, units)
    marks = {"proportion": observable.proportion, "diagnostic": observable.diagnostic}
    attributes = describe(observable.description, observable.symbol, observable.unit, units)
    attributes |= {"among": observable.among} if observable.among else {}
    return attributes | {mark: 1 for mark, present in marks.items() if present}
