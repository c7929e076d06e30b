"""The speed of the wave in an infinitely dense population, with latency and with changed movement.

A front exp(−ω(x − ct)) reproduces itself if r ∫ P(infectious at t) E[exp(ω × displacement)] e^(−cωt) dt = 1, and the
wave takes the least such c. The displacement runs from where an animal was infected to where it infects. After a
latent period ℓ and a time τ of being infectious it is normal, with the variance

    V = s²(1 − 2uv + u²) + (Dᵢ/γᵢ)(1 − u²),    s² = D/γ,  u = exp(−γᵢτ),  v = exp(−γℓ).

The integral over ℓ and τ is taken by the trapezoidal rule in their logarithms, which converges geometrically.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import exprel, i1e

from epiroam.models.population.parameters import Population
from epiroam.models.population.scales import Typical
from epiroam.numerics.arrays import FloatArray

_NEGLIGIBLE = 40.0
_TOLERANCE = 1e-7
_SPACINGS = (0.3, 0.15, 0.075, 0.03)


class Generation(NamedTuple):
    """With a `contact_radius`, a step to anywhere in that disk is added to the displacement."""

    animal: Typical
    transmission_rate: float
    latent_period: float
    latent_stages: int
    death_rate: float
    contact_radius: float = 0.0


def log_nodes(shortest: float, longest: float, spacing: float) -> tuple[FloatArray, FloatArray]:
    """Times up to `longest` and the logarithms of their weights. Below `shortest` they thin out doubly fast."""
    places = np.arange(-3.5, math.log(longest / shortest) + spacing + 0.5, spacing)
    logarithms = math.log(shortest) + places - np.exp(-places)
    return np.exp(logarithms), logarithms + np.log(spacing * (1 + np.exp(-places)))


def _latency_nodes(generation: Generation, decay: float, pull: float, spacing: float) -> tuple[FloatArray, FloatArray]:
    """Latent periods, weighted by their Erlang law and by exp(−decay × ℓ). Other factors vary by e^pull at most."""
    stages = generation.latent_stages
    if generation.latent_period == 0:
        return np.zeros(1), np.zeros(1)
    rate = stages / generation.latent_period
    mean, room = stages / (rate + decay), (_NEGLIGIBLE + pull) / stages
    shortest = min(mean / 4, 1 / generation.animal.attraction)
    periods, weights = log_nodes(shortest, mean * (1 + room + math.sqrt(2 * room)), spacing / math.sqrt(stages))
    weights += stages * math.log(rate) - math.lgamma(stages) + (stages - 1) * np.log(periods) - (rate + decay) * periods
    matters = weights > weights.max() - _NEGLIGIBLE - pull
    return periods[matters], weights[matters]


def _log_offspring(generation: Generation, steepness: float, growth: float, spacing: float) -> float:
    """The logarithm of the left-hand side, for cω = `growth`."""
    animal, half = generation.animal, steepness**2 / 2
    healthy, decay = animal.diffusion / animal.attraction, growth + animal.removal
    spreading = 2 * half * animal.infected_diffusion
    # V grows no faster than a wanderer's, and no further than its limit.
    longest = (_NEGLIGIBLE + 2 * half * healthy) / (decay - spreading) if decay > spreading else math.inf
    if animal.infected_attraction:
        most = half * (2 * healthy + animal.infected_diffusion / animal.infected_attraction)
        longest = min(longest, (_NEGLIGIBLE + most) / decay)
    ages, age_weights = log_nodes(0.3 / (decay + spreading + animal.infected_attraction), longest, spacing)
    periods, period_weights = _latency_nodes(generation, growth + generation.death_rate, 2 * half * healthy, spacing)
    kept, pulled = np.exp(-animal.infected_attraction * ages), -np.expm1(-animal.infected_attraction * ages)
    walked = 2 * animal.infected_diffusion * ages * exprel(-2 * animal.infected_attraction * ages)
    by_age = age_weights - decay * ages + half * (healthy * pulled**2 + walked)
    terms = np.outer(-np.expm1(-animal.attraction * periods), 2 * half * healthy * kept)
    terms += by_age + period_weights[:, None]
    top, across = terms.max(), steepness * generation.contact_radius
    disk = across + math.log(2 * i1e(across) / across) if across else 0.0
    return float(math.log(generation.transmission_rate) + disk + top + math.log(np.exp(terms - top).sum()))


def _speed_at(generation: Generation, steepness: float, spacing: float) -> float:
    animal = generation.animal
    # The integral over a wanderer's ages converges only above this growth rate.
    floor = 0.0 if animal.infected_attraction else max(steepness**2 * animal.infected_diffusion - animal.removal, 0.0)

    def excess(logarithm: float) -> float:
        return _log_offspring(generation, steepness, floor + math.exp(logarithm), spacing)

    low = high = math.log(min(generation.transmission_rate, 1 / (generation.latent_period or 1e-300)))
    while excess(high) > 0:
        low, high = high, high + 2
    while low == high or excess(low) < 0:
        low, high = low - 2, low
        if math.exp(low) < 1e-13 * (floor + animal.removal):
            return (floor + math.exp(low)) / steepness
    return (floor + math.exp(brentq(excess, low, high, xtol=1e-11))) / steepness


def _slowest_wave(generation: Generation) -> tuple[float, float]:
    """c* and its steepness ω*. Without a wave they are 0 and NaN."""
    animal, stages = generation.animal, generation.latent_stages
    surviving = (1 + generation.death_rate * generation.latent_period / stages) ** -stages
    moves = animal.infected_diffusion or animal.infected_attraction or generation.latent_period
    if generation.transmission_rate * surviving <= animal.removal or not (moves or generation.contact_radius):
        return 0.0, math.nan
    stride = animal.stride(1 / (generation.latent_period + 1 / generation.transmission_rate))
    start = -math.log(stride + generation.contact_radius / 2)
    for coarse, fine in pairwise(_SPACINGS):
        best = minimize_scalar(
            lambda logarithm, spacing=coarse: _speed_at(generation, math.exp(logarithm), spacing),
            bracket=(start - 0.3, start),
            options={"xtol": 1e-5},
        )
        start, speed = best.x, _speed_at(generation, math.exp(best.x), fine)
        if abs(best.fun / speed - 1) < _TOLERANCE:
            return speed, math.exp(start)
    raise ArithmeticError(f"the integral for c* did not reach a relative error of {_TOLERANCE:g}")


def dense_wave(point: Population, rate: float, contact_radius: float = 0.0) -> tuple[float, float]:
    """c* and its steepness at this transmission rate. Without latency it is the wave of Reluga et al. (2006)."""
    animal = point.typical
    if math.isinf(rate):
        return math.inf, math.inf
    if point.latent_period or contact_radius or not animal.infected_attraction:
        disease = point.latent_period, point.latent_stages, point.death_rate
        return _slowest_wave(Generation(animal, rate, *disease, contact_radius))
    from epiroam.models.restricted_movement.theory import minimum_speed

    return minimum_speed(
        transmission_rate=rate,
        removal_rate=animal.removal,
        diffusion=animal.infected_diffusion,
        attraction=animal.infected_attraction,
        susceptible_diffusion=animal.diffusion,
        susceptible_attraction=animal.attraction,
    )
