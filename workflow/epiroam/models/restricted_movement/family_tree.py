"""The epidemic of Appendix A of Reluga et al. (2006), walked as a family tree.

Three things make this fast, and none changes the distribution.

Infectives do not interact, so their lives can be drawn in any order. Following each to its end, and the latest
newborn first, leaves only a short stack waiting, however many are infected.

A home is never drawn. Given the places where an infective has transmitted so far, its home is normal, with a mean and
variance that follow the Kalman recursion for Eq. 2.3. The next place is then normal too, and takes one draw instead of
two. Successive transmissions still lie on one path.

Up to `LANES` infectives are followed side by side, each lane with its own generator, in loops without branches that
the compiler vectorises. Every transmission is drawn, in double precision; none is pruned.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epiroam.models.restricted_movement.marks import list_marked
from epiroam.numerics.arrays import Array, FloatArray, IntArray
from epiroam.numerics.elementary import bits_of, direction, from_bits, log, open_unit, relaxation
from epiroam.numerics.jit import helper, inline, kernel
from epiroam.numerics.random import State, seeded, word

LANES = 256
_CELLS = 128
_TINY = 1e-300

# One record, so that the compiler knows that its fields do not overlap. In a lane, `time` is that of the infective's
# next transmission, `wait` the time to it from `position`, and `pull` the expected way from there to its home.
_FIELDS = ("position", "time", "wait", "pull", "home_variance", "noise", "relaxed", "birth", "child_wait")
WORKSPACE = np.dtype(
    [("generators", np.uint64, (4, LANES))]
    + [(name, np.float64, (LANES,)) for name in _FIELDS]
    + [(name, np.uint32, (LANES,)) for name in ("ahead", "forks", "finished", "listed", "parents", "vacant")]
    + [("floor", np.float64, (_CELLS + 2,))],
    align=True,
)
Lanes = Any
_POSITION, _BIRTH, _WAIT = range(3)


class Law(NamedTuple):
    """An epidemic's constants. An event is a transmission with the chance `transmission_share`, or else a removal."""

    mean_wait: float
    transmission_share: float
    attraction: float
    infective_variance: float
    susceptible_variance: float
    duration: float


@inline
def _generator(lanes: Lanes, i: int) -> State:
    return lanes.generators[0, i], lanes.generators[1, i], lanes.generators[2, i], lanes.generators[3, i]


@inline
def _keep_generator(lanes: Lanes, i: int, state: State) -> None:
    lanes.generators[0, i], lanes.generators[1, i], lanes.generators[2, i], lanes.generators[3, i] = state


@inline
def _next_event(law: Law, share: float) -> float:
    """The wait for an infective's next event, negative for a removal. Either side of a split uniform is uniform."""
    transmits = share < law.transmission_share
    below, above = share * (1 / law.transmission_share), (1 - share) * (1 / (1 - law.transmission_share))
    return log(below if transmits else above) * (-law.mean_wait if transmits else law.mean_wait)


@inline
def _transmits(law: Law, now: float, wait: float) -> bool:
    return (wait > 0) & (now + wait <= law.duration)


