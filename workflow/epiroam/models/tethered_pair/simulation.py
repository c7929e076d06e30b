"""Monte Carlo of the pair. A replicate is one infection time."""

import math

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Streams
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.models.tethered_pair.steps import horizon, ladder, plan_walk
from epiroam.models.tethered_pair.walk import infection_times
from epiroam.numerics.arrays import FloatArray


def sample(pair: Pair, times: FloatArray, streams: Streams) -> Samples:
    if pair.foregone or (horizon(pair, times) == 0 and not pair.may_infect_at_once):
        return {"infection_time": np.full(len(streams), 0.0 if pair.infects_at_once else math.inf)}
    walk = plan_walk(pair, times)
    return {"infection_time": infection_times(walk, ladder(walk), streams.states)}
