"""Estimates, with standard errors, from replicates that lie along the first axis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epiroam.numerics.arrays import Array


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and, if each replicate has a value of its own, those `samples`."""

    value: float | Array
    stderr: float | Array
    samples: Array | None = None


def mean_of(samples: ArrayLike) -> Estimate:
    """The mean, without what is masked. One replicate has no standard error, and a NaN in any replicate gives NaN."""
    if np.any(getattr(samples, "mask", False)) and isinstance(samples, np.ma.MaskedArray):
        return _mean_of_unmasked(np.asarray(samples, dtype=float), ~np.ma.getmaskarray(samples))
    values = np.asarray(samples, dtype=float)
    count = len(values)
    with np.errstate(invalid="ignore"):
        mean = values.mean(axis=0)
        stderr = values.std(axis=0, ddof=1) / np.sqrt(count) if count > 1 else np.full_like(mean, np.nan)
    return Estimate(mean, stderr, values)


def _mean_of_unmasked(values: Array, kept: Array) -> Estimate:
    count = kept.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = values.sum(axis=0, where=kept) / count
        variance = ((values - mean) ** 2).sum(axis=0, where=kept) / (count - 1)
        return Estimate(mean, np.sqrt(variance / count), np.where(kept, values, np.nan))


def spread_of(samples: ArrayLike) -> Estimate:
    """The standard deviation. Its error comes from the fourth moment, so it holds for skewed laws."""
    values = np.asarray(samples, dtype=float)
    count = len(values)
    if count < 2:
        return Estimate(np.full(values.shape[1:], np.nan), np.full(values.shape[1:], np.nan))
    squares = (values - values.mean(axis=0)) ** 2
    variance = squares.sum(axis=0) / (count - 1)
    error = np.sqrt(np.maximum((squares**2).mean(axis=0) - variance**2 * (count - 3) / (count - 1), 0) / count)
    spread = np.sqrt(variance)
    return Estimate(spread, error / (2 * np.where(spread > 0, spread, 1)))


def share_by(event_times: Array, times: Array) -> Estimate:
    """The share of replicates whose event has happened by each of `times`."""
    count = len(event_times)
    share = np.searchsorted(np.sort(event_times), times, side="right") / count
    return Estimate(share, np.sqrt(share * (1 - share) / (count - 1)) if count > 1 else np.full_like(share, np.nan))


def slopes_of(function: Callable[[Array], ArrayLike], place: Array, steps: Array) -> Array:
    """Central differences, with the coordinates of `place` along the last axis."""
    changes = [np.subtract(function(place + step), function(place - step)) for step in np.diag(steps)]
    return np.stack(changes, axis=-1) / (2 * steps)


def function_of_means(function: Callable[..., float], samples: Array) -> Estimate:
    """A smooth function of the means of the columns. Its error allows for their correlation (the delta method)."""
    means = samples.mean(axis=0)
    steps = 1e-5 * np.where(means != 0, np.abs(means), 1)
    slopes = slopes_of(lambda place: function(*place), means, steps)
    return Estimate(function(*means), mean_of(samples @ slopes).stderr)
