"""The distribution of each input and observable over the weighted draws."""

import numpy as np

from epiroam.numerics.arrays import FloatArray
from epiroam.report.answers.calibration import Weights, updated
from epiroam.report.answers.cases import LOST, Cases

QUANTILES = {"median": 0.5, "low": 0.025, "high": 0.975}
COUNTS = ("cases", *LOST, "undefined")
STATISTICS = ("mean", *QUANTILES, "effective_samples", "mean_stderr", "noise", "share_missing", *COUNTS)

# For each name and statistic, an array by scenario, method and cell.
Uncertainty = dict[str, dict[str, FloatArray]]

_TIE = 1e-9


def uncertainty(cases: Cases, weights: Weights) -> Uncertainty:
    found: Uncertainty = {}
    for name, column in cases.inputs.items():
        values = np.broadcast_to(column, (cases.scenarios, 1, 1, cases.draws))
        once = _statistics(values, np.zeros(values.shape), weights)
        found[name] = {key: np.repeat(array, len(cases.methods), axis=1) for key, array in once.items()}
        found[name] |= _counts(cases, np.broadcast_to(values, (*cases.status.shape[:2], 1, cases.draws)))
    for name in cases.observables:
        parts = []
        for cells in cases.cell_parts(name):
            is_scalar = name in cases.scalars
            values, noise = (
                updated(cases, weights, name) if is_scalar else (cases.values(name, cells), cases.noise(name, cells))
            )
            parts.append(_statistics(values, noise, weights) | _counts(cases, values))
        found[name] = {key: np.concatenate([part[key] for part in parts], axis=2) for key in STATISTICS}
        silent = [column for column in range(len(cases.methods)) if column not in cases.reporting(name)]
        for array in found[name].values():
            array[:, silent] = np.nan
    return found


def quantiles(values: FloatArray, weights: FloatArray, levels: list[float]) -> list[FloatArray]:
    """Along the last axis: the value at which the weight passes each level, or the middle of a gap at that level."""
    order = np.argsort(values, axis=-1)
    ordered, totals = np.take_along_axis(values, order, -1), np.take_along_axis(weights, order, -1).cumsum(axis=-1)
    whole, found = totals[..., -1:], []
    for level in levels:
        ends = [np.argmax(totals >= (level + tie) * whole, axis=-1, keepdims=True) for tie in (-_TIE, _TIE)]
        first, second = (np.take_along_axis(ordered, end, -1) for end in ends)
        with np.errstate(invalid="ignore"):
            found.append(np.where(whole > 0, (first + second) / 2, np.nan)[..., 0])
    return found


def _statistics(values: FloatArray, noise: FloatArray, weights: Weights) -> dict[str, FloatArray]:
    """Among the cases that have a value. `share_missing` is the weight of the others."""
    every = weights.posterior[:, None, None]
    held = np.where(np.isnan(values), 0, every)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        shares = held / held.sum(axis=-1, keepdims=True)
        # Taken about one of the values, so that an observable that is constant has no variance by rounding.
        origin = np.nan_to_num(np.take_along_axis(values, held.argmax(-1, keepdims=True), -1), posinf=0, neginf=0)
        mean = origin + (shares * np.where(held > 0, values - origin, 0)).sum(axis=-1, keepdims=True)
        deviations = np.where(held > 0, values - mean, 0)
        noise = with_typical(np.where(held > 0, noise, np.nan))
        errors = weights.family_squares(shares * deviations), (shares**2 * noise).sum(axis=-1)
        variance = (shares * deviations**2).sum(axis=-1)
        noisy = np.where(variance > 0, np.minimum((shares * noise).sum(axis=-1) / variance, 1), np.nan)
        missing = (every - held).sum(axis=-1) / every.sum(axis=-1)
    return {
        "mean": mean[..., 0],
        **dict(zip(QUANTILES, quantiles(values, held, list(QUANTILES.values())), strict=True)),
        "effective_samples": np.round(weights.effective(held), 6),
        "mean_stderr": np.sqrt(np.fmax(*errors)),
        "noise": noisy,
        "share_missing": missing,
    }


def with_typical(noise: FloatArray) -> FloatArray:
    """Where it is unknown, the mean over the other draws. It stays NaN if none of them knows."""
    known = np.isfinite(noise)
    with np.errstate(invalid="ignore"):
        typical = np.where(known, noise, 0).sum(axis=-1, keepdims=True) / known.sum(axis=-1, keepdims=True)
    return np.where(known, noise, typical)


def _counts(cases: Cases, values: FloatArray) -> dict[str, FloatArray]:
    marks = {"cases": np.ones(cases.status.shape, bool)} | cases.lost
    counts = {key: np.repeat(mark.sum(axis=-1)[..., None], values.shape[2], axis=2) for key, mark in marks.items()}
    counts["undefined"] = (np.isnan(values) & cases.done[:, :, None]).sum(axis=-1)
    return {key: count.astype(float) for key, count in counts.items()}
