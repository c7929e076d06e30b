"""What the papers say, what we find beyond that, and the means to check both against a run's datasets."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from epiroam.modelling.flags import reason_for
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.statistics import Estimate

if TYPE_CHECKING:
    import xarray as xr


class NotCovered(LookupError):
    """The run has no data for a claim, which is then left out of the table."""


REPRODUCED = "reproduced"
UNDER_CONVENTION = "reproduced under a convention"
MISPRINT = "a misprint in our copy"
NOT_REPRODUCED = "not reproduced"
UNTOLD = "cannot be told"
VERDICTS = (REPRODUCED, UNDER_CONVENTION, MISPRINT, NOT_REPRODUCED, UNTOLD)


@dataclass(frozen=True)
class Outcome:
    """Our value, whether it bears the claim out (None if that cannot be told), its standard error, and a remark."""

    value: float
    holds: bool | None = None
    error: float | None = None
    remark: str = ""


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A test of our own on a paper's model. The paper makes no such claim, so it gets no verdict."""

    paper: str
    statement: str
    check: Callable[["Evidence"], Outcome]


@dataclass(frozen=True, kw_only=True)
class Claim(Finding):
    """Something that a paper says at `place`, in the words or with the number `printed`, tested as it is meant.

    `convention` names what we had to add to the text to reproduce it. With `misprint`, the check holds if the text as
    printed fails and the evident correction does not.
    """

    place: str
    printed: str
    convention: str = ""
    misprint: bool = False

    def verdict(self, outcome: Outcome) -> str:
        if not outcome.holds:
            return UNTOLD if outcome.holds is None else NOT_REPRODUCED
        return MISPRINT if self.misprint else UNDER_CONVENTION if self.convention else REPRODUCED


class _Rows(NamedTuple):
    xs: FloatArray
    values: FloatArray
    errors: FloatArray
    flags: set[str]


class Evidence:
    """The datasets of one model in a run, searched by coordinates (parameters, groups, time), not by study name.

    `flags` gathers the reasons of the flagged values that it has handed out.
    """

    def __init__(self, datasets: Sequence["xr.Dataset"]) -> None:
        self.datasets = datasets
        self.flags: set[str] = set()

    def at(self, method: str, observable: str, **where: Any) -> Estimate:
        """The value at the one point that matches `where`. Of several studies, the most precise is taken."""
        found = [rows for rows in self._rows(method, observable, None, where) if len(rows.values) == 1]
        if not found:
            raise NotCovered(observable)
        best = min(found, key=lambda rows: rows.errors[0])
        self.flags |= best.flags
        return Estimate(float(best.values[0]), float(best.errors[0]))

    def value(self, method: str, observable: str, **where: Any) -> float:
        return float(self.at(method, observable, **where).value)

    def replicates(self, method: str, observable: str, **where: Any) -> int:
        """The most replicates that any study has behind the value `at` this point."""
        return int(max(rows.xs[0] for rows in self._rows(method, observable, "replicates", where) if len(rows.xs)))

    def along(self, method: str, observable: str, x: str, **where: Any) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Sorted `x`, values and standard errors from the study with most points (three or more) that match `where`."""
        found = [rows for rows in self._rows(method, observable, x, where) if len(set(rows.xs)) == len(rows.xs) >= 3]
        if not found:
            raise NotCovered(observable)
        best = max(found, key=lambda rows: (len(rows.xs), -rows.errors.sum()))
        self.flags |= best.flags
        order = np.argsort(best.xs)
        return best.xs[order], best.values[order], best.errors[order]

    def beside(
        self, methods: tuple[str, str], observable: str, x: str, **where: Any
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The values of `x` that two methods share, and the values of each there."""
        (xs, first, _), (others, second, _) = (self.along(method, observable, x, **where) for method in methods)
        shared, mine, theirs = np.intersect1d(xs, others, return_indices=True)
        if not len(shared):
            raise NotCovered(observable)
        return shared, first[mine], second[theirs]

    def _rows(self, method: str, observable: str, x: str | None, where: dict[str, Any]) -> Iterator[_Rows]:
        """Bare variables are used, since aligning the coordinates would take most of the time."""
        where = where | {"method": method}
        needed = {observable, *where, *([x] if x else [])}
        for dataset in self.datasets:
            if not needed <= set(dataset.variables):
                continue
            matches = [_equal(dataset.variables[name], wanted) for name, wanted in where.items()]
            if not all(match.values.any() for match in matches):
                continue
            # A dataset may be larger than memory, so it is cut down before its values are read.
            cut: dict[Hashable, Any] = {}
            for match in matches:
                if match.ndim == 1:
                    found = np.flatnonzero(match.values)
                    cut[match.dims[0]] = np.intersect1d(found, cut.get(match.dims[0], found))
            value = dataset.variables[observable].isel(cut, missing_dims="ignore").load()
            keep = value.notnull()
            for match in matches:
                keep = keep & match.isel(cut, missing_dims="ignore")
            names = (x or observable, f"{observable}_stderr", "status")
            xs, errors, statuses = (_kept(dataset.variables.get(name), cut, keep) for name in names)
            flags = {reason_for(str(text), value.attrs) for text in set(statuses)} - {""}
            yield _Rows(xs, _kept(value, {}, keep), np.nan_to_num(errors), flags)


def _equal(given: "xr.Variable", wanted: Any) -> "xr.Variable":
    equal = given.values == wanted if isinstance(wanted, str) else np.isclose(given.values, wanted, 1e-9, 0)
    return given.to_base_variable().copy(data=equal)


def _kept(variable: "xr.Variable | None", cut: dict[Hashable, Any], keep: "xr.Variable") -> Array:
    """Its values where `keep` is true, or zeros if there is no such variable."""
    if variable is None:
        return np.zeros(np.count_nonzero(keep.values))
    part = variable.to_base_variable().isel(cut, missing_dims="ignore").load()
    return np.asarray(part.set_dims(dict(keep.sizes)).values[keep.values])
