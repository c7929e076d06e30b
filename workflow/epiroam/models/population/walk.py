"""The kernel of `simulation`: Ornstein–Uhlenbeck walkers that infect each other on contact.

The animals move by exact steps and stand still in between. Within a step the epidemic runs in continuous time: each
infective tries each susceptible in contact with a fixed chance, at a uniform moment, and a new case can pass the
infection on before the step is over. The short cuts here, in `waking` and in `course` leave that law as it is.

The tries are independent with equal chances, so the number of candidates passed over between two tries is geometric.
An infective subtracts the head count of the cells about it from that countdown, and seldom looks at anyone.
"""

import math
from typing import Any

import numpy as np

from epiroam.models.population.contacts import Contact
from epiroam.models.population.course import (
    SUSCEPTIBLE,
    Disease,
    catch_up,
    close_ledger,
    fall_ill,
    latency,
    open_ledger,
)
from epiroam.models.population.landscape import Settlement
from epiroam.models.population.waking import (
    add_source,
    announce,
    make_unavailable,
    patch_of,
    prepare_step,
    walk_infectives,
    walk_susceptibles,
)
from epiroam.models.population.world import (
    DIFFUSION,
    INFECTED_DIFFUSION,
    Layout,
    Rules,
    World,
    bring_up_to_date,
    create,
    gait,
    pop,
    push,
    slot,
)
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.jit import internal, kernel
from epiroam.numerics.random import State, exponential, seeded, uniform


@internal(folded=True)
def _squared_distance(first: Any, second: Any, rules: Rules) -> float:
    along, across = first.x - second.x, first.y - second.y
    along -= rules.period_x * np.rint(along / rules.period_x)
    across -= rules.period_y * np.rint(across / rules.period_y)
    return along * along + across * across


@internal(folded=True)
def _countdown(state: State, contact: Contact) -> tuple[State, float]:
    if contact.matched:
        return state, 0.0
    state, waiting = exponential(state)
    return state, np.floor(waiting / contact.hazard)


@internal(folded=True)
def _cells_about(animal: Any, world: World) -> tuple[int, int, int, int]:
    """The block of two by two cells that covers an animal's contact disk."""
    cells, rules = world.layout.cells, world.rules
    left = slot(animal.x - world.contact.radius, rules.width, cells.columns)
    low = slot(animal.y - world.contact.radius, rules.height, cells.rows)
    right = left + 1 if left + 1 < cells.columns else 0
    high = low + 1 if low + 1 < cells.rows else 0
    return left * cells.rows + low, left * cells.rows + high, right * cells.rows + low, right * cells.rows + high


@internal()
def _file_in_cells(world: World) -> None:
    """A counting sort that visits occupied cells only: the first animal of a cell claims the room for all of them."""
    animals, awake, index, cells, rules = world.animals, world.awake, world.cells, world.layout.cells, world.rules
    count, claimed = world.tally[0].awake, 0
    for k in range(count):
        animal = animals[awake[k]]
        column, row = slot(animal.x, rules.width, cells.columns), slot(animal.y, rules.height, cells.rows)
        animal.cell = column * cells.rows + row
        animal.rank = index[animal.cell].count
        index[animal.cell].count += 1
    for k in range(count):
        animal = animals[awake[k]]
        cell, is_first = index[animal.cell], animal.rank == 0
        cell.start += is_first * (claimed - cell.start)
        claimed += is_first * cell.count
        world.members[cell.start + animal.rank] = awake[k]


@internal()
def _try(state: State, source: Any, target: int, squared: float, now: float, world: World) -> State:
    """Queue the try of `source` at an animal within the greatest radius, in the step that starts `now`."""
    contact, rules, tally = world.contact, world.rules, world.tally[0]
    if contact.spacing:
        summed = gait(world, INFECTED_DIFFUSION, source.animal) + gait(world, DIFFUSION, target)
        place = (math.log(summed) - contact.start) / contact.spacing
        node, table = min(max(int(place), 0), contact.table.shape[1] - 2), contact.table
        state, share = uniform(state)
        if squared >= table[0, node] + (place - node) * (table[0, node + 1] - table[0, node]):
            return state
        if share >= table[1, node] + (place - node) * (table[1, node + 1] - table[1, node]):
            return state
    state, share = uniform(state)
    moment = now + share * rules.step
    if moment < source.start:
        moment = math.inf
    if source.start >= now and squared < contact.core * contact.core:
        state, dose = exponential(state)
        moment = min(moment, source.start + dose / contact.rate)
    if moment < min(source.end, rules.horizon) and moment <= now + rules.step and world.animals[target].available:
        if tally.tries == len(world.tries):
            tally.overflow = True
        else:
            push(world.tries, tally.tries, moment, target, 1.0 if source.first else 0.0)
            tally.tries += 1
    return state


