"""The state of one run of `simulation`, as its kernel holds it."""

import math
from typing import Any, NamedTuple

import numpy as np

from epiroam.models.population.contacts import Contact
from epiroam.models.population.course import SUSCEPTIBLE, Ledger
from epiroam.models.population.landscape import Patches, Settlement
from epiroam.numerics.arrays import Array, FloatArray, IntArray
from epiroam.numerics.jit import internal
from epiroam.numerics.random import State, normal

# An animal is `available` if it is susceptible or may become so, and `fresh` if a newcomer has yet to take its place.
# One that has roamed while infectious stays awake until it is back in its range, at `settled_at`.
_ANIMAL = np.dtype(
    [(name, "f8") for name in ("x", "y", "home_x", "home_y", "asleep_since", "settled_at")]
    + [(name, "i4") for name in ("patch", "cell", "rank")]
    + [(name, "?") for name in ("awake", "available", "fresh", "first")]
)
# An infectious period, which is announced in `patch`. It is `released` once its home is available again.
_SOURCE = np.dtype(
    [(name, "f8") for name in ("start", "end", "kept", "kick")]
    + [("animal", "i4"), ("patch", "i4"), ("first", "?"), ("released", "?")],
    align=True,
)
# `susceptible_near` and `infected_near` count the patches near enough that hold any such animal.
_PATCH = np.dtype(
    [(name, "i4") for name in ("susceptible", "infected", "susceptible_near", "infected_near")] + [("reach", "f8")]
)
_CELL = np.dtype([("count", "i4"), ("start", "i4")])
_EVENT = np.dtype([("moment", "f8"), ("animal", "i8"), ("note", "f8")])
_TALLY = np.dtype(
    [(name, "i8") for name in ("awake", "sources", "tries", "onsets", "available", "secondary")]
    + [("front", "f8"), ("last_end", "f8"), ("overflow", "?")],
    align=True,
)

# The rows of `gaits`.
DIFFUSION, ATTRACTION, INFECTED_DIFFUSION, INFECTED_ATTRACTION = range(4)
# An animal is further from home than this many standard deviations for 4·10⁻⁶ of its time.
RANGE_IN_SPREADS = 5.0


class Rules(NamedTuple):
    """Separations are taken modulo the periods, which on a landscape with open edges are never reached.

    With `roaming`, an infective is announced where it is, and otherwise at its home. With `replenishing`, a home can
    come to hold a susceptible again. A run stops at `horizon`, or sooner once the front has passed `goal` and the time
    has passed `earliest`.
    """

    width: float
    height: float
    period_x: float
    period_y: float
    roaming: bool
    replenishing: bool
    step: float
    horizon: float
    goal: float
    earliest: float


class Layout(NamedTuple):
    """The `offsets` to the patches near a patch, the `gaps` to them, and the `cells` in which contacts are found."""

    patches: Patches
    offsets: IntArray
    gaps: FloatArray
    cells: Patches


class World(NamedTuple):
    """`gaits` has a column for each animal, or one for all, and `paces` what a healthy step keeps and adds.

    `tally[0]` holds the lengths of the lists `awake` and `sources`, and of the heaps `tries` and `onsets`.
    """

    animals: Array
    gaits: FloatArray
    paces: FloatArray
    awake: Array
    sources: Array
    tries: Array
    onsets: Array
    census: Array
    starts: IntArray
    cells: Array
    members: Array
    tally: Array
    ledger: Ledger
    layout: Layout
    contact: Contact
    rules: Rules


@internal(folded=True)
def relaxation(diffusion: float, attraction: float, elapsed: float) -> tuple[float, float]:
    """The share of its offset from home that an animal keeps over a time, and the spread of what it gains."""
    if attraction == 0:
        return 1.0, math.sqrt(2 * diffusion * elapsed)
    decay = attraction * elapsed
    return math.exp(-decay), math.sqrt(-math.expm1(-2 * decay) * diffusion / attraction)


@internal(folded=True)
def move(state: State, animal: Any, kept: float, kick: float) -> State:
    state, along = normal(state)
    state, across = normal(state)
    animal.x = animal.home_x + kept * (animal.x - animal.home_x) + kick * along
    animal.y = animal.home_y + kept * (animal.y - animal.home_y) + kick * across
    return state


@internal(folded=True)
def gait(world: World, row: int, animal: int) -> float:
    return world.gaits[row, animal if world.gaits.shape[1] > 1 else 0]


