"""Find one's way around a study's dataset. Assembling uses this too, so it does not import xarray."""

from typing import TYPE_CHECKING, Any

import numpy as np

from epiroam.modelling.cases import Labelled, case_inputs
from epiroam.modelling.labels import setting

if TYPE_CHECKING:
    import xarray as xr

_BOOKKEEPING = ("status", "replicates")


def grid_dims(dataset: Labelled) -> list[str]:
    return [str(dim) for dim in dataset["status"].dims if dim != "method"]


def inner_dims(dataset: Labelled, name: str) -> list[str]:
    """An observable's own dimensions, such as time."""
    return [str(dim) for dim in dataset[name].dims if dim not in dataset["status"].dims]


def input_names(dataset: Labelled) -> list[str]:
    """The coordinates that describe a point: its case, label, parameters and groups."""
    grid = set(grid_dims(dataset))
    return [str(name) for name, coordinate in dataset.coords.items() if set(coordinate.dims) <= grid]


def varying_inputs(dataset: Labelled) -> list[str]:
    """The coordinates that tell points apart, without those that follow from the axes."""
    return case_inputs(dataset) + [dim for dim in grid_dims(dataset) if dim != "case"]


def observable_names(dataset: Labelled, diagnostics: bool = False) -> list[str]:
    """In the model's order."""
    names = [str(name) for name in dataset.data_vars if name not in _BOOKKEEPING]
    names = [name for name in names if not name.endswith(("_stderr", "_samples"))]
    return [name for name in names if diagnostics or not dataset[name].attrs.get("diagnostic")]


def scalar_names(dataset: Labelled) -> list[str]:
    return [name for name in observable_names(dataset) if not inner_dims(dataset, name)]


def position_of(dataset: Labelled, point: int) -> dict[str, int]:
    """A point's index along each dimension of the grid."""
    indices = np.unravel_index(point, dataset["status"].shape[:-1])
    return dict(zip(grid_dims(dataset), map(int, indices), strict=True))


def is_numeric(variable: "xr.DataArray") -> bool:
    return variable.dtype.kind in "iuf"


def spread_evenly(count: int, most: int) -> list[int]:
    """At most `most` of the indices below `count`, with both ends."""
    return sorted({round(index) for index in np.linspace(0, count - 1, min(count, most)).tolist()})


def number_text(value: object, digits: int = 6) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def values_at(dataset: Labelled, name: str, position: dict[str, int]) -> Any:
    """An array with what a variable has at a position along some dimensions."""
    variable = dataset[name]
    return variable.values[(*(position.get(dim, slice(None)) for dim in variable.dims), ...)]


def place_text(dataset: Labelled, position: dict[str, int]) -> str:
    """A position along some dimensions, as in "overlap = 5, time = 100"."""
    names = [*varying_inputs(dataset), *(dim for dim in position if dim not in dataset["status"].dims)]
    values = {name: values_at(dataset, name, position) for name in names}
    return ", ".join(f"{name} = {number_text(value.item())}" for name, value in values.items() if value.size == 1)


def setting_text(dataset: Labelled, position: dict[str, int]) -> str:
    """A position along some dimensions as a label, as in "m = 5 sites, t = 100 steps". A named case needs no more."""
    names = ["label"] if "label" in dataset.coords else case_inputs(dataset)
    names = [name for name in names if "case" in position] + [dim for dim in position if dim != "case"]
    values = {name: values_at(dataset, name, position).item() for name in names}
    return ", ".join(setting(name, dataset[name].attrs, value) for name, value in values.items())
