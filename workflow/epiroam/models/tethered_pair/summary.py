"""Estimates from the simulated infection times."""

import math

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Estimate, Result, mean_of
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.models.tethered_pair.steps import horizon
from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.statistics import share_by

_UNKNOWN = Estimate(math.nan, math.nan)
_FEWEST_INFECTIONS = 10


def summarise(pair: Pair, times: FloatArray, samples: Samples) -> Result:
    waits = samples["infection_time"]
    rate, flag = _rate(pair, horizon(pair, times), waits)
    mean = (
        mean_of(waits)
        if np.isfinite(waits).all() and (pair.attraction or pair.trapped)
        else Estimate(math.nan, math.nan, waits)
    )
    infections = float(np.exp(-waits[np.isfinite(waits)] / pair.lifetime).sum())
    values = {"effective_rate": rate, "infection_probability": share_by(waits, times)}
    return Result(values | {"mean_time": mean, "infections": infections}, flag)


def _rate(pair: Pair, end: float, waits: FloatArray) -> tuple[Estimate, str | None]:
    if pair.foregone:
        return Estimate(math.inf if pair.infects_at_once else 0.0, 0.0), None
    # With a lifetime, each run gives its chance of infecting in time, and its mean time until either event.
    mortal = pair.lifetime < math.inf
    chances = np.exp(-waits / pair.lifetime) if mortal else np.ones(len(waits))
    spans = -pair.lifetime * np.expm1(-waits / pair.lifetime) if mortal else waits
    unseen = np.isinf(waits).sum() * math.exp(-end / pair.lifetime if mortal else 0)
    if (mortal and chances.sum() < _FEWEST_INFECTIONS * chances.max()) or not chances.any():
        return _UNKNOWN, "no effective_rate, since too few runs infected within a lifetime"
    if unseen > 1e-4 * chances.sum() or (unseen and not mortal) or not pair.has_rate:
        return _UNKNOWN, "no effective_rate, since runs were cut off at the last time"
    rate = chances.mean() / spans.mean()
    return Estimate(rate, mean_of((chances - rate * spans) / spans.mean()).stderr), None
