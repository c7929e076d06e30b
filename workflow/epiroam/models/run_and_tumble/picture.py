"""One run, seen site by site. After the burn-in every update is made, since nothing may be left out of the picture."""

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Streams
from epiroam.models.run_and_tumble import outbreak
from epiroam.models.run_and_tumble.effort import skips_jammed
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.models.run_and_tumble.replicate import Workspace, burn_in, new_workspace, update
from epiroam.models.run_and_tumble.ring import REVERSE, ahead, draw_update
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.jit import borrowing, kernel
from epiroam.numerics.random import seeded, uniform


def sample(swarm: Swarm, times: FloatArray, streams: Streams) -> Samples:
    """The first infection is at the middle site."""
    lattices = np.zeros((len(streams), len(times), min(swarm.picture_sites, swarm.sites)), np.uint8)
    work = new_workspace(swarm, skips_jammed(swarm))
    for state, lattice in zip(streams.states, lattices, strict=True):
        _run(work, state, swarm.burn_in, np.floor(times), lattice)
    return {"lattice": lattices}


@borrowing
def _paint(work: Workspace, site: int, row: Array) -> None:
    """Particle 0 is at `site`."""
    for particle in range(len(work.ring.gaps)):
        site %= work.ring.sites
        if site < len(row):
            row[site] = work.outbreak.health[particle]
        site += 1 + max(work.ring.gaps[particle], 0)


@kernel
def _run(work: Workspace, seed: Array, burn_in_steps: int, steps: FloatArray, lattice: Array) -> None:
    ring, clock = work.ring, 0.0
    state = burn_in(work, seeded(seed), burn_in_steps, np.empty(2, np.int32))
    outbreak.begin(work.outbreak, ring)
    # The ring holds only gaps, so particle 0 is followed here. A lone particle's heading has no side, and gets one.
    state, side = uniform(state)
    rightward = ahead(ring.headings[0]) == 0 if len(ring.gaps) > 1 else side < 0.5
    site = lattice.shape[1] // 2
    for row in range(len(steps)):
        while clock < steps[row] * len(ring.gaps):
            clock += 1
            state, particle, turn = draw_update(ring, state)
            state, chance = uniform(state)
            outbreak.infect_and_recover(work.outbreak, ring, particle, chance < work.outbreak.recovery_rate, clock)
            if particle == 0:
                rightward ^= turn == REVERSE
                if ring.gaps[0 if rightward else -1] > 0:
                    site += 1 if rightward else -1
            update(work, particle, turn)
        _paint(work, site, lattice[row])
