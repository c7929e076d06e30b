"""The Smoluchowski equation, solved on finer and finer meshes and extrapolated to none."""

import math

import numpy as np
from scipy.special import chndtr

from epiroam.models import Result
from epiroam.models.tethered_pair.evolution import probabilities
from epiroam.models.tethered_pair.mesh import band, needs_mesh, refinements, rulers
from epiroam.models.tethered_pair.network import Network, Resolvent, build
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.numerics.arrays import FloatArray

# Meshes are refined until the relative error is below the first, or below the second once they are large and costly.
# A result is refused above the second.
_AIM, _TOLERANCE = 2e-5, 3e-4
_LARGE_BAND = 400_000
# An early probability is judged against this share of the last one, if that is more than itself.
_EARLY_SHARE = 1e-3
_NEGLIGIBLE = 1e-12
_ORDER = 4


def solve(pair: Pair, times: FloatArray) -> Result:
    curve, curve_error = np.full(len(times), _at_once(pair)), np.zeros(len(times))
    rate, rate_error, flag = math.inf if pair.infects_at_once else 0.0, 0.0, None
    if needs_mesh(pair, times):
        values, errors, flag = _extrapolated(pair, times[times > 0])
        rate, rate_error = float(values[0]), float(errors[0])
        curve[times > 0], curve_error[times > 0] = np.minimum(values[1:], 1), errors[1:]
    found = {
        "effective_rate": rate,
        "effective_rate_error": rate_error,
        "infection_probability": curve,
        "infection_probability_error": curve_error,
    }
    return Result(found, flag)


def _at_once(pair: Pair) -> float:
    """The chance of infection at time 0. In the steady state the squared distance is a non-central χ²."""
    if not pair.may_infect_at_once:
        return float(pair.infects_at_once)
    geometry = pair.geometry
    return float(chndtr((geometry.radius / geometry.spread) ** 2, 2, (geometry.home / geometry.spread) ** 2))


def _rate(pair: Pair, network: Network) -> float:
    """The chance of infecting within the lifetime, over the mean time until infection or the lifetime's end."""
    if not pair.has_rate:
        return 0.0
    resolvent = Resolvent(network, 1 / pair.lifetime)
    chance = network.at_start(resolvent(network.hazard)) if pair.lifetime < math.inf else 1.0
    waiting = network.at_start(resolvent(np.ones(len(network.hazard))))
    return float(chance / waiting) if waiting < 1e280 else 0.0


def _extrapolated(pair: Pair, times: FloatArray) -> tuple[FloatArray, FloatArray, str | None]:
    """The rate and then the curve, their errors, and a flag."""
    along, around = rulers(pair, times)
    steps: list[float] = []
    rows: list[FloatArray] = []
    for refinement in refinements(along, around):
        network = build(pair, along.nodes(refinement), around.nodes(refinement))
        curve, series_errors = probabilities(network, times)
        steps.append(refinement**-2)
        rows.append(np.concatenate([[_rate(pair, network)], curve]))
        if len(rows) >= 3:
            values, errors = _limit(np.array(steps[-_ORDER:]), np.array(rows[-_ORDER:]))
            errors[1:] += 3 * series_errors
            values = np.where(errors < values, values, 0.0)
            scale = np.concatenate([values[:1], np.maximum(values[1:], _EARLY_SHARE * values[1:].max(initial=0))])
            # No mesh mends the series' own error, or is worth refining for what is 0 to twelve places.
            futile = (errors[1:] < 6 * series_errors) | ((values[1:] == 0) & (errors[1:] < _NEGLIGIBLE))
            aim = _AIM if band(along, around, refinement) < _LARGE_BAND else _TOLERANCE
            if ((errors <= aim * scale) | np.concatenate([[False], futile])).all():
                break
    missed = ~(errors <= _TOLERANCE * scale)
    if missed[0] or not (errors[missed] < _NEGLIGIBLE).all():
        raise ArithmeticError(f"the solver could not bring the relative error below {_TOLERANCE:g}; try theory")
    return values, errors, f"the probabilities are known only to within {_NEGLIGIBLE:g}" if missed.any() else None


def _limit(steps: FloatArray, rows: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Richardson's extrapolation, and how much its coarsest mesh changes it. Tails are smoother in their logarithms."""
    positive = (rows > 0).all(axis=0)
    data = np.where(positive, np.log(np.where(positive, rows, 1)), rows)
    best, second = (_weights(steps[first:]) @ data[first:] for first in (0, 1))
    best, second = (np.where(positive, np.exp(np.minimum(limit, 700)), limit) for limit in (best, second))
    return best, np.abs(best - second) + 1e-7 * np.abs(best)


def _weights(steps: FloatArray) -> FloatArray:
    return np.array([np.prod([other / (other - step) for other in steps if other != step]) for step in steps])
