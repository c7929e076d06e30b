"""Eqs. 10 and 11 with the simulation's own clusters in place of Eqs. 1 to 3."""

from epiroam.modelling.interface import Samples
from epiroam.models import Result
from epiroam.models.run_and_tumble import theory
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.models.run_and_tumble.summary import cluster_statistics, unsettled
from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.statistics import function_of_means


def solve(swarm: Swarm, times: FloatArray, samples: Samples) -> Result:
    def crossing(number: float, size: float, gap: float) -> float:
        return theory.crossing_time(swarm, gap, theory.printed_travel)

    def final(*found: float) -> float:
        return theory.final_fraction(swarm, theory.Clusters(*found), crossing(*found))

    measured = cluster_statistics(swarm, samples)
    fraction = function_of_means(final, measured)
    flag = theory.out_of_range(theory.Clusters(*measured.mean(axis=0)), float(fraction.value))
    values = {"final_fraction": fraction, "crossing_time": function_of_means(crossing, measured)}
    return Result(values, flag or unsettled(swarm, samples))
