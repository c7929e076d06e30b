"""A sampled study as its figures see it: the groups of its dataset, by scenario."""

import json
import math
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiroam.config.grid import LABEL
from epiroam.datasets.reading import open_groups
from epiroam.modelling import drawing, labels
from epiroam.numerics.arrays import FloatArray
from epiroam.report.answers.cases import LISTED
from epiroam.report.figures.remarks import Remarks
from epiroam.report.variables import inner_dims, spread_evenly

# A scenario is an index along each of some dimensions.
Scenario = dict[str, int]

_MOST_SCENARIOS = 6
_COLUMNS = 3


class Draws:
    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset
        self.groups = open_groups(Path(dataset.encoding["source"])) if "groups" in dataset.attrs else {}
        about = self.groups["weights"].attrs if "weights" in self.groups else {}
        self.inputs: list[str] = about.get("inputs", "").split()
        self.observed: list[dict[str, Any]] = json.loads(about.get("observed", "[]"))
        self._count = about.get("draws", 1)

    @property
    def summary(self) -> xr.Dataset:
        return self.groups["uncertainty"]

    def best(self, name: str) -> str:
        return str(self.summary[name].attrs["best_method"])

    def statistic(self, name: str, key: str) -> xr.DataArray:
        """By the best method."""
        return self.summary[name].sel({"method": self.best(name), "statistic": key})

    def predictions(self, dims: int) -> list[str]:
        """The observables with so many dimensions of their own that differ from draw to draw."""
        names = [str(name) for name in self.groups.get("uncertainty", ()) if name not in self.inputs]
        names = [name for name in names if len(inner_dims(self.dataset, name)) == dims]
        names = [name for name in names if (self.statistic(name, "low") < self.statistic(name, "high")).any()]
        asked = [item["observable"] for item in self.observed]
        asked += [self.groups["threshold"].attrs["observable"]] if "threshold" in self.groups else []
        return sorted(names, key=lambda name: name not in asked)

    def swept(self, group: str = "uncertainty") -> list[str]:
        grid = {LISTED, *self.dataset["status"].dims} - {"method"}
        coordinates = self.groups[group].coords
        sizes = self.groups[group].sizes
        return [dim for dim in (LISTED, *map(str, coordinates)) if dim in grid and dim in sizes]

    def scenarios(
        self, remarks: Remarks, without: str = "", most: int = _MOST_SCENARIOS, group: str = "uncertainty"
    ) -> list[tuple[str, Scenario]]:
        """A few, spread over the grid, each with a label."""
        data = self.groups[group]
        dims = [dim for dim in self.swept(group) if dim != without]
        every = [dict(zip(dims, at, strict=True)) for at in product(*(range(data.sizes[dim]) for dim in dims))]
        listed = [LABEL] if LABEL in data.coords else [key for key in data.coords if data[key].dims == (LISTED,)]
        names = [name for dim in dims if data.sizes[dim] > 1 for name in (listed if dim == LISTED else [dim])]
        if len(every) > most:
            remarks.note(f"It shows {most} of {len(every):,} scenarios; the table has all.")
        return [
            (", ".join(drawing.value_label(data.isel(every[index])[name]) for name in names), every[index])
            for index in spread_evenly(len(every), most)
        ]

    def _by_draw(self, data: xr.DataArray, scenario: Scenario) -> FloatArray:
        start = scenario.get(LISTED, 0) * self._count
        return np.asarray(
            data.isel({**scenario, "case": slice(start, start + self._count)}, missing_dims="ignore"), float
        )

    def values(self, name: str, scenario: Scenario) -> FloatArray:
        data = self.dataset[name]
        return self._by_draw(data if name in self.inputs else data.sel({"method": self.best(name)}), scenario)

    def updated(self, name: str, scenario: Scenario) -> FloatArray:
        """As the posterior has them."""
        own = self.groups["weights"].get(f"{name}_updated")
        return self.values(name, scenario) if own is None else self._by_draw(own, scenario)

    def weights(self, scenario: Scenario, kind: str = "weight") -> FloatArray:
        return self._by_draw(self.groups["weights"][kind], scenario)

    def note_methods(self, names: Sequence[str], remarks: Remarks) -> None:
        """Say whose results are shown, and pass on their flags."""
        names = [name for name in names if name not in self.inputs]
        for name in names:
            statuses = self.dataset["status"].sel({"method": self.best(name)})
            shown = self.groups["weights"]["weight"].values > 1e-3 / self._count
            if not inner_dims(self.dataset, name):
                shown = shown & self.dataset[name].sel({"method": self.best(name)}).notnull().values
            remarks.flag(self.dataset, self.best(name), statuses.values[shown], name)
        if names and self.dataset.sizes["method"] > 1:
            methods = dict.fromkeys(labels.method_name(self.dataset, self.best(name)) for name in names)
            remarks.note(f"By {' and '.join(methods)}.")
        remarks.note_gaps(self.dataset)


def panel_row(figure: Figure, count: int, legend: float = 1.4, height: float = 2.5) -> list[Axes]:
    """`legend` is the room for one, in inches."""
    columns = 2 if count == 4 else min(count, _COLUMNS)
    rows = math.ceil(count / columns)
    figure.set_size_inches((3.8 if count == 1 else 2.5 * columns) + legend, height * rows + 0.3 * (count == 1))
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def wrapped_label(variable: xr.DataArray) -> str:
    """For a narrow panel."""
    label = drawing.axis_label(variable)
    return "\n(".join(label.rsplit(" (", 1)) if len(label) > 32 else label
