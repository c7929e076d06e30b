"""An event-driven epidemic between homes, at the pair rates of Kenkre & Sugaya.

Each ordered pair of homes, and each of its periodic images, transmits as a Poisson process. An infective draws its
transmissions ahead for a window of time, by thinning a bound on the rate that holds for a whole patch, and comes
back for a window twice as long while anyone within reach is susceptible. So a slow pair costs the logarithm of its
waiting time. A home is infected once at most, so immunity cannot wane and homes cannot refill.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epiroam.models import Streams
from epiroam.models.population.budget import horizon
from epiroam.models.population.control import first_states
from epiroam.models.population.course import (
    SUSCEPTIBLE,
    Disease,
    catch_up,
    close_ledger,
    disease_of,
    fall_ill,
    latency,
    open_ledger,
)
from epiroam.models.population.landscape import Patches, Settlement, cut, offsets_within, settlements
from epiroam.models.population.outcome import History, measure
from epiroam.models.population.pair_rates import RateTable, rate_table
from epiroam.models.population.parameters import Population
from epiroam.numerics.arrays import Array, FloatArray, IntArray
from epiroam.numerics.jit import internal, kernel
from epiroam.numerics.random import State, exponential, seeded, uniform

_PATCHES_IN_REACH = 5

# An event is (time, animal, window): an infection if the window is 0, and otherwise an infective's turn.
Events = list[tuple[float, int, float]]


class Neighbourhood(NamedTuple):
    """The patches within reach of a patch, with the highest rate between a home in one and a home in the other."""

    patches: Patches
    offsets: IntArray
    bounds: FloatArray
    periodic: bool


class Susceptibles(NamedTuple):
    """Patch k's are the first `counts[k]` of its stretch of `members`, where `places` finds each.

    `earliest` is the first transmission to each that has been drawn so far, and `sources` whom it comes from.
    """

    members: IntArray
    places: IntArray
    counts: IntArray
    earliest: FloatArray
    sources: IntArray


@internal(borrows=False, folded=True)
def _remove(animal: int, patch: int, susceptibles: Susceptibles, homes: Settlement) -> None:
    susceptibles.counts[patch] -= 1
    last = susceptibles.members[homes.starts[patch] + susceptibles.counts[patch]]
    susceptibles.members[susceptibles.places[animal]] = last
    susceptibles.places[last] = susceptibles.places[animal]


@internal(borrows=False, folded=True)
def _rate_between(along: float, across: float, table: RateTable) -> float:
    place = max(math.sqrt(along * along + across * across) - table.start, 0.0) / table.spacing
    if place >= len(table.rates) - 1:
        return 0.0
    node = int(place)
    return table.rates[node] + (place - node) * (table.rates[node + 1] - table.rates[node])


@internal(borrows=False, folded=True)
def _transmit(moment: float, source: int, target: int, events: Events, susceptibles: Susceptibles) -> None:
    if moment < susceptibles.earliest[target]:
        susceptibles.earliest[target], susceptibles.sources[target] = moment, source
        heapq.heappush(events, (moment, target, 0.0))


@internal(borrows=False, folded=True)
def _wrapped(slot: int, count: int) -> tuple[int, int]:
    """How many times a column or row lies round the landscape, and which it is."""
    return (0, slot) if 0 <= slot < count else divmod(slot, count)


@internal(borrows=False, folded=True)
def _draw_window(
    state: State,
    source: int,
    patch: int,
    now: float,
    window: float,
    events: Events,
    susceptibles: Susceptibles,
    homes: Settlement,
    near: Neighbourhood,
    table: RateTable,
) -> tuple[State, bool]:
    """Queue the transmissions of `source` in a window. Returns whether anyone within reach is still susceptible."""
    patches, anyone = near.patches, 0
    own_column, own_row = divmod(patch, patches.rows)
    state, waiting = exponential(state)
    for k in range(len(near.bounds)):
        turns_along, column = _wrapped(own_column + near.offsets[k, 0], patches.columns)
        turns_across, row = _wrapped(own_row + near.offsets[k, 1], patches.rows)
        if (turns_along or turns_across) and not near.periodic:
            continue
        other = column * patches.rows + row
        count, each = susceptibles.counts[other], near.bounds[k] * window
        anyone += count
        first = homes.starts[other]
        x = homes.x[source] - turns_along * patches.columns * patches.width
        y = homes.y[source] - turns_across * patches.rows * patches.height
        if each > 1:
            # Thinning would propose each susceptible more than once, so draw its delay outright.
            for slot in range(count):
                target = susceptibles.members[first + slot]
                state, dose = exponential(state)
                rate = _rate_between(homes.x[target] - x, homes.y[target] - y, table)
                if dose < rate * window:
                    _transmit(now + dose / rate, source, target, events, susceptibles)
            continue
        # The windows of the patch's susceptibles lie end to end, and a Poisson process of unit rate runs along them.
        while waiting < count * each:
            slot = min(int(waiting / each), count - 1)
            target = susceptibles.members[first + slot]
            state, share = uniform(state)
            if share * near.bounds[k] < _rate_between(homes.x[target] - x, homes.y[target] - y, table):
                _transmit(now + (waiting - slot * each) / near.bounds[k], source, target, events, susceptibles)
            state, gap = exponential(state)
            waiting += gap
        waiting -= count * each
    return state, anyone > 0


@kernel
def network_epidemic(
    seed: Array,
    homes: Settlement,
    at_first: Array,
    times: FloatArray,
    disease: Disease,
    near: Neighbourhood,
    table: RateTable,
    first_window: float,
    horizon: float,
) -> tuple[FloatArray, FloatArray, Array, int, float, bool]:
    """The fields of a `History` that follow its homes. With a `first_window` of 0, nobody transmits."""
    state, ledger = open_ledger(seeded(seed), at_first, times, disease)
    animals, counts = len(homes.x), homes.starts[1:] - homes.starts[:-1]
    earliest, sources = np.full(animals, np.inf), np.full(animals, -1)
    susceptibles = Susceptibles(np.arange(animals), np.arange(animals), counts, earliest, sources)
    for animal in range(animals):
        if at_first[animal] != SUSCEPTIBLE:
            _remove(animal, homes.patch[animal], susceptibles, homes)
    earliest[homes.first_case] = 0.0
    events, secondary, last_end, stopped = [(0.0, homes.first_case, 0.0)], 0, 0.0, False
    while len(events):
        now, animal, window = heapq.heappop(events)
        patch, life = homes.patch[animal], ledger.lives[animal]
        if window == 0:
            if now > earliest[animal]:
                continue
            _remove(animal, patch, susceptibles, homes)
            if life.change_at <= now:
                state, _ = catch_up(state, animal, now, ledger)
                continue
            state, delay = latency(state, disease)
            delay *= animal != homes.first_case
            state, end = fall_ill(state, animal, now, now + delay, ledger)
            secondary, last_end = secondary + (sources[animal] == homes.first_case), max(last_end, end)
            if delay and now + delay < min(end, horizon):
                heapq.heappush(events, (now + delay, animal, first_window))
            if delay or first_window == 0:
                continue
            window = first_window
        left = min(life.recovered_at, horizon) - now
        state, anyone = _draw_window(
            state, animal, patch, now, min(window, left), events, susceptibles, homes, near, table
        )
        if anyone and window < left:
            heapq.heappush(events, (now + window, animal, 2 * window))
        stopped |= anyone and window >= left and life.recovered_at > horizon
    infected_at, recovered_at, counts_by_state = close_ledger(state, horizon, ledger)
    return infected_at, recovered_at, counts_by_state, secondary, last_end, stopped


def histories(point: Population, times: FloatArray, table: RateTable, streams: Streams) -> Iterator[History]:
    """A run for each stream, at the rates in `table`."""
    patches, periodic = cut(point, point.reach / _PATCHES_IN_REACH, per_animal=1), point.land is None
    offsets, gaps = offsets_within(patches, point.reach, turns=math.inf if periodic else 1)
    highest_beyond = np.maximum.accumulate(table.rates[::-1])[::-1]
    bounds = highest_beyond[((gaps - table.start) / table.spacing).astype(int).clip(0, len(table.rates) - 1)]
    total = bounds.sum() * point.typical.density * patches.width * patches.height
    near, first_window = Neighbourhood(patches, offsets, bounds, periodic), min(4 / total, 1e300) if total else 0.0
    disease, draw_states, moments, end = disease_of(point), first_states(point), np.array(times), horizon(point, times)
    for homes, seed, generator in settlements(point, patches, streams):
        at_first = draw_states(homes, generator)
        outcome = network_epidemic(seed, homes, at_first, moments, disease, near, table, first_window, end)
        yield History(homes, at_first, end, *outcome)


def sample(point: Population, times: FloatArray, streams: Streams) -> dict[str, Array]:
    table, capped = rate_table(point)
    return measure(point, times, histories(point, times, table, streams)) | {"capped": np.full(len(streams), capped)}
