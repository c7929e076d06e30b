"""The wave in an infinitely dense population at the same transmission rate, and the pair theory's secondary cases."""

import math
from functools import lru_cache

from epiroam.models import Result
from epiroam.models.population import flags
from epiroam.models.population.dispersion import dense_wave
from epiroam.models.population.doubts import theory_doubts
from epiroam.models.population.pair_theory import secondary_cases
from epiroam.models.population.parameters import Population
from epiroam.numerics.arrays import FloatArray


def _transmission_rate(point: Population) -> float:
    """r = Cρπb², with the density about the average home."""
    return point.contact_rate * point.typical.contact_neighbours


@lru_cache(maxsize=64)
def dense_speed(point: Population) -> float:
    return dense_wave(point, _transmission_rate(point))[0]


def compute(point: Population, times: FloatArray) -> Result:
    speed = dense_speed(point)
    values = {
        "speed": speed,
        "relative_speed": 1.0 if speed else math.nan,
        "transmission_rate": _transmission_rate(point),
        "secondary_cases": secondary_cases(point.typical, point.range_variation),
    }
    doubts = theory_doubts(point, speed, values["secondary_cases"])
    if not speed:
        doubts.append(flags.NO_RELATIVE_SPEED)
    if math.isnan(values["secondary_cases"]):
        doubts.append(flags.NO_PAIR_THEORY)
    return Result(values, "; ".join(doubts) or None)
