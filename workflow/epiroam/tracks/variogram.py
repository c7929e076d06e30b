"""How far an animal gets in a given time: half the mean squared displacement per axis, seen and fitted."""

import math
from itertools import pairwise

import numpy as np
from scipy.special import exprel

from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.record import Fit
from epiroam.tracks.track import Track

_LAGS = 24
_STARTS = 20_000
_LEAST_PAIRS = 5


def correlation(lags: FloatArray, position_time: float, velocity_time: float) -> FloatArray:
    """(τₚe^(−t/τₚ) − τᵥe^(−t/τᵥ))/(τₚ − τᵥ), in a form that holds at τₚ = τᵥ too."""
    slow = lags / position_time
    return np.exp(-slow) * (1 + slow * exprel(slow - lags / velocity_time) if velocity_time else 1)


def observed_variogram(track: Track) -> tuple[FloatArray, FloatArray]:
    """Lags up to half the track, and the semivariance at each. A fix is paired with one other in each band of lags."""
    days, starts = track.days, np.arange(0, len(track), -(-len(track) // _STARTS))
    edges = np.geomspace(0.8 * track.usual_lag, max(track.span / 2, 2 * track.usual_lag), _LAGS + 1)
    rows = []
    for shortest, longest in pairwise(edges):
        first, last = (np.searchsorted(days, days[starts] + lag) for lag in (shortest, longest))
        # Partners are spread over the band, so that its mean lag is that of all its pairs.
        partners = first + ((last - first) * (starts * 0.6180339887 % 1)).astype(int)
        one, other = starts[last > first], partners[last > first]
        if len(one) >= max(_LEAST_PAIRS, len(starts) // 20):
            squares = (track.x[other] - track.x[one]) ** 2 + (track.y[other] - track.y[one]) ** 2
            rows.append(((days[other] - days[one]).mean(), squares.mean() / 4))
    lags, semivariances = np.array(rows).reshape(-1, 2).T
    return lags, semivariances


def fitted_variogram(fit: Fit, lags: FloatArray) -> FloatArray:
    noise = fit["location_error"] ** 2
    if not math.isfinite(fit["area"]):
        # The limit of an endless τₚ, for a round range.
        smooth = fit["velocity_time"]
        return noise + fit["diffusion"] * (lags + (smooth * np.expm1(-lags / smooth) if smooth else 0))
    variance = (fit["major_axis"] ** 2 + fit["minor_axis"] ** 2) / (4 * math.log(20))
    kept = 0 if fit.process == "iid" else correlation(lags, fit["position_time"], fit["velocity_time"])
    return noise + variance * (np.ones_like(lags) - kept)
