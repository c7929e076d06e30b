"""Cut a dataset down to what one figure shows. It may be larger than memory, so it is read only once it is cut."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from epiroam.modelling import labels
from epiroam.modelling.drawing import typeset
from epiroam.numerics.arrays import Array
from epiroam.report.figures.remarks import Remarks
from epiroam.report.thinning import thinned
from epiroam.report.variables import inner_dims, is_numeric, setting_text

# The values of one method that a figure reads at most, to draw them or to choose what to draw.
_MOST_READ = 2**20
_KEPT = "_kept"


def selected(dataset: xr.Dataset, select: Mapping[str, Sequence[Any]], methods: Sequence[str] | None) -> xr.Dataset:
    """The part with these values. An axis that is left with one value becomes a scalar.

    Points that lie between the wanted ones of a group stay, until `masked` blanks them.
    """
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
            dataset = dataset.assign({_KEPT: keep & dataset.get(_KEPT, True)})
        rows = {dim: np.flatnonzero(keep.any([other for other in keep.dims if other != dim])) for dim in keep.dims}
        dataset = dataset.isel(
            {dim: kept[0] if dim == name and len(wanted) == 1 else kept for dim, kept in rows.items()}
        )
    return dataset


def masked(dataset: xr.Dataset) -> xr.Dataset:
    if _KEPT not in dataset:
        return dataset
    keep = dataset[_KEPT]
    numbers = {key: data.where(keep) for key, data in dataset.data_vars.items() if data.dtype.kind == "f"}
    return dataset.assign(numbers | {"status": dataset["status"].where(keep, "")}).drop_vars(_KEPT)


def narrowed(dataset: xr.Dataset, names: Sequence[str]) -> xr.Dataset:
    """Only these observables, with their errors and the status."""
    wanted = {*names, *(f"{name}_stderr" for name in names), "status", _KEPT}
    return dataset.drop_vars([name for name in dataset.data_vars if name not in wanted])


def _cut(data: xr.DataArray) -> dict[str, list[int]]:
    return thinned({str(dim): size for dim, size in data.sizes.items() if dim != "method"}, _MOST_READ)


def glimpse(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """An observable in memory: all of it, or of a vast one an even part, which is enough to choose by."""
    cut = _cut(dataset[name])
    data = dataset[name].isel(cut).load()
    return data.where(dataset[_KEPT].isel(cut, missing_dims="ignore")) if _KEPT in dataset else data


def loaded(dataset: xr.Dataset, lead: str, remarks: Remarks) -> xr.Dataset:
    """A `narrowed` dataset in memory, thinned if it is still too large."""
    cut = _cut(dataset[lead])
    for dim, kept in cut.items():
        remarks.note(f"{len(kept):,} of the {dataset.sizes[dim]:,} values of {meaning(dataset, dim)} are shown.")
    dataset = masked(dataset.isel(cut).load())
    remarks.note_gaps(dataset)
    return dataset


def restricted(dataset: xr.Dataset, name: str, values: Sequence[Any]) -> xr.Dataset:
    """Without the other values of the coordinate `name`, if it has but one dimension."""
    along = dataset[name]
    return dataset.isel({along.dims[0]: np.isin(along.values, values)}) if along.ndim == 1 else dataset


def meaning(dataset: xr.Dataset, name: str) -> str:
    return str(dataset[name].attrs.get("long_name") or labels.readable(name))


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


def held(dataset: xr.Dataset, observable: str, dims: Sequence[str], remarks: Remarks) -> xr.Dataset:
    """Hold curves at their end, and other dimensions at the value with most results that is nearest the middle."""
    if not dims:
        return dataset
    position: dict[str, int] = {}
    cut, filled = _cut(dataset[observable]), glimpse(dataset, observable).notnull()
    for dim in dims:
        counts = filled.sum([other for other in filled.dims if other != dim]).values
        best = np.flatnonzero(counts == counts.max())
        index = int(best[-1] if dim in inner_dims(dataset, observable) else best[len(best) // 2])
        filled, position[dim] = filled.isel({dim: index}), cut[dim][index] if dim in cut else index
    remarks.note(f"At {setting_text(dataset, position)}.")
    return dataset.isel(position)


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
    return typeset(labels.setting(coordinate.name, coordinate.attrs, value))
