"""Cut a dataset down to what one figure shows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from epiroam.modelling.drawing import value_label
from epiroam.numerics.arrays import Array
from epiroam.report.variables import inner_dims, is_numeric, place_text


def selected(dataset: xr.Dataset, select: Mapping[str, Sequence[Any]], methods: Sequence[str] | None) -> xr.Dataset:
    """The part with these values. An axis that is left with one value becomes a scalar."""
    if methods:
        dataset = dataset.isel(method=np.isin(dataset["method"].values.tolist(), methods))
    for name, wanted in select.items():
        given = dataset[name]
        matches = [
            np.isclose(given, value, 1e-9, 0) if is_numeric(given) else given.values == value for value in wanted
        ]
        keep = xr.DataArray(np.any(matches, axis=0), dims=given.dims)
        if not keep.any():
            raise ValueError(f"select: no point has {name} = {', '.join(map(str, wanted))}")
        if keep.ndim > 1:
            numbers = {key: data.where(keep) for key, data in dataset.data_vars.items() if data.dtype.kind == "f"}
            dataset = dataset.assign(numbers)
        rows = {dim: np.flatnonzero(keep.any([other for other in keep.dims if other != dim])) for dim in keep.dims}
        dataset = dataset.isel(
            {dim: kept[0] if dim == name and len(wanted) == 1 else kept for dim, kept in rows.items()}
        )
    return dataset


def free_dims(dataset: xr.Dataset, observable: str, roles: Sequence[str]) -> list[str]:
    """The observable's dimensions that none of the coordinates in `roles` runs along, longest first.

    A coordinate with several dimensions, as a group may have, takes the longest that no other role has taken.
    """
    free = [str(dim) for dim in dataset[observable].dims if dim != "method" and dataset.sizes[dim] > 1]
    free.sort(key=lambda dim: -dataset.sizes[dim])
    for name in sorted(roles, key=lambda name: dataset[name].ndim):
        if taken := [dim for dim in free if dim in dataset[name].dims]:
            free.remove(taken[0])
    return free


def held(dataset: xr.Dataset, observable: str, dims: Sequence[str]) -> tuple[xr.Dataset, str]:
    """Hold curves at their end, and other dimensions at the value with most results that is nearest the middle."""
    position: dict[str, int] = {}
    for dim in dims:
        filled = dataset[observable].isel(position).notnull()
        counts = filled.sum([other for other in filled.dims if other != dim]).values
        best = np.flatnonzero(counts == counts.max())
        position[dim] = int(best[-1] if dim in inner_dims(dataset, observable) else best[len(best) // 2])
    part = dataset.isel(position)
    notes = [
        place_text(dataset, {dim: index}) if dim == "case" else value_label(part[dim])
        for dim, index in position.items()
    ]
    return part, ", ".join(notes)


def flat(variable: xr.DataArray, like: xr.DataArray) -> Array:
    """A variable's values at each cell of `like`."""
    return np.asarray(variable.variable.set_dims(dict(like.sizes)).values.ravel())


def distinct(values: Array) -> list[Any]:
    """Numbers in order; text in the order in which it first appears."""
    if values.dtype.kind in "iuf":
        return list(np.unique(values[~np.isnan(values)]).tolist())
    return list(dict.fromkeys(values.tolist()))


def suits_log(values: Array) -> bool:
    """Whether the values span a decade and a half, and are more evenly spaced in their logarithm."""
    if values.dtype.kind not in "iuf":
        return False
    steps = np.unique(values[np.isfinite(values)])
    if len(steps) < 3 or steps[0] <= 0 or steps[-1] < 30 * steps[0]:
        return False
    middle = np.median(steps)
    return bool(
        abs(np.log(middle / steps[0]) / np.log(steps[-1] / steps[0]) - 0.5)
        < abs((middle - steps[0]) / np.ptp(steps) - 0.5)
    )


def label_of(coordinate: xr.DataArray, value: Any) -> str:
    return value_label(xr.DataArray(value, name=coordinate.name, attrs=coordinate.attrs))
