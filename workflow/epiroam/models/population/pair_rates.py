"""A pair's infection rate against the distance between its homes, as a table."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from epiroam.models.population.parameters import REACH_IN_SPREADS, Population
from epiroam.models.tethered_pair.rates import disk_effective_rates
from epiroam.numerics.arrays import FloatArray

_COMPUTED_NODES = 65
_TABLE_NODES = 2049
_ROUNDING = 1e-6
# What stands for an infinite contact rate, in units of the highest finite rate.
_AT_ONCE = 1e3


class RateTable(NamedTuple):
    """Rates at even distances from `start`. Closer homes have the first rate, and those beyond the last have none."""

    start: float
    spacing: float
    rates: FloatArray


def _closest_homes(point: Population) -> float:
    if point.homes == "random" or point.land:
        return 0.0
    return min(point.height / point.grid_rows, point.width / -(-point.animals // point.grid_rows))


@lru_cache(maxsize=16)
def rate_table(point: Population) -> tuple[RateTable, bool]:
    """The disk's effective rates by the ν method, and whether any that this landscape uses had to be replaced.

    The rate is one over the mean infection time, which cannot be less than 1/C. For strong contact between homes
    within the contact radius, the ν method's mean time falls below that, or below 0. Such pairs get the rate C.
    """
    start = max(point.contact_radius - REACH_IN_SPREADS * point.spread, 0.0)
    distances, spacing = np.linspace(start, point.reach, _TABLE_NODES, retstep=True)
    if point.contact_rate == 0:
        return RateTable(start, float(spacing), np.zeros(_TABLE_NODES)), False
    nodes = np.linspace(start, point.reach, _COMPUTED_NODES)
    rates = disk_effective_rates(
        diffusion=point.diffusion,
        attraction=point.attraction,
        contact_rate=point.contact_rate,
        contact_radius=point.contact_radius,
        home_distances=nodes,
    )
    unphysical = (rates < 0) | (rates > point.contact_rate * (1 + _ROUNDING))
    ceiling = point.contact_rate if point.contact_rate < np.inf else _AT_ONCE * max(rates.max(), point.attraction)
    logarithm = PchipInterpolator(nodes, np.log(np.where(unphysical, ceiling, rates)))
    used = nodes + (nodes[1] - nodes[0]) > _closest_homes(point)
    return RateTable(start, float(spacing), np.exp(logarithm(distances))), bool((unphysical & used).any())
