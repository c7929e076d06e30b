"""A paper's checkable statements, and the means to check them against a run's datasets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epiroam.modelling.flags import reason_for
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.statistics import Estimate

if TYPE_CHECKING:
    import xarray as xr


class NotCovered(LookupError):
    """The run has no data for a claim, which is then left out of the table."""


@dataclass(frozen=True)
class Finding:
    """Our value, whether the claim holds (None if it is too close to call), our error, and a remark."""

    value: float
    holds: bool | None
    error: float | None = None
    remark: str = ""


@dataclass(frozen=True, kw_only=True)
class Claim:
    """`paper` is a short citation, `statement` says what is claimed, and `printed` is the paper's value."""

    paper: str
    statement: str
    printed: str
    check: Callable[["Evidence"], Finding]


class Evidence:
    """The datasets of one model in a run, searched by coordinates (parameters, groups, time), not by study name.

    `flags` gathers the reasons of the flagged values that it has handed out.
    """

    def __init__(self, datasets: Sequence["xr.Dataset"]) -> None:
        self.datasets = datasets
        self.flags: list[str] = []

    def at(self, method: str, observable: str, **where: Any) -> Estimate:
        """The value at the one point that matches `where`. Of several studies, the most precise is taken."""
        found = [rows for rows in self._rows(method, observable, None, where) if len(rows[1]) == 1]
        if not found:
            raise NotCovered(observable)
        _, values, errors, flags = min(found, key=lambda rows: (rows[2][0], rows[1][0]))
        self.flags += flags
        return Estimate(float(values[0]), float(errors[0]))

    def replicates(self, method: str, observable: str, **where: Any) -> int:
        """The most replicates that any study has behind the value `at` this point."""
        return int(max(runs[0] for runs, *_ in self._rows(method, observable, "replicates", where) if len(runs)))

    def along(self, method: str, observable: str, x: str, **where: Any) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Sorted `x`, values and standard errors from the study with most points (three or more) that match `where`."""
        found = [rows for rows in self._rows(method, observable, x, where) if len(set(rows[0])) == len(rows[0]) >= 3]
        if not found:
            raise NotCovered(observable)
        xs, values, errors, flags = max(found, key=lambda rows: (len(rows[0]), -rows[2].sum()))
        self.flags += flags
        order = np.argsort(xs)
        return xs[order], values[order], errors[order]

    def _rows(
        self, method: str, observable: str, x: str | None, where: dict[str, Any]
    ) -> Iterator[tuple[FloatArray, FloatArray, FloatArray, list[str]]]:
        for dataset in self.datasets:
            needed = {*where, *([x] if x else [])}
            if observable not in dataset or method not in dataset["method"] or not needed <= set(dataset.variables):
                continue
            data = dataset.sel({"method": method})
            # A dataset may be larger than memory, so it is cut down before its values are read.
            if not all(_equal(data[name], wanted).any() for name, wanted in where.items()):
                continue
            for name, wanted in where.items():
                if data[name].ndim == 1:
                    data = data.isel({data[name].dims[0]: np.flatnonzero(_equal(data[name], wanted))})
            value = data[observable]
            keep = value.notnull()
            for name, wanted in where.items():
                keep = keep & data[name].copy(data=_equal(data[name], wanted))
            error = data.get(f"{observable}_stderr", value * 0).fillna(0)
            columns = (data[x] if x else value, value, error, data.get("status", keep.astype(str)))
            xs, values, errors, statuses = (
                column.broadcast_like(keep).transpose(*keep.dims).values[keep.values] for column in columns
            )
            reasons = (reason_for(text, value.attrs) for text in dict.fromkeys(statuses.tolist()))
            yield xs, values, errors, list(filter(None, reasons))


def _equal(given: "xr.DataArray", wanted: Any) -> Array:
    return np.asarray(given.values == wanted if isinstance(wanted, str) else np.isclose(given, wanted, 1e-9, 0))
