"""Estimates from the simulated times of the links."""

import numpy as np

from epiroam.modelling.interface import Samples, Values
from epiroam.models import Estimate
from epiroam.models.territory_chain.arrivals import band_factor
from epiroam.models.territory_chain.parameters import UNSETTLED_LINKS, Chain
from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.statistics import mean_of, spread_of


def summarise(chain: Chain, times: FloatArray, samples: Samples) -> Values:
    links = samples["link_steps"]
    link_time = mean_of(links[:, UNSETTLED_LINKS:].mean(axis=1))
    speed = chain.spacing / link_time.value
    arrivals = np.zeros((len(links), chain.walkers))
    np.cumsum(links[:, : chain.walkers - 1], axis=1, out=arrivals[:, 1:])
    spread, factor = spread_of(arrivals), band_factor(chain.walkers)
    return {
        "link_time": link_time,
        "speed": Estimate(speed, speed * link_time.stderr / link_time.value),
        "arrival_time": mean_of(arrivals),
        "arrival_time_std": spread,
        "band_lower": _band_edge(arrivals, spread, -factor),
        "band_upper": _band_edge(arrivals, spread, factor),
        "front": mean_of(chain.spacing * _furthest_infected(arrivals, times)),
    }


def _band_edge(arrivals: FloatArray, spread: Estimate, factor: FloatArray) -> Estimate:
    """The mean plus `factor` spreads. Each run's influence on both gives the error, since the two are correlated."""
    mean = arrivals.mean(axis=0)
    influence = arrivals + factor * (arrivals - mean) ** 2 / (2 * np.where(spread.value > 0, spread.value, 1))
    return Estimate(mean + factor * spread.value, mean_of(influence).stderr)


def _furthest_infected(arrivals: FloatArray, times: FloatArray) -> FloatArray:
    """By run and time."""
    # Each arrival counts from the first of `times` that is not before it.
    slots = np.searchsorted(times, arrivals[:, 1:]) + (len(times) + 1) * np.arange(len(arrivals))[:, None]
    counts = np.bincount(slots.ravel(), minlength=len(arrivals) * (len(times) + 1))
    return counts.reshape(len(arrivals), -1)[:, :-1].cumsum(axis=1, dtype=float)