@helper
def _draw_noise(lanes: Lanes, count: int) -> None:
    """Standard normals, in pairs (Box & Muller 1958)."""
    for i in range(min(count, LANES // 2)):
        state, first = word(_generator(lanes, i))
        state, second = word(state)
        _keep_generator(lanes, i, state)
        radius = math.sqrt(-2 * log(open_unit(first)))
        x, y = direction(second)
        lanes.noise[i], lanes.noise[i + LANES // 2] = radius * x, radius * y


@helper
def _move(law: Law, lanes: Lanes, count: int) -> None:
    """Bring each infective to its transmission (Eq. A.1), and learn from that place where its home is."""
    for i in range(count):
        lanes.relaxed[i] = relaxation(law.attraction * lanes.wait[i])
    for i in range(count):
        relaxed = lanes.relaxed[i]
        wander = law.infective_variance * relaxed * (2 - relaxed)
        covariance = relaxed * lanes.home_variance[i]
        variance = relaxed * covariance + wander + _TINY
        precision = 1 / variance
        surprise = math.sqrt(variance) * lanes.noise[i]
        step = relaxed * lanes.pull[i] + surprise
        lanes.position[i] += step
        lanes.pull[i] += covariance * precision * surprise - step
        lanes.home_variance[i] *= wander * precision


@helper
def _draw_waits(law: Law, lanes: Lanes, count: int) -> None:
    """The next event of each infective and of its newborn."""
    for i in range(count):
        state, first = word(_generator(lanes, i))
        state, second = word(state)
        _keep_generator(lanes, i, state)
        lanes.wait[i], lanes.child_wait[i] = open_unit(first), open_unit(second)
    if law.transmission_share == 1:
        for i in range(count):
            lanes.wait[i], lanes.child_wait[i] = (
                log(lanes.wait[i]) * -law.mean_wait,
                log(lanes.child_wait[i]) * -law.mean_wait,
            )
        return
    for i in range(count):
        lanes.wait[i] = _next_event(law, lanes.wait[i])
    for i in range(count):
        lanes.child_wait[i] = _next_event(law, lanes.child_wait[i])


@helper
def _latest_event(lanes: Lanes, count: int) -> float:
    latest = 0
    for i in range(count):
        # Positive doubles are ordered as their bits are, and only a maximum of integers is vectorised.
        now = lanes.time[i]
        latest = max(latest, bits_of(now + abs(lanes.wait[i])), bits_of(now + abs(lanes.child_wait[i])))
    return from_bits(latest)


@helper
def _schedule(law: Law, lanes: Lanes, count: int) -> None:
    """Keep in each lane the infective if it will transmit again, and otherwise its newborn.

    A lane forks if both will, and is finished if neither will.
    """
    for i in range(count):
        now, own, child = lanes.time[i], lanes.wait[i], lanes.child_wait[i]
        goes_on, child_transmits = _transmits(law, now, own), _transmits(law, now, child)
        lanes.wait[i] = wait = own if goes_on else child
        lanes.birth[i], lanes.time[i] = now, now + wait
        lanes.pull[i] *= goes_on
        lanes.home_variance[i] = lanes.home_variance[i] * goes_on + law.susceptible_variance * (not goes_on)
        lanes.forks[i], lanes.finished[i] = goes_on & child_transmits, not (goes_on | child_transmits)


@helper
def _advance_front(law: Law, lanes: Lanes, count: int, times: FloatArray, front: FloatArray) -> None:
    """Eq. A.5. `floor` is the front at the start of each cell of time, which few transmissions pass."""
    furthest, earliest, cell_rate = 0, bits_of(law.duration), _CELLS / law.duration
    for i in range(count):
        furthest, earliest = max(furthest, bits_of(lanes.position[i])), min(earliest, bits_of(lanes.time[i]))
    lowest = lanes.floor[int(from_bits(earliest) * cell_rate)]
    if from_bits(furthest) <= lowest:
        return
    for i in range(count):
        lanes.ahead[i] = lanes.position[i] > lowest
    for i in lanes.listed[: list_marked(lanes.ahead, count, lanes.listed)]:
        position = lanes.position[i]
        if position > lanes.floor[int(lanes.time[i] * cell_rate)]:
            cell = int(lanes.time[i] * cell_rate) + 1
            while cell <= _CELLS and lanes.floor[cell] < position:
                lanes.floor[cell] = position
                cell += 1
            k = np.searchsorted(times, lanes.time[i])
            while k < len(times) and front[k] < position:
                front[k] = position
                k += 1


@helper
def _turn_over(lanes: Lanes, count: int, stack: FloatArray, waiting: int) -> tuple[int, tuple[int, int]]:
    """Move the newborns of the lanes that fork, last first, to finished lanes, and stack those that are left over.

    Returns the height of the stack, and the range of `vacant` that lists the lanes still to be filled.
    """
    parents = list_marked(lanes.forks, count, lanes.parents)
    vacancies = list_marked(lanes.finished, count, lanes.vacant)
    moved = min(parents, vacancies)
    for k in range(moved):
        # `_schedule` has given a finished lane the pull and the variance of a newborn.
        i, j = lanes.vacant[np.uint64(k)], lanes.parents[np.uint64(parents - 1 - k)]
        lanes.position[i], lanes.wait[i] = lanes.position[j], lanes.child_wait[j]
        lanes.time[i] = lanes.birth[j] + lanes.wait[i]
    for k in range(parents - moved):
        j, top = lanes.parents[k], np.uint64(waiting + k)
        stack[top, _POSITION], stack[top, _BIRTH], stack[top, _WAIT] = (
            lanes.position[j],
            lanes.birth[j],
            lanes.child_wait[j],
        )
    return waiting + parents - moved, (moved, vacancies)


@inline
def _admit(law: Law, lanes: Lanes, i: int, stack: FloatArray, top: np.uint64) -> None:
    """Put a newborn in a lane. Its home is normal around the place of its infection (Eq. A.4)."""
    lanes.position[i], lanes.wait[i] = stack[top, _POSITION], stack[top, _WAIT]
    lanes.time[i] = stack[top, _BIRTH] + stack[top, _WAIT]
    lanes.pull[i], lanes.home_variance[i] = 0.0, law.susceptible_variance


@helper
def _refill(
    law: Law, lanes: Lanes, count: int, vacant: tuple[int, int], stack: FloatArray, waiting: int
) -> tuple[int, int]:
    """Fill vacant lanes, and then unused ones, from the stack. If it runs out, close the gaps."""
    filled, vacancies = vacant
    while waiting > 0 and filled < vacancies:
        waiting -= 1
        _admit(law, lanes, lanes.vacant[filled], stack, np.uint64(waiting))
        filled += 1
    while waiting > 0 and count < LANES:
        waiting -= 1
        _admit(law, lanes, count, stack, np.uint64(waiting))
        count += 1
    for k in range(vacancies - 1, filled - 1, -1):
        count -= 1
        i = lanes.vacant[k]
        lanes.position[i], lanes.time[i], lanes.wait[i] = lanes.position[count], lanes.time[count], lanes.wait[count]
        lanes.pull[i], lanes.home_variance[i] = lanes.pull[count], lanes.home_variance[count]
    return count, waiting


@kernel
def walk_epidemics(
    law: Law, states: Array, times: FloatArray, workspace: Array, fronts: FloatArray, ends: FloatArray, sizes: IntArray
) -> None:
    """For each stream, add the front at `times` to zeroed `fronts`, when it died out, and its transmissions."""
    lanes = workspace[0]
    stack = np.empty((8 * LANES, 3))
    for run in range(len(states)):
        state = seeded(states[run])
        for i in range(LANES):
            for part in range(4):
                state, lanes.generators[part, i] = word(state)
        lanes.floor[:] = 0.0
        state, bits = word(state)
        wait = _next_event(law, open_unit(bits))
        # The first infective starts at its home, at 0.
        lanes.position[0] = lanes.pull[0] = lanes.home_variance[0] = 0.0
        lanes.time[0] = lanes.wait[0] = wait
        count, waiting, end = int(_transmits(law, 0.0, wait)), 0, abs(wait)
        while count > 0:
            if waiting + LANES > len(stack):
                stack = np.concatenate((stack, stack))
            sizes[run] += count
            _draw_noise(lanes, count)
            _move(law, lanes, count)
            _advance_front(law, lanes, count, times, fronts[run])
            _draw_waits(law, lanes, count)
            if end <= law.duration:
                end = max(end, _latest_event(lanes, count))
            _schedule(law, lanes, count)
            waiting, vacant = _turn_over(lanes, count, stack, waiting)
            count, waiting = _refill(law, lanes, count, vacant, stack, waiting)
        ends[run] = end if end <= law.duration else math.inf
