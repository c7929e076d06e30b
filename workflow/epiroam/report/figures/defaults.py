"""Choose figures for a study that names none."""

from typing import Any

import xarray as xr

from epiroam.models import Model
from epiroam.report.figures.frames import distinct, glimpse, suits_log
from epiroam.report.variables import grid_dims, inner_dims, is_numeric, observable_names, varying_inputs

_MOST_OF_A_KIND = 3
# With more values than this along each of two inputs, lines would show too few of them.
_DENSE = 12
_FEW_POINTS = 6


def own_figures(dataset: xr.Dataset, model: Model) -> list[dict[str, Any]]:
    """The model's drawings that suit this dataset."""
    if dataset["status"].size > _FEW_POINTS * dataset.sizes["method"]:
        return []
    return [{"kind": item.name, "name": item.name} for item in model.drawings if item.default_with in dataset]


def default_figures(dataset: xr.Dataset) -> list[dict[str, Any]]:
    """The leading scalars and curves, and a map of the first scalar if the grid is dense."""
    scalars: list[str] = []
    curves: list[str] = []
    logarithmic, leading = set(), True
    for name in observable_names(dataset):
        inner = inner_dims(dataset, name)
        kind = curves if inner else scalars
        if len(inner) > 1 or len(kind) == _MOST_OF_A_KIND or (data := glimpse(dataset, name)).isnull().all():
            continue
        if leading or _varies(data, inner or [dim for dim in grid_dims(dataset) if data.sizes[dim] > 1]):
            kind.append(name)
            if not inner and grid_dims(dataset) and suits_log(data.values):
                logarithmic.add(name)
        leading = False
    figures: list[dict[str, Any]] = []
    for name in scalars + curves:
        scale = "log" if name in logarithmic else "linear"
        figures.append({"kind": "line", "name": name, "y": [name], "yscale": scale})
    lengths = {
        name: len(distinct(dataset[name].values)) for name in varying_inputs(dataset) if is_numeric(dataset[name])
    }
    dense = sorted((name for name in lengths if lengths[name] > _DENSE), key=lambda name: -lengths[name])
    if scalars and len(dense) > 1:
        figures.append({"kind": "map", "name": f"{scalars[0]}-map", "value": scalars[0], "x": dense[0], "y": dense[1]})
    return figures


def _varies(data: xr.DataArray, dims: list[str]) -> bool:
    """Whether it changes along every dimension that its figure would show; otherwise its lines are flat or coincide."""
    return all((data.max(dim) > data.min(dim)).any() for dim in dims)
