"""Monte Carlo of the pair. A replicate is one infection time."""

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Streams
from epiroam.models.territory_pair.lanes import Line, run_links
from epiroam.models.territory_pair.parameters import Pair
from epiroam.models.territory_pair.walk import meetings_to_infect, place, walk_on_plane
from epiroam.numerics.arrays import Array, FloatArray, IntArray
from epiroam.numerics.jit import kernel
from epiroam.numerics.random import seeded


def sample(pair: Pair, times: FloatArray, streams: Streams) -> Samples:
    steps = np.empty(len(streams), np.int64)
    restricted, probability = pair.start == "restricted", pair.transmission_probability
    if pair.dimensions == 1:
        line = Line(pair.range_size, pair.overlap, restricted, probability, 0.0, probability)
        run_links(streams.states, steps.reshape(-1, 1), line)
    else:
        _infect_on_plane(streams.states, steps, probability, restricted, pair.range_size, *pair.overlaps)
    return {"steps": steps}


@kernel
def _infect_on_plane(
    states: Array, steps: IntArray, probability: float, restricted: bool, size: int, overlap: int, height: int
) -> None:
    for replicate in range(len(steps)):
        state, meetings = meetings_to_infect(seeded(states[replicate]), probability)
        state, across = place(state, restricted, size, overlap)
        state, along = place(state, restricted, size, height)
        steps[replicate] = walk_on_plane(state, across, along, meetings, size, overlap, height)[1]
