"""Where methods disagree. A simulation that misses an exact result is a defect; a formula that is off is a finding."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epiroam.datasets.contents import Contents
from epiroam.modelling.flags import reason_for
from epiroam.numerics.arrays import Array
from epiroam.report.comparison import Comparison, compare, ratio
from epiroam.report.variables import inner_dims, observable_names, place_text

# The chance of a false defect in a whole run, however many comparisons it has.
FALSE_ALARM = 1e-3
# An approximation is off where it differs by more than this share, and by more than this many standard errors.
OFF_BY = 0.05
OFF_STDERRS = 3
# What is allowed an exact solver beyond its own error estimate.
_SOLVER_SLACK = 1e-6
_CELLS_AT_A_TIME = 2**19


@dataclass
class Agreement:
    """`suspects` has the least likely miss of each simulated observable; the run's number of tests decides on it."""

    tests: int = 0
    suspects: list[dict[str, Any]] = field(default_factory=list)
    findings: list[dict[str, Any]] = field(default_factory=list)


def assess(dataset: Contents) -> Agreement:
    agreement = Agreement()
    roles = np.array([*dataset["role"].values, ""], dtype=object)
    if not {"exact", "simulation"} & set(roles) or len(roles) < 3:
        return agreement
    for name in observable_names(dataset):
        suspects: dict[int, dict[str, Any]] = {}
        findings: dict[int, dict[str, Any]] = {}
        size = dataset[name].size
        for part in dataset.parts(_CELLS_AT_A_TIME * dataset.points // size) if size else ():
            found = compare(dataset, name, part)
            for index, role in enumerate(roles[:-1]):
                piece = _Piece(dataset, name, part, index, found.of_method(index))
                against_exact = (roles == "exact")[piece.found.reference]
                if role == "simulation" and against_exact.any():
                    agreement.tests += _test(piece, against_exact, suspects)
                elif role == "approximation":
                    _measure(piece, against_exact | (roles == "simulation")[piece.found.reference], findings)
        agreement.suspects += [suspects[index] for index in sorted(suspects)]
        agreement.findings += [findings[index] for index in sorted(findings) if findings[index]["off"]]
    return agreement


@dataclass(frozen=True)
class _Piece:
    """One method's values of an observable at some of the points."""

    dataset: Contents
    name: str
    part: range
    method: int
    found: Comparison

    def spread(self, other: str, values: Array) -> Array:
        """Values by point and the own dimensions of the variable `other`, at their largest, to go with `found`."""
        wanted, given = inner_dims(self.dataset, self.name), inner_dims(self.dataset, other)
        extra = [axis for axis, dim in enumerate(given, 1) if dim not in wanted]
        order = [given.index(dim) + 1 for dim in wanted if dim in given]
        largest = values.transpose(0, *order, *extra).max(axis=tuple(range(-len(extra), 0)), initial=-np.inf)
        return np.expand_dims(largest, [axis for axis, dim in enumerate(wanted, 1) if dim not in given])

    def entry(self, flat: int) -> dict[str, Any]:
        dataset, found = self.dataset, self.found
        indices = np.unravel_index(flat, found.value.shape)
        grid = np.unravel_index(self.part[indices[0]], dataset["status"].shape[:-1])
        position = dict(
            zip(dataset[self.name].dims, np.array([*grid, self.method, *indices[1:]]).tolist(), strict=True)
        )
        methods = dataset["method"].values
        outcomes = dataset.by_point("status")[self.part[indices[0]], [self.method, found.reference[indices]]]
        return {
            "observable": self.name,
            "method": str(methods[self.method]),
            "reference": str(methods[found.reference[indices]]),
            "place": place_text(dataset, position),
            "flag": "; ".join(filter(None, (reason_for(text, dataset[self.name].attrs) for text in outcomes))),
            "value": float(found.value[indices]),
            "stderr": float(found.stderr[indices]),
            "reference_value": float(found.reference_value[indices]),
        }


def _test(piece: _Piece, mask: Array, suspects: dict[int, dict[str, Any]]) -> int:
    """Keeps the method's least likely miss so far in `suspects`, and returns the number of tests."""
    chances = np.where(mask, _chances(piece), np.nan)
    if tests := int(np.isfinite(chances).sum()):
        worst = int(np.nanargmin(chances))
        if piece.method not in suspects or chances.flat[worst] < suspects[piece.method]["chance"]:
            suspects[piece.method] = piece.entry(worst) | {"chance": float(chances.flat[worst])}
    return tests


def _chances(piece: _Piece) -> Array:
    """For each value, the chance of so large a miss if the simulation is right."""
    dataset, found, attrs = piece.dataset, piece.found, piece.dataset[piece.name].attrs
    among = attrs["among"] if attrs.get("among", "") in dataset else "replicates"
    count = np.fmax(piece.spread(among, dataset.by_point(among, piece.part)[:, piece.method].astype(float)), 1)
    slack = _SOLVER_SLACK * np.abs(found.reference_value)
    if (name := f"{piece.name}_error") in dataset.data_vars:
        error = dataset.by_point(name, piece.part)
        slack = slack + piece.spread(name, np.where(np.isnan(error), 0, error).max(axis=1))
    with np.errstate(invalid="ignore"):
        miss = np.maximum(np.abs(found.difference) - slack, 0)
        if attrs.get("proportion"):
            from scipy import special

            hits, runs = np.rint(np.nan_to_num(found.value) * count).astype(np.int64), count.astype(np.int64)
            share = np.clip(found.value - np.sign(found.difference) * miss, 1e-12, 1 - 1e-12)
            return np.asarray(2 * np.minimum(special.bdtr(hits, runs, share), special.bdtrc(hits - 1, runs, share)))
        # Skewed samples that happen to lack large values also understate their error. This allows for an
        # exponential tail.
        z = ratio(miss, found.stderr)
        return np.asarray(np.vectorize(math.erfc, otypes=[float])(ratio(z, 1 + z / np.sqrt(count)) / math.sqrt(2)))


def _measure(piece: _Piece, mask: Array, findings: dict[int, dict[str, Any]]) -> None:
    """Adds to the method's finding. A curve is measured against its peak, so that tails near zero do not count."""
    found = piece.found
    inner = tuple(range(1, found.value.ndim))
    scale = np.fmax.reduce(np.abs(found.reference_value), axis=inner, keepdims=True)
    share = np.where(mask, ratio(np.abs(found.difference), scale), np.nan)
    off = (share > OFF_BY) & ~(np.abs(found.z_score) < OFF_STDERRS)
    finding = findings.setdefault(piece.method, {"off": 0, "points": 0, "share": 0.0, "curve": bool(inner)})
    finding["off"] += int(off.any(axis=inner).sum())
    finding["points"] += int((~np.isnan(share)).any(axis=inner).sum())
    worst = int(np.argmax(np.where(off, share, 0)))
    if off.flat[worst] and share.flat[worst] > abs(finding["share"]):
        finding |= piece.entry(worst) | {"share": float(share.flat[worst] * np.sign(found.difference.flat[worst]))}
