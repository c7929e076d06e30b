"""The lattice model solved exactly: mean, spread and curve, in one and two dimensions."""

import math
from functools import partial

import numpy as np

from epiroam.modelling.interface import Values
from epiroam.models.territory_pair.contour import cumulative
from epiroam.models.territory_pair.green import Green, class_sizes
from epiroam.models.territory_pair.parameters import Pair
from epiroam.models.territory_pair.renewal import Renewal, passage
from epiroam.numerics.arrays import Array, FloatArray

# This many times the slowest time scale, the chance of no infection is far below rounding error.
_CERTAIN_AFTER = 100


def solve(pair: Pair, times: FloatArray) -> Values:
    mean, spread = _moments(pair)
    slowest = mean + spread + pair.dimensions * pair.range_size**2
    curve = _infection_probability(pair, np.floor(times), _CERTAIN_AFTER * slowest)
    return {"mean_time": mean, "time_std": spread, "infection_probability": curve}


def _moments(pair: Pair) -> tuple[float, float]:
    green = Green(pair.range_size, pair.dimensions)
    result = passage(
        [green.between_classes(pair.overlaps, power) for power in (1, 2)],
        [_visits_from_start(pair, green, power) for power in (1, 2)],
        _misses(pair),
        _states(pair),
    )
    mean = result.mean.item()
    return mean, math.sqrt(result.second_moment.item() - mean**2)


def _infection_probability(pair: Pair, steps: FloatArray, certain: float) -> FloatArray:
    curve = np.where(steps == 0, _at_first_trial(pair), 1.0)
    between = (steps > 0) & (steps < certain)
    if between.any():
        curve[between] = cumulative(partial(_generating_function, pair), steps[between])
    return np.maximum.accumulate(curve)


def _at_first_trial(pair: Pair) -> float:
    """The chance of infection at time 0."""
    size, chance = pair.range_size, pair.transmission_probability
    for overlap in pair.overlaps:
        in_overlap = max(2 * overlap - size, 0) / overlap if pair.start == "restricted" else overlap / size
        chance *= in_overlap / size
    return chance


def _generating_function(pair: Pair, shift: complex) -> complex:
    """⟨z^τ⟩ at z = 1/μ = 1/(1 + shift), where the Green's function in z is μ times that in μ."""
    green, mu = Green(pair.range_size, pair.dimensions, shift), 1 + shift
    renewal = Renewal(mu * green.between_classes(pair.overlaps, 1), _misses(pair), _states(pair), shift / mu)
    by_class, _ = renewal.solve(mu * _visits_from_start(pair, green, 1))
    return complex(by_class.sum())


def _visits_from_start(pair: Pair, green: Green, power: int) -> Array:
    if pair.start == "restricted":
        return green.from_restricted_start(pair.overlaps, power)[:, None]
    # A uniform start is the constant mode alone.
    return np.zeros((math.prod((overlap + 1) // 2 for overlap in pair.overlaps), 1))


def _misses(pair: Pair) -> FloatArray:
    return (1 / pair.transmission_probability - 1) / class_sizes(pair.overlaps)


def _states(pair: Pair) -> float:
    return float(pair.range_size) ** (2 * pair.dimensions)
