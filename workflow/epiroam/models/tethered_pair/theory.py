"""The μ–ν formulas at one point. They are exact on a line, and on the plane they are the ν method's approximation."""

import math

import numpy as np

from epiroam.models import Result
from epiroam.models.tethered_pair import curves, kernels, optimum
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.models.tethered_pair.rates import Integrals, Unresolved, integrals
from epiroam.numerics.arrays import FloatArray

_SLACK = 1e-5


def solve(pair: Pair, times: FloatArray) -> Result:
    geometry = pair.geometry
    lasting, mortal = integrals(geometry, math.inf), integrals(geometry, pair.lifetime)
    at_once = pair.infects_at_once and not geometry.planar
    fastest = _motion_limited_rate(pair, mortal, pair.lifetime)
    rate = fastest if pair.strength == math.inf else _rate(mortal, pair.strength)
    curve = np.ones(len(times)) if at_once else _curve(pair, times)
    free = geometry._replace(attraction=0.0)
    values = {
        "effective_rate": rate,
        "infection_probability": curve,
        "steady_contact": pair.sites_merged * float(lasting.contact.sum()),
        "motion_parameter": _motion_parameter(pair, lasting),
        "contact_limited_rate": pair.strength * float(mortal.contact.sum()) if mortal.contact.any() else 0.0,
        "motion_limited_rate": fastest,
        "optimal_attraction": math.inf if at_once else optimum.for_any_contact(free, pair.strength, pair.lifetime),
        "weak_contact_optimum": optimum.for_weak_contact(free._replace(start=geometry.home)),
    }
    return Result(values, _out_of_range(pair, rate, curve) or _doubt_about_the_limit(fastest))


def _rate(found: Integrals, strength: float) -> float:
    try:
        return found.rate(strength)
    except Unresolved:
        return math.nan


def _motion_limited_rate(pair: Pair, found: Integrals, lifetime: float) -> float:
    geometry = pair.geometry
    if geometry.starts_in_contact and not geometry.planar:
        return math.inf
    if geometry.encloses_start and geometry.contact != "disk" and not geometry.attraction and lifetime == math.inf:
        # Eq. 16 is 0/0 for a free pair that cannot get out, and its limit is one over the mean exit time.
        return 2 * (1 + geometry.planar) * geometry.diffusivity / (geometry.radius**2 - geometry.start**2)
    return _rate(found, math.inf)


def _motion_parameter(pair: Pair, found: Integrals) -> float:
    """ℳ of Eq. 16. A range has no such single number, and gets the one that gives its motion-limited rate."""
    if len(found.contact) == 1:
        delay = pair.sites_merged * float(found.delay[0, 0])
        if delay == 0:
            return math.inf
        return 1 / delay if abs(delay) > 1e4 * found.error else math.nan
    return _motion_limited_rate(pair, found, math.inf) / float(found.contact.sum()) if found.contact.any() else math.nan


def _curve(pair: Pair, times: FloatArray) -> FloatArray:
    at_once = float(kernels.steady_mu(pair.geometry)[0]) if pair.may_infect_at_once else 0.0
    curve, later = np.full(len(times), at_once), times > 0
    if later.any() and pair.strength:
        closed = pair.attraction == 0 and pair.contact_radius == 0
        curve[later] = (curves.free_point if closed else curves.inverted)(pair.geometry, pair.strength, times[later])
    # The inversion's own error must not leave a probability just above 1.
    return np.where((curve > 1) & (curve <= 1 + _SLACK), 1.0, curve)


def _out_of_range(pair: Pair, rate: float, curve: FloatArray) -> str | None:
    if math.isnan(rate):
        return "the rate is lost in the cancellation of ν and μ; use exact"
    if pair.infects_at_once and pair.geometry.planar:
        return "the ν method gives a delay to a pair that infects at once; use exact"
    if rate < 0:
        return "the ν method gives a negative rate"
    if (curve > 1).any() or (curve < 0).any():
        return "the ν method gives a probability outside 0 to 1"
    if (np.diff(curve) < -_SLACK * curve[1:]).any():
        return "the ν method gives a probability that falls"
    if pair.contact == "disk" and rate > pair.contact_rate * (1 + _SLACK):
        return "the ν method gives a rate above the contact rate"
    return None


def _doubt_about_the_limit(fastest: float) -> str | None:
    if fastest >= 0:
        return None
    return "motion_limited_rate and motion_parameter are negative or lost in rounding; the other values hold"
