"""Who has to walk. An animal sleeps while no infective can reach it, and its position is then never read."""

import math
from typing import Any

from epiroam.models.population.course import EMPTY, catch_up
from epiroam.models.population.world import (
    ATTRACTION,
    DIFFUSION,
    INFECTED_ATTRACTION,
    INFECTED_DIFFUSION,
    World,
    bring_up_to_date,
    gait,
    move,
    pop,
    relaxation,
    shifted,
    slot,
)
from epiroam.numerics.jit import internal
from epiroam.numerics.random import State


@internal(folded=True)
def _wake(number: int, world: World) -> None:
    world.animals[number].awake, world.awake[world.tally[0].awake] = True, number
    world.tally[0].awake += 1


@internal(folded=True)
def patch_of(animal: Any, world: World) -> int:
    """Where an infective is announced."""
    rules, patches = world.rules, world.layout.patches
    if not rules.roaming:
        return animal.patch
    column = slot(animal.x + rules.width / 2, rules.width, patches.columns)
    return column * patches.rows + slot(animal.y + rules.height / 2, rules.height, patches.rows)


@internal()
def announce(state: State, patch: int, now: float, world: World) -> State:
    """Count an infective in a patch. The first one wakes those whom it can reach."""
    census, layout = world.census, world.layout
    census[patch].infected += 1
    for k in range(len(layout.gaps) if census[patch].infected == 1 else 0):
        near = shifted(patch, layout.offsets[k, 0], layout.offsets[k, 1], layout.patches)
        if layout.gaps[k] < census[near].reach:
            census[near].infected_near += 1
            if census[near].infected_near == 1:
                for sleeper in range(world.starts[near], world.starts[near + 1]):
                    if world.animals[sleeper].available and not world.animals[sleeper].awake:
                        state = bring_up_to_date(state, sleeper, now, world)
                        _wake(sleeper, world)
    return state


@internal()
def _withdraw(patch: int, world: World) -> None:
    census, layout = world.census, world.layout
    census[patch].infected -= 1
    for k in range(len(layout.gaps) if census[patch].infected == 0 else 0):
        near = shifted(patch, layout.offsets[k, 0], layout.offsets[k, 1], layout.patches)
        census[near].infected_near -= layout.gaps[k] < census[near].reach


@internal()
def make_unavailable(animal: Any, world: World) -> None:
    census, layout = world.census, world.layout
    animal.available = False
    if world.rules.replenishing:
        return
    world.tally[0].available -= 1
    census[animal.patch].susceptible -= 1
    for k in range(len(layout.gaps) if census[animal.patch].susceptible == 0 and not world.rules.roaming else 0):
        census[shifted(animal.patch, layout.offsets[k, 0], layout.offsets[k, 1], layout.patches)].susceptible_near -= 1


@internal()
def add_source(number: int, patch: int, start: float, end: float, world: World) -> None:
    animal, source = world.animals[number], world.sources[world.tally[0].sources]
    source.animal, source.patch, source.start, source.end = number, patch, start, end
    source.first, source.released, animal.first = animal.first, not world.rules.replenishing, False
    diffusion, attraction = gait(world, INFECTED_DIFFUSION, number), gait(world, INFECTED_ATTRACTION, number)
    source.kept, source.kick = relaxation(diffusion, attraction, world.rules.step)
    world.tally[0].sources += 1


@internal()
def walk_infectives(state: State, now: float, world: World) -> State:
    """Move those who are infectious `now`. One with no susceptible in reach, now or later, is not needed again."""
    sources, tally, rules, still = world.sources, world.tally[0], world.rules, 0
    for k in range(tally.sources):
        source = sources[k]
        infectious = source.end > now and (rules.roaming or world.census[source.patch].susceptible_near > 0)
        if infectious:
            state = move(state, world.animals[source.animal], source.kept, source.kick)
        if infectious or not source.released:
            if still < k:
                sources[still] = source
            still += 1
        else:
            _withdraw(source.patch, world)
    tally.sources = still
    return state


@internal()
def walk_susceptibles(state: State, before: float, now: float, world: World) -> State:
    """Move on from the step that started `before` those whom an infective can still reach, and drop the others."""
    awake, paces, still = world.awake, world.paces, 0
    replenishing, alike = world.rules.replenishing, len(paces) == 1
    kept, kick = paces[0, 0], paces[0, 1]
    for k in range(world.tally[0].awake):
        number = awake[k]
        animal = world.animals[number]
        if not (animal.available and (world.census[animal.patch].infected_near or now < animal.settled_at)):
            animal.awake, animal.asleep_since = False, before
            continue
        awake[still] = number
        still += 1
        if replenishing:
            if world.ledger.lives[number].change_at <= now:
                state, died = catch_up(state, number, now, world.ledger)
                animal.fresh |= died
            if animal.fresh:
                state = bring_up_to_date(state, number, now, world)
                continue
        if not alike:
            kept, kick = paces[number, 0], paces[number, 1]
        state = move(state, animal, kept, kick)
    world.tally[0].awake = still
    return state


@internal()
def _release(state: State, source: Any, now: float, world: World) -> State:
    """Put a home among the available ones for the step in which its infection ends, or the one after."""
    number = source.animal
    animal = world.animals[number]
    if source.end <= now:
        state = bring_up_to_date(state, number, now, world)
    source.released, animal.available, animal.fresh = True, True, world.ledger.lives[number].state == EMPTY
    if world.rules.roaming and not animal.fresh:
        attraction = gait(world, ATTRACTION, number)
        squared = (animal.x - animal.home_x) ** 2 + (animal.y - animal.home_y) ** 2
        animal.settled_at = now + math.log1p(squared * attraction / gait(world, DIFFUSION, number)) / attraction
    _wake(number, world)
    return state


@internal()
def prepare_step(state: State, now: float, world: World) -> State:
    """Wake all who can take part in the step that starts `now`: where latency ends, and where infectives have gone."""
    tally, rules, later = world.tally[0], world.rules, now + world.rules.step
    while tally.onsets and world.onsets[0].moment < later:
        onset, number, end = pop(world.onsets, tally.onsets)
        tally.onsets -= 1
        state = bring_up_to_date(state, number, now, world)
        patch = patch_of(world.animals[number], world)
        state = announce(state, patch, now, world)
        add_source(number, patch, onset, end, world)
    for k in range(tally.sources if rules.roaming or rules.replenishing else 0):
        source = world.sources[k]
        patch = patch_of(world.animals[source.animal], world)
        if patch != source.patch:
            state = announce(state, patch, now, world)
            _withdraw(source.patch, world)
            source.patch = patch
        if source.end < later and not source.released:
            state = _release(state, source, now, world)
    return state
