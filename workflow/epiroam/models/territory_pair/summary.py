"""Estimates from the simulated infection times."""

from epiroam.modelling.interface import Samples, Values
from epiroam.models.territory_pair.parameters import Pair
from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.statistics import mean_of, share_by, spread_of


def summarise(pair: Pair, times: FloatArray, samples: Samples) -> Values:
    steps = samples["steps"]
    return {"mean_time": mean_of(steps), "time_std": spread_of(steps), "infection_probability": share_by(steps, times)}
