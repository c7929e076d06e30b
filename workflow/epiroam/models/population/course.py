"""What happens in a home apart from being infected: latency, recovery, death, waning and refilling.

None of it depends on where anyone is. So the whole course of an infection is drawn when it begins, and a home is
brought up to date only when someone tries to infect it, and at the end. Each change is booked as it is drawn, at the
first of the study's times that sees it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epiroam.models.population.parameters import Population
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.jit import internal
from epiroam.numerics.random import State, exponential, uniform

SUSCEPTIBLE, EXPOSED, INFECTED, RECOVERED, EMPTY = range(5)

# A home is in `state` until `change_at`. The other two times are those of its first infection.
_LIFE = np.dtype([(name, "f8") for name in ("change_at", "infected_at", "recovered_at")] + [("state", "i8")])


class Disease(NamedTuple):
    latent_period: float
    latent_stages: int
    recovery_rate: float
    fatality: float
    waning_rate: float
    death_rate: float
    refill_rate: float


class Ledger(NamedTuple):
    """`changes[state, k]` is what the state gains between `times[k − 1]` and `times[k]`."""

    lives: Array
    times: FloatArray
    changes: Array
    disease: Disease


def disease_of(point: Population) -> Disease:
    return Disease(*(getattr(point, name) for name in Disease._fields))


@internal(folded=True)
def _wait(state: State, rate: float) -> tuple[State, float]:
    if rate == 0:
        return state, math.inf
    state, waiting = exponential(state)
    return state, waiting / rate


@internal(folded=True)
def _book(ledger: Ledger, before: int, after: int, moment: float) -> None:
    low, high = 0, len(ledger.times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ledger.times[middle] < moment else (low, middle)
    ledger.changes[before, low] -= 1
    ledger.changes[after, low] += 1


@internal(folded=True)
def _enter(state: State, life: Any, entered: int, moment: float, disease: Disease) -> State:
    rate = disease.refill_rate if entered == EMPTY else disease.death_rate
    state, stay = _wait(state, rate + (disease.waning_rate if entered == RECOVERED else 0.0))
    life.state, life.change_at = entered, moment + stay
    return state


@internal(borrows=False)
def open_ledger(state: State, at_first: Array, times: FloatArray, disease: Disease) -> tuple[State, Ledger]:
    """Homes in the states `at_first`."""
    lives, changes = np.empty(len(at_first), _LIFE), np.zeros((EMPTY + 1, len(times) + 1), np.int64)
    for home in range(len(lives)):
        life = lives[home]
        life.infected_at, life.recovered_at = math.inf, math.inf
        changes[at_first[home], 0] += 1
        state = _enter(state, life, at_first[home], 0.0, disease)
    return state, Ledger(lives, times, changes, disease)


@internal()
def catch_up(state: State, home: int, moment: float, ledger: Ledger) -> tuple[State, bool]:
    """Bring a home up to `moment`. Returns whether its animal has died since it was last looked at."""
    life, disease, died = ledger.lives[home], ledger.disease, False
    while life.change_at <= moment:
        after = SUSCEPTIBLE if life.state == EMPTY else EMPTY
        if life.state == RECOVERED:
            state, share = uniform(state)
            after = SUSCEPTIBLE if share * (disease.waning_rate + disease.death_rate) < disease.waning_rate else EMPTY
        died |= after == EMPTY
        _book(ledger, life.state, after, life.change_at)
        state = _enter(state, life, after, life.change_at, disease)
    return state, died


@internal(folded=True)
def latency(state: State, disease: Disease) -> tuple[State, float]:
    total = 0.0
    for _ in range(disease.latent_stages if disease.latent_period else 0):
        state, stage = exponential(state)
        total += stage
    return state, total * disease.latent_period / disease.latent_stages


@internal()
def fall_ill(state: State, home: int, moment: float, onset: float, ledger: Ledger) -> tuple[State, float]:
    """Infect a susceptible at `moment`. Returns when its infection ends, which is before `onset` if it dies first."""
    life, disease = ledger.lives[home], ledger.disease
    state, illness = exponential(state)
    state, lifetime = _wait(state, disease.death_rate)
    end, outcome = onset + illness / disease.recovery_rate, RECOVERED
    if moment + lifetime < end:
        end, outcome = moment + lifetime, EMPTY
    elif disease.fatality:
        state, share = uniform(state)
        outcome = EMPTY if share < disease.fatality else RECOVERED
    _book(ledger, SUSCEPTIBLE, EXPOSED, moment)
    _book(ledger, EXPOSED, INFECTED, min(onset, end))
    _book(ledger, INFECTED, outcome, end)
    if life.infected_at == math.inf:
        life.infected_at, life.recovered_at = moment, end
    return _enter(state, life, outcome, end, disease), end


@internal(borrows=False)
def close_ledger(state: State, horizon: float, ledger: Ledger) -> tuple[FloatArray, FloatArray, Array]:
    """When each home's first infection began and ended, and the number of homes in each state at each time."""
    lives, counts = ledger.lives, ledger.changes
    infected_at, recovered_at = np.empty(len(lives)), np.empty(len(lives))
    last = min(ledger.times[-1], horizon) if len(ledger.times) else -1.0
    for home in range(len(lives)):
        if lives[home].change_at <= last:
            state, _ = catch_up(state, home, last, ledger)
        infected_at[home], recovered_at[home] = lives[home].infected_at, lives[home].recovered_at
    for kind in range(len(counts)):
        for k in range(len(ledger.times)):
            counts[kind, k + 1] += counts[kind, k]
    return infected_at, recovered_at, counts
