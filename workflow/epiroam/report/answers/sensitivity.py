"""Sobol' indices from a Saltelli design, with the replicates' noise taken out.

The estimators are those of `scipy.stats.sobol_indices` (Saltelli et al., Comput. Phys. Commun. 181, 259, 2010, Table
2, b and f). They are written out because SciPy's need 2ⁿ complete rows, and here a row may be lost. Each is a ratio of
two means over the rows, which gives its interval by the delta method. A curve's terms are summed over its times, so
its indices are shares of the summed variance.
"""

import numpy as np

from epiroam.numerics.arrays import Array, FloatArray
from epiroam.report.answers.cases import LOST, Cases
from epiroam.report.answers.uncertainty import with_typical
from epiroam.report.variables import inner_dims

EXISTS = "_exists"
# An interval this wide says nothing about a share.
VAGUE = 1.0
INDICES = tuple(index + end for index in ("first_order", "total") for end in ("", "_low", "_high"))
COUNTS = ("rows_used", "rows", *LOST, "undefined")
STATISTICS = (*INDICES, "noise", *COUNTS)

# For each observable and statistic, an array by scenario, method and factor.
Sensitivity = dict[str, dict[str, FloatArray]]

_FEWEST_ROWS = 8
_Z = 1.959964
# Differences this small beside the values themselves are rounding.
_ROUNDING = 1e-11


def sensitivity(cases: Cases) -> Sensitivity:
    """An observable that some finished cases lack is followed by `<name>_exists`: whether a case has it at all."""
    found: Sensitivity = {}
    for name in (name for name in cases.observables if inner_dims(cases.dataset, name) in ([], ["time"])):
        has = _has_value(cases, name)
        terms = sum(
            _terms(cases, cases.values(name, cells), cases.noise(name, cells), has) for cells in cases.cell_parts(name)
        )
        found[name] = _indices(cases, np.asarray(terms), has, name)
        partial = np.asarray(((cases.done & ~has).any(axis=-1) & has.any(axis=-1)).any(axis=0))
        if partial.any():
            values = np.where(cases.done, has, np.nan)[:, :, None]
            unknown = np.where(cases.replicates > 0, np.nan, 0.0)[:, :, None]
            indices = _indices(cases, _terms(cases, values, unknown, cases.done), cases.done, name)
            found[name + EXISTS] = {key: np.where(partial[:, None], array, np.nan) for key, array in indices.items()}
    return found


def _has_value(cases: Cases, name: str) -> Array:
    """Whether each case is finite wherever any case is."""
    complete, some = np.ones(cases.status.shape, bool), np.zeros(cases.status.shape, bool)
    for cells in cases.cell_parts(name):
        finite = np.isfinite(cases.values(name, cells))
        complete &= (finite | ~finite.any(axis=-1, keepdims=True)).all(axis=2)
        some |= finite.any(axis=2)
    return complete & some


def _split(cases: Cases, by_draw: Array) -> tuple[Array, Array, Array]:
    """A, B and the mixed matrices, by factor and row along the last two axes."""
    blocks = by_draw.reshape(*by_draw.shape[:-1], -1, cases.sampling.block).swapaxes(-1, -2)
    return blocks[..., :1, :], blocks[..., 1:2, :], blocks[..., 2:, :]


def _usable(cases: Cases, has: Array) -> Array:
    a, b, mixed = _split(cases, has)
    return np.asarray(a & b & mixed)


def _terms(cases: Cases, values: FloatArray, noise: FloatArray, has: Array) -> FloatArray:
    """Each row's term of the first-order and total variances, of the whole one, of the noise, and of unknown noise."""
    usable, finite = _usable(cases, has)[:, :, None], np.isfinite(values)
    noise = with_typical(np.where(finite, noise, np.nan))
    unknown = _split(cases, np.isnan(noise) & finite)[0]
    a, b, mixed = _split(cases, np.where(finite, values, 0))
    centre = ((a + b) * usable).sum(axis=-1, keepdims=True) / np.maximum(2 * usable.sum(axis=-1, keepdims=True), 1)
    a, b, mixed = (
        np.where(np.abs(part - centre) > _ROUNDING * np.abs(centre), part - centre, 0) for part in (a, b, mixed)
    )
    noise_a, noise_b, noise_mixed = _split(cases, np.nan_to_num(noise))
    runs_a, runs_b, runs_mixed = _split(cases, cases.runs[:, :, None])
    first = b * (mixed - a) - noise_b * ((runs_mixed == runs_b) * 1.0 - (runs_a == runs_b))
    total = ((a - mixed) ** 2 - (noise_a + noise_mixed) * (runs_a != runs_mixed)) / 2
    noisy = (noise_a + noise_b) / 2
    return np.stack([(term * usable).sum(axis=2) for term in (first, total, (a**2 + b**2) / 2 - noisy, noisy, unknown)])


def _indices(cases: Cases, terms: FloatArray, has: Array, name: str) -> dict[str, FloatArray]:
    first, total, variance, noise, unknown = terms
    usable = _usable(cases, has)
    used, whole = usable.sum(axis=-1), variance.sum(axis=-1)
    found: dict[str, Array] = {}
    with np.errstate(invalid="ignore", divide="ignore"):
        # Student's quantile, to first order in 1/n.
        reach = (_Z + (_Z**3 + _Z) / (4 * (used - 1))) * np.sqrt(used / (used - 1))
        rows_noise = np.sqrt((((variance - (whole / used)[..., None]) * usable) ** 2).sum(axis=-1))
        hidden = (noise.sum(axis=-1) > 0) & (whole < reach * rows_noise)
        scale = np.where((used >= _FEWEST_ROWS) & (whole > 0) & ~hidden, whole, np.nan)
        for key, term in (("first_order", first), ("total", total)):
            index = term.sum(axis=-1) / scale
            margin = reach * np.sqrt(((term - index[..., None] * variance) ** 2).sum(axis=-1)) / scale
            found |= {key: index, f"{key}_low": index - margin, f"{key}_high": index + margin}
        share = np.minimum(noise.sum(axis=-1) / (variance + noise).sum(axis=-1), 1)
    found["noise"] = np.where(unknown.any(axis=-1), np.nan, share)
    found |= {"rows_used": used, "rows": np.full(used.shape, usable.shape[-1])}
    for key, mark in (cases.lost | {"undefined": cases.done & ~has}).items():
        found[key] = np.broadcast_to(mark.sum(axis=-1, keepdims=True), used.shape)
    reported = np.isin(np.arange(len(cases.methods)), cases.reporting(name))[:, None]
    return {key: np.where(reported, array, np.nan) for key, array in found.items()}
