"""Estimates from the simulated runs. The front at a time counts only the runs that are still alive then.

A median's error is, to first order, a sum over runs (Bahadur 1966): each adds ±½ over the density at the median. The
speed is linear in its medians, so the same sums give its error, with the correlation between times. Nothing is
resampled, and all is computed afresh from every run, so adding replicates gives what one larger study would.
"""

import math

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Estimate, Result, mean_of
from epiroam.models.restricted_movement.conventions import PERCENTILES, fit_times, fitted_speed
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import Array, FloatArray

_FEW_SURVIVORS = 10


def _among_survivors(point: Epidemic, fronts: Array, ends: FloatArray, times: FloatArray) -> FloatArray:
    """The fronts by run and time, with NaN once a run has died out or the duration is over."""
    return np.where((ends[:, None] > times) & (times <= point.duration), fronts.astype(float), np.nan)


def _median(fronts: FloatArray) -> tuple[float, FloatArray]:
    """The median of the values that are not NaN, and each run's part in its error."""
    alive = fronts[~np.isnan(fronts)]
    if len(alive) < 2:
        return alive[0] if len(alive) else math.nan, np.full(len(fronts), np.nan)
    # The density comes from two nearby quantiles, whose distance falls as n^(−1/3) (Hall & Sheather 1988).
    width = min(0.7 * len(alive) ** (-1 / 3), 0.5)
    low, median, high = np.quantile(alive, [0.5 - width, 0.5, 0.5 + width])
    sides = np.where(np.isnan(fronts), 0.0, np.where(fronts > median, 0.5, -0.5))
    return median, sides * (high - low) / (2 * width * (len(alive) - 1))


def _speed(fronts: FloatArray, duration: float) -> Estimate:
    """The slope of the medians. Its samples are the slopes of single runs."""
    medians, parts = zip(*map(_median, fronts.T), strict=True)
    error = math.sqrt((fitted_speed(np.column_stack(parts), duration) ** 2).sum())
    return Estimate(float(fitted_speed(np.array(medians), duration)), error, fitted_speed(fronts, duration))


def _front_curves(fronts: FloatArray) -> dict[str, Estimate]:
    means, medians = np.full((2, 2, fronts.shape[1]), np.nan)
    percentiles = np.full((2, fronts.shape[1], len(PERCENTILES)), np.nan)
    for k, column in enumerate(fronts.T):
        alive = column[~np.isnan(column)]
        if not len(alive):
            continue
        mean, (median, parts) = mean_of(alive), _median(column)
        means[:, k], medians[:, k] = (mean.value, mean.stderr), (median, math.sqrt((parts**2).sum()))
        spread = np.sqrt(PERCENTILES * (1 - PERCENTILES) / len(alive))
        low, percentiles[0, k], high = np.quantile(alive, np.clip(PERCENTILES + np.outer([-1, 0, 1], spread), 0, 1))
        # A percentile with fewer than three runs beyond it has no error that the runs could show.
        percentiles[1, k] = np.where(
            np.minimum(PERCENTILES, 1 - PERCENTILES) * len(alive) < 3, np.nan, (high - low) / 2
        )
    return {
        "front_mean": Estimate(means[0], means[1], fronts),
        "front_median": Estimate(medians[0], medians[1]),
        "front_percentile": Estimate(percentiles[0], percentiles[1]),
    }


def summarise(point: Epidemic, times: FloatArray, samples: Samples) -> Result:
    ends = samples["end"]
    fitted = _among_survivors(point, samples["fitted_front"], ends, fit_times(point.duration))
    survivors = float(np.isinf(ends).sum())
    values = {
        "speed": _speed(fitted, point.duration),
        "extinction_probability": mean_of(np.isfinite(ends)),
        "transmissions": mean_of(samples["transmissions"]),
        "survivors": survivors,
        **_front_curves(_among_survivors(point, samples["front"], ends, times)),
    }
    few = survivors < _FEW_SURVIVORS
    return Result(values, "fewer than 10 runs last to the end, so the front's errors are rough" if few else None)
