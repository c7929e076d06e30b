"""Run many replicates on a line side by side. A replicate is a row of links, and a lone pair is a row of one.

Each jump has to wait for the one before, which leaves most of a processor idle. So every lane holds a replicate, and
a loop without branches gives each a jump in turn, in vector instructions. A lane draws only from its replicate's own
stream, and links begin only between bursts of a fixed length. So no result depends on what the other lanes hold.
"""

from typing import NamedTuple

import numpy as np

from epiroam.models.territory_pair.walk import HALF_WORD, meetings_to_infect, place, short_jump
from epiroam.numerics.arrays import Array, IntArray
from epiroam.numerics.jit import inline, kernel
from epiroam.numerics.random import State, below, seeded, uniform

_LANES = 64
_BURST = 8
# One flat array holds a run of `_LANES` words for each of these, after the four of the random state. The offsets are
# constants, so the compiler can see that the runs do not overlap.
_INFECTED, _SUSCEPTIBLE, _MEETINGS, _TIME, _REPLICATE, _LINK, _WORDS = (_LANES * run for run in range(4, 11))


class Line(NamedTuple):
    """`restricted` is the first link's start. Ordinary links lie between `probability` and that over `span`."""

    size: int
    overlap: int
    restricted: bool
    probability: float
    resistant_fraction: float
    resistant_probability: float
    span: float = 1.0
    logarithmic: bool = False


@kernel
def run_links(states: Array, link_steps: IntArray, line: Line) -> None:
    """Fill a row of `link_steps` for each row of `states`."""
    lanes = np.empty(_WORDS, np.int64)
    replicates, links = link_steps.shape
    busy = begun = min(_LANES, replicates)
    for lane in range(busy):
        _begin_replicate(lanes, lane, states, lane, line)
    while busy:
        for _ in range(_BURST):
            for lane in range(busy):
                _advance(lanes, lane, line.size, line.overlap)
        for lane in range(busy - 1, -1, -1):
            if lanes[_MEETINGS + lane]:
                continue
            link_steps[lanes[_REPLICATE + lane], lanes[_LINK + lane]] = lanes[_TIME + lane]
            if lanes[_LINK + lane] + 1 < links:
                _pass_on(lanes, lane, line)
            elif begun < replicates:
                _begin_replicate(lanes, lane, states, begun, line)
                begun += 1
            else:
                busy -= 1
                for run in range(0, _WORDS, _LANES):
                    lanes[run + lane] = lanes[run + busy]


@inline
def _advance(lanes: IntArray, lane: int, size: int, overlap: int) -> None:
    """Count a meeting, and jump as far as is safe. After the last meeting, the pair and its clock stand still."""
    infected, susceptible = lanes[_INFECTED + lane], lanes[_SUSCEPTIBLE + lane]
    gap = abs(infected + susceptible + 1 - overlap)
    meetings = max(lanes[_MEETINGS + lane] - (gap == 0), 0)
    steps = min(max(gap, 1), HALF_WORD) if meetings else 0
    state, (infected, susceptible) = short_jump(_state(lanes, lane), infected, susceptible, steps, size)
    _store(lanes, lane, state, infected, susceptible, meetings)
    lanes[_TIME + lane] += steps


@inline
def _begin_replicate(lanes: IntArray, lane: int, states: Array, replicate: int, line: Line) -> None:
    state, (infected, susceptible) = place(seeded(states[replicate]), line.restricted, line.size, line.overlap)
    lanes[_REPLICATE + lane], lanes[_LINK + lane] = replicate, 0
    _begin_link(lanes, lane, state, infected, susceptible, line)


@inline
def _pass_on(lanes: IntArray, lane: int, line: Line) -> None:
    """The newly infected walker stays where it is, now counted from its other wall. Its neighbour is uniform."""
    state, susceptible = below(_state(lanes, lane), line.size)
    lanes[_LINK + lane] += 1
    _begin_link(lanes, lane, state, line.size - 1 - lanes[_SUSCEPTIBLE + lane], int(susceptible), line)


@inline
def _begin_link(lanes: IntArray, lane: int, state: State, infected: int, susceptible: int, line: Line) -> None:
    state, kind = uniform(state)
    probability = line.resistant_probability if kind < line.resistant_fraction else line.probability
    if line.span > 1 and kind >= line.resistant_fraction:
        state, share = uniform(state)
        probability *= line.span**-share if line.logarithmic else 1 - share * (1 - 1 / line.span)
    state, meetings = meetings_to_infect(state, probability)
    _store(lanes, lane, state, infected, susceptible, meetings)
    lanes[_TIME + lane] = 0


@inline
def _state(lanes: IntArray, lane: int) -> State:
    a, b, c, d = lanes[lane], lanes[_LANES + lane], lanes[2 * _LANES + lane], lanes[3 * _LANES + lane]
    return np.uint64(a), np.uint64(b), np.uint64(c), np.uint64(d)


@inline
def _store(lanes: IntArray, lane: int, state: State, infected: int, susceptible: int, meetings: int) -> None:
    lanes[lane], lanes[_LANES + lane], lanes[2 * _LANES + lane], lanes[3 * _LANES + lane] = state
    lanes[_INFECTED + lane], lanes[_SUSCEPTIBLE + lane], lanes[_MEETINGS + lane] = infected, susceptible, meetings
