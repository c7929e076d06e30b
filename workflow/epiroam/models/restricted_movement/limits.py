"""The closed-form limits of c* (Reluga et al. 2006, section 3). All are 0 when μ ≥ r."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from epiroam.models import Result
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import FloatArray

Wave = dict[str, float]


def near_extinction(point: Epidemic) -> Wave:
    """Eq. 3.4, for μ close to r."""
    if not point.attraction:
        return distributed_infectives(point)
    ratio = point.transmission_rate / point.attraction
    variance = (point.susceptible_variance + point.infective_variance * (1 + ratio)) / ((1 + ratio) * (2 + ratio))
    speed = 2 * math.sqrt(point.transmission_rate * point.growth_rate * variance)
    return {"speed": speed, "steepness": 2 * point.growth_rate / speed}


def distributed_contacts(point: Epidemic) -> Wave:
    """Eqs. 3.7 and 3.8, for r ≪ αᵢ."""
    # Eq. 3.8 as θe^(θ/2) − (e^(θ/2) − 1) = 1 − μ/r is convex and rising, so Newton's method descends to the root.
    margin = point.growth_rate / point.transmission_rate
    theta = min(1.0, 2 * margin)
    for _ in range(8):
        rise = math.exp(theta / 2)
        theta -= (theta * rise - math.expm1(theta / 2) - margin) / (rise * (1 + theta) / 2)
    variance = point.susceptible_variance + point.infective_variance
    speed = point.transmission_rate * math.sqrt(theta * math.exp(theta) * variance)
    return {"speed": speed, "steepness": math.sqrt(theta / variance)}


def distributed_infectives(point: Epidemic) -> Wave:
    """Eq. 3.11, for r ≫ αᵢ with strong diffusion."""
    if point.diffusion == 0:
        return {"speed": 0.0}
    speed = 2 * math.sqrt(point.diffusion * point.growth_rate)
    return {"speed": speed, "steepness": speed / (2 * point.diffusion)}


def advective(point: Epidemic) -> Wave:
    """Eq. 3.13 as printed, for r ≫ αᵢ with neither diffusion nor removal. It stays 11% above c*."""
    return {"speed": math.sqrt(point.transmission_rate * point.attraction * point.susceptible_variance) / 2}


def greatest_diffusivity(point: Epidemic, horizon: float = math.inf) -> float:
    """k, the largest V(t)/2t for t up to `horizon`. It is Dᵢ, at t = 0, unless the pull of home adds to it."""
    susceptible, infective = point.susceptible_variance, point.infective_variance
    if susceptible <= 2 * infective:
        return point.diffusion
    # V(t)/2t has a single peak, which is at αᵢt = 1.2564 without diffusion and earlier with it.
    early, late = 0.0, min(1.26 / point.attraction, horizon)
    for _ in range(26):
        age = (early + late) / 2
        relaxed = -math.expm1(-point.attraction * age)
        slope = 2 * point.attraction * (1 - relaxed) * (susceptible * relaxed + infective * (1 - relaxed))
        early, late = (age, late) if slope * age > point.displacement_variance(age) else (early, age)
    return max(point.displacement_variance(late) / (2 * late), point.diffusion)


def fast_transmission(point: Epidemic) -> Wave:
    """The limit of Eqs. 3.1 to 3.3 for r ≫ αᵢ, by Laplace's method.

    The wave is the diffusive one, unless the integrand's second peak takes over at a smaller steepness.
    """
    surplus = greatest_diffusivity(point) - point.diffusion
    steepness = 1 / math.sqrt(max(point.diffusion / point.growth_rate, surplus / point.transmission_rate))
    return {"speed": point.growth_rate / steepness + point.diffusion * steepness, "steepness": steepness}


@dataclass(frozen=True)
class Limit:
    """A closed form, with the condition under which it is derived."""

    formula: Callable[[Epidemic], Wave]
    description: str
    condition: str
    applies: Callable[[Epidemic], bool]
    needs_homes: bool = False

    @property
    def name(self) -> str:
        return self.formula.__name__

    def skip(self, point: Epidemic, times: FloatArray) -> str | None:
        return "this limit needs an attraction above 0" if self.needs_homes and not point.attraction else None

    def compute(self, point: Epidemic, times: FloatArray) -> Result:
        if point.growth_rate <= 0:
            return Result({"speed": 0.0})
        return Result(self.formula(point), None if self.applies(point) else f"outside its range, {self.condition}")


def _is_fast(point: Epidemic) -> bool:
    return point.transmission_rate >= point.attraction


def _is_diffusive(point: Epidemic) -> bool:
    return point.infective_variance >= point.susceptible_variance / 2


LIMITS = (
    Limit(
        near_extinction,
        "Eq. 3.4, for μ close to r",
        "μ ≥ r/2",
        lambda point: point.removal_rate >= point.transmission_rate / 2,
    ),
    Limit(
        distributed_contacts,
        "Eqs. 3.7 and 3.8, for r ≪ αᵢ",
        "r ≤ αᵢ",
        lambda point: point.transmission_rate <= point.attraction,
        needs_homes=True,
    ),
    Limit(
        distributed_infectives,
        "Eq. 3.11, for r ≫ αᵢ with strong diffusion",
        "r ≥ αᵢ and Dᵢ/αᵢ ≥ s²/2",
        lambda point: _is_fast(point) and _is_diffusive(point),
    ),
    Limit(
        advective,
        "Eq. 3.13 as printed, for r ≫ αᵢ with weak diffusion and no removal",
        "r ≥ αᵢ, Dᵢ/αᵢ < s²/2 and μ = 0",
        lambda point: _is_fast(point) and not _is_diffusive(point) and point.removal_rate == 0,
        needs_homes=True,
    ),
    Limit(fast_transmission, "the true limit for r ≫ αᵢ, with any diffusion and removal", "r ≥ αᵢ", _is_fast),
)

# The codes of the observable `limit`. A limit describes a point if it is within CLOSE_ENOUGH of c*.
LIMIT_NAMES = ("none", *(limit.name for limit in LIMITS), "no wave")
CLOSE_ENOUGH = 0.1

# The paper's examples, in transmissions a day at αᵢ = 1 a day: a bound, the side of it, and the limit that it suggests.
DISEASES = {
    "smallpox and measles": (1.0, "above", "distributed_infectives"),
    "scarlet fever": (0.5, "below", "distributed_contacts"),
}
