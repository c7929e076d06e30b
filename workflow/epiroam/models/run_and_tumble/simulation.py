"""Monte Carlo of the lattice model. A replicate is a burn-in of its own and one epidemic."""

from typing import NamedTuple

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Streams
from epiroam.models.run_and_tumble.effort import skips_jammed
from epiroam.models.run_and_tumble.outbreak import EVER_INFECTED
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.models.run_and_tumble.replicate import Workspace, burn_in, new_workspace, run_epidemic
from epiroam.models.run_and_tumble.ring import tally_sizes
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.jit import inline, kernel
from epiroam.numerics.random import seeded

BURN_IN_STAGES = 10


class _Rows(NamedTuple):
    """The samples. All but `duration` count particles, clusters or gaps."""

    final_size: Array
    duration: FloatArray
    cluster_counts: Array
    cluster_sizes: Array
    gap_sizes: Array
    ever_infected: Array
    recovered: Array


def sample(swarm: Swarm, times: FloatArray, streams: Streams) -> Samples:
    return sample_with(swarm, times, streams, skips_jammed(swarm))


def sample_with(swarm: Swarm, times: FloatArray, streams: Streams, skipping: bool) -> Samples:
    """Either kernel gives the same distribution."""
    count = len(streams)
    widths = (BURN_IN_STAGES + 1, *swarm.listed_sizes, len(times), len(times))
    rows = _Rows(np.empty(count, np.int32), np.empty(count), *(np.zeros((count, width), np.int32) for width in widths))
    _run(new_workspace(swarm, skipping), streams.states, swarm.burn_in, np.floor(times), rows)
    narrow = np.min_scalar_type(swarm.particles)
    return {name: row if name == "duration" else row.astype(narrow) for name, row in rows._asdict().items()}


@inline
def _count_by(steps: FloatArray, updates: FloatArray, particles: int, counts: Array) -> None:
    """How many of the sorted `updates` have happened by the end of each of the sorted `steps`."""
    count = 0
    for index in range(len(steps)):
        while count < len(updates) and updates[count] / particles <= steps[index]:
            count += 1
        counts[index] = count


@kernel
def _run(work: Workspace, states: Array, burn_in_steps: int, steps: FloatArray, rows: _Rows) -> None:
    particles, outbreak = len(work.ring.gaps), work.outbreak
    for row in range(len(states)):
        state = burn_in(work, seeded(states[row]), burn_in_steps, rows.cluster_counts[row])
        tally_sizes(work.ring, rows.cluster_sizes[row], rows.gap_sizes[row])
        run_epidemic(work, state)
        rows.final_size[row] = size = outbreak.counts[EVER_INFECTED]
        rows.duration[row] = np.ceil(outbreak.recoveries[size - 1] / particles)
        _count_by(steps, outbreak.infections[:size], particles, rows.ever_infected[row])
        _count_by(steps, outbreak.recoveries[:size], particles, rows.recovered[row])
