"""Brownian dynamics of the separation. Each step is an exact Ornstein–Uhlenbeck one, of a length that suits its place.

At a point, a range or a ring, the hazard is C/2K times the local time of the path there, with K the separation's
diffusivity. Given both ends of a step, the local time of a Brownian bridge and the moment at which it reaches a level
both have closed laws, so they are drawn. In a disk, the pair is looked at whenever a Poisson clock of rate C ticks,
which is exact for any C. Far from the contact, a step is as long as leaves next to no chance of reaching it.
"""

import math

import numpy as np

from epiroam.models.tethered_pair.steps import RUNG_BITS, Ladder, Walk
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.elementary import bits_of, relaxation
from epiroam.numerics.jit import borrowing_inline, helper, inline, kernel
from epiroam.numerics.random import State, exponential, normal, seeded, uniform

# A bridge whose ends have a product above this many variances reaches the contact with a chance below 1e-8.
_UNREACHABLE = 9.3


@borrowing_inline
def _rung(ladder: Ladder, gap: float) -> int:
    """Negative for a gap below the lowest rung's."""
    return min((bits_of(gap * ladder.scale) - bits_of(1.0)) >> (52 - RUNG_BITS), len(ladder.rungs) - 1)


@borrowing_inline
def _step_at(ladder: Ladder, rung: int) -> tuple[float, float, float]:
    row = np.uint64(rung)
    return ladder.rungs[row, 0], ladder.rungs[row, 1], ladder.rungs[row, 2]


@inline
def _step_law(walk: Walk, step: float) -> tuple[float, float]:
    """The share of the way home that a step covers, and its standard deviation."""
    decay = walk.attraction * step
    if decay < 1e-12:
        return decay, math.sqrt(2 * walk.diffusivity * step)
    lost = relaxation(decay)
    return lost, math.sqrt(lost * (2 - lost) * walk.diffusivity / walk.attraction)


@inline
def _local_time(state: State, before: float, after: float, variance: float) -> tuple[State, float]:
    """Of a bridge between these signed distances from the contact. It is negative if the contact is not reached."""
    state, wait = exponential(state)
    return state, math.sqrt((after - before) ** 2 + 2 * variance * wait) - abs(before) - abs(after)


@helper
def _share_of_step(state: State, near: float, far: float, variance: float) -> float:
    """When a bridge from `near` to −`far` first reaches 0. The odds of this share are inverse Gaussian."""
    state, noise = normal(state)
    _, choice = uniform(state)
    half = noise * noise * variance / 2
    root = near * far + half + math.sqrt(half * (half + 2 * near * far))
    if choice * (root + near * far) <= root:
        return near * near / (near * near + root)
    return root / (root + far * far)


@inline
def _start(walk: Walk, state: State) -> tuple[State, float, float]:
    if not walk.scatter:
        return state, walk.start, 0.0
    state, along = normal(state)
    state, across = normal(state)
    return state, walk.start + walk.scatter * along, walk.scatter * across * walk.planar


@borrowing_inline
def _across_a_rim(walk: Walk, ladder: Ladder, state: State, planar: bool) -> float:
    state, x, y = _start(walk, state)
    time, distance = 0.0, math.hypot(x, y)
    if walk.solid and distance <= walk.radius:
        return 0.0
    state, budget = exponential(state)
    budget *= 2 * walk.diffusivity / walk.strength
    while time < walk.horizon:
        side, before = 1.0 if planar or x >= 0 else -1.0, distance - walk.radius
        rung = max(_rung(ladder, abs(before)), ladder.near)
        if walk.narrow:
            # The bridge is taken at the nearer site of a range, so the further one must be out of reach.
            rung = min(rung, max(_rung(ladder, distance + walk.radius), 0))
        step, lost, noise = _step_at(ladder, rung)
        state, kick = normal(state)
        x += lost * (walk.home - x) + noise * kick
        if planar:
            state, kick = normal(state)
            y += noise * kick - lost * y
        distance = math.sqrt(x * x + y * y) if planar else abs(x)
        after, variance = (distance if planar else side * x) - walk.radius, 2 * walk.diffusivity * step
        if before * after < _UNREACHABLE * variance:
            state, local_time = _local_time(state, before, after, variance)
            if local_time > budget:
                return time + step * _share_of_step(state, abs(before) + budget, abs(after), variance)
            budget -= max(local_time, 0.0)
        time += step
    return math.inf


@borrowing_inline
def _into_a_disk(walk: Walk, ladder: Ladder, state: State) -> float:
    state, x, y = _start(walk, state)
    time, gap, tick = 0.0, math.hypot(x, y) - walk.radius, 1 / walk.strength
    while time < walk.horizon:
        step, lost, noise = _step_at(ladder, max(_rung(ladder, max(gap, 0.0)), 0))
        looked_at = step < tick
        if looked_at:
            state, wait = exponential(state)
            step = wait * tick
            lost, noise = _step_law(walk, step)
        state, kick = normal(state)
        x += lost * (walk.home - x) + noise * kick
        state, kick = normal(state)
        y += noise * kick - lost * y
        gap, time = math.sqrt(x * x + y * y) - walk.radius, time + step
        if looked_at and gap <= 0:
            return time
    return math.inf


@kernel
def infection_times(walk: Walk, ladder: Ladder, states: Array) -> FloatArray:
    """Infinite for a pair that is not infected by the horizon."""
    times = np.empty(len(states))
    for row in range(len(states)):
        state = seeded(states[row])
        if walk.filled:
            time = _into_a_disk(walk, ladder, state)
        elif walk.planar:
            time = _across_a_rim(walk, ladder, state, True)
        else:
            time = _across_a_rim(walk, ladder, state, False)
        times[row] = time if time <= walk.horizon else math.inf
    return times