@internal(folded=True)
def _look_about(state: State, countdown: float, source: Any, now: float, world: World) -> tuple[State, float]:
    animal, index, contact = world.animals[source.animal], world.cells, world.contact
    block = _cells_about(animal, world)
    candidates = index[block[0]].count + index[block[1]].count + index[block[2]].count + index[block[3]].count
    if countdown >= candidates:
        return state, countdown - candidates
    for cell in block:
        while countdown < index[cell].count:
            target = world.members[index[cell].start + int(countdown)]
            squared = _squared_distance(animal, world.animals[target], world.rules)
            if squared < contact.radius * contact.radius:
                state = _try(state, source, target, squared, now, world)
            state, passed_over = _countdown(state, contact)
            countdown += passed_over + 1
        countdown -= index[cell].count
    return state, countdown


@internal()
def _infect(state: State, number: int, moment: float, delay: float, now: float, world: World) -> State:
    """Infect a susceptible, which is infectious after `delay`: within the step that starts `now`, or in a later one."""
    animal, tally, rules, onset = world.animals[number], world.tally[0], world.rules, moment + delay
    at_once, patch = delay == 0 or onset < now + rules.step, patch_of(animal, world)
    if at_once:
        state = announce(state, patch, now, world)
    state, end = fall_ill(state, number, moment, onset, world.ledger)
    tally.last_end, animal.fresh = max(tally.last_end, end), False
    if at_once:
        add_source(number, patch, onset, end, world)
    elif onset < min(end, rules.horizon):
        push(world.onsets, tally.onsets, onset, number, end)
        tally.onsets += 1
    elif rules.replenishing:
        # It will never be infectious, so the home waits among the available ones for a newcomer.
        animal.fresh = True
        return state
    make_unavailable(animal, world)
    return state


@internal()
def _run_step(state: State, countdown: float, now: float, origin: float, world: World) -> tuple[State, float]:
    tally, ledger, done = world.tally[0], world.ledger, 0
    filed = tally.awake
    _file_in_cells(world)
    while done < tally.sources or tally.tries:
        if done < tally.sources:
            state, countdown = _look_about(state, countdown, world.sources[done], now, world)
            done += 1
            continue
        moment, target, by_first = pop(world.tries, tally.tries)
        tally.tries -= 1
        animal = world.animals[target]
        if not animal.available:
            continue
        state, died = catch_up(state, target, moment, ledger)
        animal.fresh |= died
        if ledger.lives[target].state == SUSCEPTIBLE:
            state, delay = latency(state, ledger.disease)
            state = _infect(state, target, moment, delay, now, world)
            tally.secondary += by_first > 0
            tally.front = max(tally.front, abs(animal.home_x - origin))
        elif not world.rules.replenishing:
            make_unavailable(animal, world)
    for k in range(filed):
        world.cells[world.animals[world.awake[k]].cell].count = 0
    return state, countdown


@internal()
def _run(state: State, first_case: int, world: World) -> tuple[State, bool]:
    """Returns whether the run was stopped while the infection could still spread."""
    rules, tally = world.rules, world.tally[0]
    state, countdown = _countdown(state, world.contact)
    # The first case falls ill in a step of its own, before time 0.
    steps, now = 0, -rules.step
    if rules.roaming:
        state = bring_up_to_date(state, first_case, now, world)
    state = _infect(state, first_case, 0.0, 0.0, now, world)
    first = world.sources[0]
    kept, kick = first.kept, first.kick
    if rules.roaming:
        # A step's positions stand for its middle, so only half of the first move is made while infectious.
        first.kept, first.kick = math.sqrt(kept), kick / math.sqrt(1 + kept)
    while True:
        before, now = now, steps * rules.step
        state = walk_infectives(state, now, world)
        state = walk_susceptibles(state, before, now, world)
        if steps == 0:
            first.kept, first.kick = kept, kick
        if tally.sources + tally.onsets == 0 or tally.available == 0 or tally.overflow:
            return state, False
        if now >= rules.horizon or (tally.front >= rules.goal and now >= rules.earliest):
            return state, True
        if tally.sources + tally.awake == 0:
            steps = max(steps, int(world.onsets[0].moment / rules.step) - 1)
            now = steps * rules.step
        state = prepare_step(state, now, world)
        state, countdown = _run_step(state, countdown, now, world.animals[first_case].home_x, world)
        steps += 1


@kernel
def walk_epidemic(
    seed: Array,
    homes: Settlement,
    at_first: Array,
    gaits: FloatArray,
    times: FloatArray,
    disease: Disease,
    layout: Layout,
    contact: Contact,
    rules: Rules,
) -> tuple[FloatArray, FloatArray, Array, int, float, bool]:
    """The fields of a `History` that follow its homes. A run whose tries outgrow their heap starts again."""
    room = len(homes.x) + 64
    while True:
        state, ledger = open_ledger(seeded(seed), at_first, times, disease)
        world = create(homes, gaits, ledger, layout, contact, rules, room)
        state, stopped = _run(state, homes.first_case, world)
        if not world.tally[0].overflow:
            infected_at, recovered_at, counts = close_ledger(state, rules.horizon, ledger)
            return infected_at, recovered_at, counts, world.tally[0].secondary, world.tally[0].last_end, stopped
        room *= 4
