"""How long the simulation's steps are, and how long it follows a pair."""

import math
from typing import NamedTuple

import numpy as np

from epiroam.models.tethered_pair.parameters import Pair
from epiroam.numerics.arrays import FloatArray

# A long step's noise has a standard deviation of at most its distance from the contact over this.
CLEARANCE = 4.5
# A Brownian bridge ignores the bend of the mean path, which moves the contact by about γ²dΔt²/12 at a distance d from
# home. Near the contact, γΔt is at most this much over 1 + d/σ, so that rates are off by about 10⁻⁴.
_RELAXATION = 0.05
# Nor does it know that a ring is curved, so there the noise of a step is at most this share of the radius.
_SHARE_OF_RADIUS = 0.2
# Infections after this many lifetimes add less than 2e-9 to the chance of infecting within one.
_LIFETIMES = 20
# The ladder has 2 to this power of rungs for each doubling of the distance.
RUNG_BITS = 3


class Walk(NamedTuple):
    """`near` is the step at the contact, `narrow` marks a range whose sites one such step could span, and `filled` a
    disk that can be entered, and `solid` one that cannot. The start is normal, with the deviation `scatter`."""

    diffusivity: float
    attraction: float
    home: float
    radius: float
    start: float
    strength: float
    horizon: float
    near: float
    longest: float
    planar: bool
    narrow: bool
    filled: bool
    solid: bool
    scatter: float


class Ladder(NamedTuple):
    """Safe steps by distance from the contact, so that the kernel need not work each one out.

    A row of `rungs` has a step, the share of the way home that it covers, and its noise. The leading bits of the
    distance times `scale` number the rung. `near` is the rung of the step at the contact.
    """

    rungs: FloatArray
    scale: float
    near: int


def horizon(pair: Pair, times: FloatArray) -> float:
    return float(times[-1]) if len(times) else _LIFETIMES * pair.lifetime


def plan_walk(pair: Pair, times: FloatArray) -> Walk:
    geometry, end = pair.geometry, horizon(pair, times)
    diffusivity, radius = geometry.diffusivity, geometry.radius
    # Without homes, one step to the end is exact at a point contact.
    longest = 1 / geometry.attraction if geometry.attraction * end > 1e-9 or geometry.stationary else end
    near = longest = min(longest, radius**2 / diffusivity) if pair.trapped else longest
    if geometry.attraction:
        near = min(near, _RELAXATION / geometry.attraction / (1 + (geometry.home + radius) / geometry.spread))
    if geometry.planar:
        near = min(near, (_SHARE_OF_RADIUS * radius) ** 2 / (2 * diffusivity))
        if geometry.attraction:
            near = min(near, _SHARE_OF_RADIUS**2 * radius / (geometry.attraction * (geometry.home + radius)))
    narrow = not geometry.planar and 0 < radius < CLEARANCE * math.sqrt(2 * diffusivity * near)
    # A disk that infects within a billionth of its radius is a ring that infects at once.
    filled = geometry.contact == "disk" and (
        geometry.starts_in_contact or pair.strength < diffusivity / (1e-9 * radius) ** 2
    )
    solid = geometry.contact == "disk" and not filled
    strength, scatter = math.inf if solid else pair.strength, geometry.spread if geometry.stationary else 0.0
    return Walk(*geometry[1:6], strength, end, near, longest, geometry.planar, narrow, filled, solid, scatter)


def ladder(walk: Walk) -> Ladder:
    """Each step is the longest in which neither the noise nor the pull is likely to cover the distance."""
    shortest = min(walk.near, 1 / walk.strength) if walk.filled else walk.near
    lowest = min(math.sqrt(walk.diffusivity * shortest), walk.radius if walk.narrow else math.inf)
    highest = 100 * (walk.home + walk.radius + abs(walk.start) + math.sqrt(walk.diffusivity * walk.longest))
    doublings = 2.0 ** np.arange(math.ceil(math.log2(highest / lowest)))
    gaps = lowest * np.outer(doublings, 1 + np.arange(2**RUNG_BITS) / 2**RUNG_BITS).ravel()
    hurry = 2 * CLEARANCE**2 * walk.diffusivity / gaps**2 + 3 * walk.attraction * (1 + (walk.home + walk.radius) / gaps)
    steps = np.minimum(1 / hurry, walk.longest)
    decays = np.maximum(walk.attraction * steps, 1e-300)
    noises = np.sqrt(walk.diffusivity * steps * (-np.expm1(-2 * decays) / decays))
    rungs = np.column_stack([steps, -np.expm1(-decays), noises])
    return Ladder(rungs, 1 / lowest, int(np.searchsorted(steps, walk.near, side="right")) - 1)
