"""One replicate, with either kernel: the burn-in, and then the epidemic.

A clock counts updates, M to a step. It is a float, so that "never" is infinity, and is exact up to 2⁵³.
"""

import math
from typing import NamedTuple

import numpy as np

from epiroam.models.run_and_tumble import every_update, outbreak, skip_jammed
from epiroam.models.run_and_tumble.batches import FLIP, Batch, new_batch, seed_batch
from epiroam.models.run_and_tumble.outbreak import Outbreak, new_outbreak
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.models.run_and_tumble.ring import (
    IN_CONTACT,
    NOBODY,
    Ring,
    count_clusters,
    draw_update,
    following,
    new_ring,
    scatter,
)
from epiroam.models.run_and_tumble.skip_jammed import Roster, new_roster
from epiroam.numerics.arrays import Array, IntArray
from epiroam.numerics.jit import borrowing, borrowing_inline
from epiroam.numerics.random import State


class Workspace(NamedTuple):
    """All the memory of a replicate, which the next one reuses. `skipping` chooses the kernel."""

    ring: Ring
    roster: Roster
    strides: IntArray
    batch: Batch
    outbreak: Outbreak
    skipping: bool


def new_workspace(swarm: Swarm, skipping: bool) -> Workspace:
    ring = new_ring(swarm.sites, swarm.particles, swarm.tumble_rate)
    strides, epidemic = np.empty(swarm.particles, np.int64), new_outbreak(swarm.particles, swarm.recovery_rate)
    return Workspace(ring, new_roster(ring), strides, new_batch(), epidemic, skipping)


@borrowing_inline
def _advance(work: Workspace, clock: float, until: float, watching: bool) -> tuple[float, int, int]:
    if work.skipping:
        return skip_jammed.advance(work.ring, work.roster, work.batch, clock, until, watching)
    return every_update.advance(work.ring, work.strides, work.batch, clock, until, watching)


@borrowing_inline
def update(work: Workspace, particle: int, turn: int) -> None:
    if work.skipping:
        skip_jammed.update(work.ring, work.roster, particle, turn)
    else:
        every_update.update(work.ring, work.strides, particle, FLIP if turn else 0)


@borrowing
def burn_in(work: Workspace, state: State, steps: int, cluster_counts: Array) -> State:
    """Scatter the particles and move them for `steps`. Count the clusters at even intervals, both ends included."""
    state = seed_batch(work.batch, scatter(work.ring, state))
    skip_jammed.wake_all(work.roster)
    every_update.set_strides(work.ring, work.strides)
    clock = 0.0
    for stage in range(len(cluster_counts)):
        until = float(steps * stage // (len(cluster_counts) - 1) * len(work.ring.gaps))
        clock = _advance(work, clock, until, False)[0]
        cluster_counts[stage] = count_clusters(work.ring)
    return state


@borrowing_inline
def _wake_contacts(work: Workspace) -> None:
    for side in range(2):
        front = work.outbreak.counts[side]
        for particle in (front, following(work.ring, front)):
            if work.ring.watched[particle] == IN_CONTACT:
                skip_jammed.wake(work.roster, particle)


@borrowing
def run_epidemic(work: Workspace, state: State) -> None:
    """Each update is, with chance r, one that cures its particle if that is infected.

    Those updates are drawn here, a geometric number apart. The kernel makes the others, and hands back the ones that
    fall on a front.
    """
    ring, epidemic, clock = work.ring, work.outbreak, 0.0
    outbreak.begin(epidemic, ring)
    state, next_cure = outbreak.updates_until(state, epidemic.recovery_rate)
    while outbreak.watch_fronts(epidemic, ring):
        _wake_contacts(work)
        clock, particle, turn = _advance(work, clock, next_cure - 1, True)
        if clock == math.inf:
            break
        cures = particle == NOBODY
        if cures:
            state, particle, turn = draw_update(ring, state)
            state, wait = outbreak.updates_until(state, epidemic.recovery_rate)
            clock, next_cure = next_cure, next_cure + wait
        outbreak.ignore_fronts(epidemic, ring)
        outbreak.infect_and_recover(epidemic, ring, particle, cures, clock)
        update(work, particle, turn)
    outbreak.recover_the_rest(epidemic, state, clock)
