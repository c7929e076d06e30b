"""A study's `explorer.js`: its values in a script, which is all that a page may load from a local folder.

Observables with the same dimensions form a table. A table that is too large is thinned, and records by how much.
"""

import base64
import json
import math
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from epiroam.datasets import status
from epiroam.datasets.contents import Contents
from epiroam.modelling import flags, labels
from epiroam.numerics.arrays import Array
from epiroam.report.thinning import thinned
from epiroam.report.variables import grid_dims, inner_dims, input_names, observable_names, varying_inputs

VALUES = "explorer.js"

# The numbers in the table of scalars, and in all other tables together.
MOST_NUMBERS = 2**22
_CELLS_AT_A_TIME = 2**20
# Longer arrays are kept to seven digits, if that loses nothing that a plot would show.
_FULL_PRECISION = 20_000


def write_values(dataset: Contents, reported: Mapping[str, Sequence[str]], path: Path) -> None:
    """`reported` lists each method's observables."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in observable_names(dataset, diagnostics=True):
        if dataset[name].size:
            groups.setdefault(tuple(inner_dims(dataset, name)), []).append(name)
    share = MOST_NUMBERS // max(1, sum(map(bool, groups)))
    methods = zip(dataset["method"].values.tolist(), dataset["role"].values.tolist(), strict=True)
    fixed = [name for name in input_names(dataset) if dataset[name].size == 1 and name != "case"]
    content = {
        "study": dataset.attrs["study"],
        "methods": [{"name": name, "role": role, "label": labels.method_name(dataset, name)} for name, role in methods],
        "order": observable_names(dataset, diagnostics=True),
        "fixed": [labels.setting(name, dataset[name].attrs, dataset[name].values.item()) for name in fixed],
        "tables": [
            _Table(dataset, names, reported, share if inner else MOST_NUMBERS).content()
            for inner, names in groups.items()
        ],
    }
    path.write_text(f"receiveStudy({json.dumps(content, separators=(',', ':'))});\n", encoding="ascii")


class _Table:
    def __init__(self, dataset: Contents, names: list[str], reported: Mapping[str, Sequence[str]], most: int) -> None:
        self._dataset, self._names = dataset, names
        self._grid, self._inner, sizes = grid_dims(dataset), inner_dims(dataset, names[0]), dataset.sizes
        self._sizes = {dim: sizes[dim] for dim in self._grid + self._inner}
        self._coordinates = [name for name in input_names(dataset) + self._inner if dataset[name].size > 1]
        columns = sum(
            1 + (f"{name}_stderr" in dataset) for name in names for listed in reported.values() if name in listed
        )
        # A coordinate of a long list of cases weighs as much as an observable.
        columns += sum(dataset[name].size * 4 > math.prod(self._sizes.values()) for name in self._coordinates)
        cut = thinned(self._sizes, max(1, most // max(1, columns)))
        self._kept = {dim: np.array(cut[dim]) if dim in cut else np.arange(size) for dim, size in self._sizes.items()}
        numbers = np.arange(dataset.points).reshape([sizes[dim] for dim in self._grid])
        self._points = self._taken(numbers, self._grid).ravel()

    def content(self) -> dict[str, Any]:
        dataset = self._dataset
        every = dataset.by_point("status")
        statuses = every[self._points]
        counts = dataset.by_point("replicates")[self._points].T if "replicates" in dataset else None
        return {
            "dims": [{"name": dim, "size": len(kept), "full": self._sizes[dim]} for dim, kept in self._kept.items()],
            "grid": self._grid,
            "inner": self._inner,
            "coordinates": [self._coordinate(name) for name in self._coordinates],
            "status": [_packed(column) for column in statuses.T],
            "replicates": [] if counts is None else [_packed(column) if column.any() else None for column in counts],
            "troubled": [_troubled(statuses), _troubled(every)] if len(statuses) < len(every) else None,
            "observables": [entry for name in self._names if any((entry := self._observable(name))["values"])],
        }

    def _taken(self, values: Array, dims: Sequence[str | None]) -> Array:
        for axis, dim in enumerate(dims):
            if dim and len(self._kept[dim]) < self._sizes[dim]:
                values = values.take(self._kept[dim], axis)
        return values

    def _coordinate(self, name: str) -> dict[str, Any]:
        variable = self._dataset[name]
        return _about(name, variable.attrs) | {
            "dims": variable.dims,
            "given": name in varying_inputs(self._dataset),
            "values": _packed(self._taken(variable.values, variable.dims)),
        }

    def _observable(self, name: str) -> dict[str, Any]:
        attrs, error = self._dataset[name].attrs, f"{name}_stderr"
        return _about(name, attrs) | {
            "diagnostic": bool(attrs.get("diagnostic")),
            "spared": json.loads(attrs.get(flags.SPARED, "[]")),
            "values": self._by_method(name),
            "errors": self._by_method(error) if error in self._dataset else [],
        }

    def _by_method(self, name: str) -> list[dict[str, Any] | None]:
        """None for a method that has no values. The variable is read a piece at a time."""
        dataset, pieces = self._dataset, []
        for part in dataset.parts(_CELLS_AT_A_TIME * dataset.points // dataset[name].size):
            wanted = self._points[slice(*np.searchsorted(self._points, [part.start, part.stop]))]
            if len(wanted):
                values = dataset.by_point(name, range(wanted[0], wanted[-1] + 1))[wanted - wanted[0]]
                pieces.append(self._taken(values, [None, None, *self._inner]))
        columns = np.concatenate(pieces).swapaxes(0, 1)
        return [None if np.isnan(column).all() else _packed(column) for column in columns]


def _about(name: str, attrs: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "name": name,
        "label": labels.quantity(name, attrs),
        "symbol": labels.symbol_text(attrs.get("symbol", "")) or labels.readable(name),
        "unit": labels.unit_text(attrs),
    }


def _troubled(statuses: Array) -> int:
    texts = statuses[statuses != status.DONE].tolist()
    return sum(text.startswith((status.FLAGGED, status.FAILED)) for text in texts)


def _packed(values: Array) -> dict[str, Any]:
    """Little-endian floats, with like bytes together, deflated and in Base64. Text is numbered, and listed once."""
    packed: dict[str, Any] = {}
    values = values.ravel()
    if values.dtype.kind not in "iuf":
        items = values.tolist()
        levels = {item: code for code, item in enumerate(dict.fromkeys(items))}
        values = np.fromiter(map(levels.__getitem__, items), np.int64, len(items))
        packed["levels"] = _deflated(json.dumps([str(level) for level in levels]).encode())
    width = 4 if values.size > _FULL_PRECISION and _fits_single(values) else 8
    planes = values.astype(f"<f{width}").view(np.uint8).reshape(-1, width).T
    return packed | {"width": width, "bytes": _deflated(planes.tobytes())}


def _fits_single(values: Array) -> bool:
    finite = values[np.isfinite(values)]
    if values.dtype.kind != "f" or not (sizes := np.abs(finite[finite != 0])).size:
        return bool(np.abs(finite).max(initial=0) <= 2**24)
    return bool(sizes.min() > 1e-37 and sizes.max() < 1e38 and np.ptp(finite) > 1e-3 * sizes.max())


def _deflated(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 1)).decode()