@internal()
def bring_up_to_date(state: State, number: int, now: float, world: World) -> State:
    """One exact step for the whole time that a healthy animal has slept."""
    animal = world.animals[number]
    elapsed = math.inf if animal.fresh else now - animal.asleep_since
    kept, kick = relaxation(gait(world, DIFFUSION, number), gait(world, ATTRACTION, number), elapsed)
    animal.asleep_since, animal.fresh = now, False
    return move(state, animal, kept, kick)


@internal(folded=True)
def slot(position: float, length: float, count: int) -> int:
    turns = position * (1 / length)
    return min(int((turns - np.floor(turns)) * count), count - 1)


@internal(folded=True)
def shifted(patch: int, columns: int, rows: int, patches: Patches) -> int:
    """An offset goes half way round at most, so one turn brings it back."""
    column, row = patch // patches.rows + columns, patch % patches.rows + rows
    column += patches.columns * ((column < 0) - (column >= patches.columns))
    return column * patches.rows + row + patches.rows * ((row < 0) - (row >= patches.rows))


@internal()
def push(heap: Array, size: int, moment: float, animal: int, note: float) -> None:
    """Add to a binary heap of `size` events."""
    while size and heap[(size - 1) // 2].moment > moment:
        heap[size], size = heap[(size - 1) // 2], (size - 1) // 2
    heap[size].moment, heap[size].animal, heap[size].note = moment, animal, note


@internal()
def pop(heap: Array, size: int) -> tuple[float, int, float]:
    """Take the earliest from a binary heap of `size` events."""
    earliest, hole, last = (heap[0].moment, heap[0].animal, heap[0].note), 0, size - 1
    while 2 * hole + 1 < last:
        left, right = 2 * hole + 1, 2 * hole + 2
        child = right if right < last and heap[right].moment < heap[left].moment else left
        if heap[child].moment >= heap[last].moment:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = heap[last]
    return earliest


@internal(borrows=False)
def create(
    homes: Settlement, gaits: FloatArray, ledger: Ledger, layout: Layout, contact: Contact, rules: Rules, room: int
) -> World:
    """Everyone asleep since for ever, so that an animal wakes in its stationary distribution. `room` is for tries."""
    count, patches, offsets = len(homes.x), layout.patches, layout.offsets
    animals, census, tally = np.zeros(count, _ANIMAL), np.zeros(len(homes.starts) - 1, _PATCH), np.zeros(1, _TALLY)
    paces, alike = np.empty((gaits.shape[1], 2)), gaits.shape[1] == 1
    for k in range(len(paces)):
        paces[k, 0], paces[k, 1] = relaxation(gaits[DIFFUSION, k], gaits[ATTRACTION, k], rules.step)
    for k in range(count):
        animal, own = animals[k], 0 if alike else k
        animal.home_x, animal.home_y, animal.patch = homes.x[k], homes.y[k], homes.patch[k]
        animal.asleep_since, animal.settled_at = -math.inf, -math.inf
        animal.available = rules.replenishing or ledger.lives[k].state == SUSCEPTIBLE
        patch, reach = census[animal.patch], math.inf
        patch.susceptible += animal.available
        tally[0].available += animal.available
        if rules.roaming:
            # The second radius keeps awake those whom a new case could infect in the step of its own infection.
            reach = RANGE_IN_SPREADS * math.sqrt(gaits[DIFFUSION, own] / gaits[ATTRACTION, own]) + 2 * contact.radius
        patch.reach = max(patch.reach, reach)
    animals[homes.first_case].first = True
    for number in range(0 if rules.roaming else len(census)):
        if census[number].susceptible:
            for k in range(len(offsets)):
                census[shifted(number, offsets[k, 0], offsets[k, 1], patches)].susceptible_near += 1
    # In the step in which one infectious period ends, the same home can begin another.
    sources, onsets = np.empty(2 * count, _SOURCE), np.empty(count, _EVENT)
    awake, members = np.empty(count, np.uint32), np.empty(count, np.uint32)
    cells, tries = np.zeros(layout.cells.columns * layout.cells.rows, _CELL), np.empty(room, _EVENT)
    lists = (animals, gaits, paces, awake, sources, tries, onsets, census, homes.starts, cells, members, tally)
    return World(*lists, ledger, layout, contact, rules)
