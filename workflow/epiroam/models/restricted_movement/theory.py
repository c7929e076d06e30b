"""The minimum speed c* of Reluga et al. (2006), and how far each closed-form limit is from it."""

import math

from epiroam.models.restricted_movement.dispersion import slowest_wave
from epiroam.models.restricted_movement.limits import CLOSE_ENOUGH, LIMIT_NAMES, LIMITS
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import FloatArray


def minimum_speed(
    *,
    transmission_rate: float,
    removal_rate: float,
    diffusion: float,
    attraction: float,
    susceptible_diffusion: float,
    susceptible_attraction: float,
) -> tuple[float, float]:
    """c* and its steepness ω* (Eqs. 3.1 to 3.3). Without a wave (μ ≥ r, or nobody moves) they are 0 and NaN."""
    growth = transmission_rate - removal_rate
    if attraction == 0:
        # Homes no longer matter, and Eq. 3.11 is exact.
        moving = growth > 0 and diffusion > 0
        return (2 * math.sqrt(diffusion * growth), math.sqrt(growth / diffusion)) if moving else (0.0, math.nan)
    susceptible, infective = susceptible_diffusion / susceptible_attraction, diffusion / attraction
    variance = susceptible + infective
    if growth <= 0 or variance == 0:
        return 0.0, math.nan
    shares = (susceptible / variance, infective / variance)
    speed, steepness = slowest_wave(shares, transmission_rate / attraction, growth / attraction)
    if not math.isfinite(speed):
        raise ArithmeticError("the search for c* did not converge; at such extreme ratios use a closed-form limit")
    return speed * attraction * math.sqrt(variance), steepness / math.sqrt(variance)


def compute(point: Epidemic, times: FloatArray) -> dict[str, float]:
    speed, steepness = minimum_speed(
        transmission_rate=point.transmission_rate,
        removal_rate=point.removal_rate,
        diffusion=point.diffusion,
        attraction=point.attraction,
        susceptible_diffusion=point.susceptible_diffusion,
        susceptible_attraction=point.susceptible_attraction,
    )
    if speed == 0:
        return {"speed": speed, "limit": float(LIMIT_NAMES.index("no wave"))}
    values = {"speed": speed, "steepness": steepness}
    closest, least = "none", CLOSE_ENOUGH
    for limit in LIMITS:
        if limit.skip(point, times):
            continue
        values[f"{limit.name}_deviation"] = deviation = limit.formula(point)["speed"] / speed - 1
        # Where `fast_transmission` is Eq. 3.11 but for rounding, the paper's limit is named.
        if limit.applies(point) and abs(deviation) < least - 1e-12:
            closest, least = limit.name, abs(deviation)
    closest = closest if point.attraction else "distributed_infectives"
    return values | {"limit": float(LIMIT_NAMES.index(closest))}
