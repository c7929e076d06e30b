"""Estimates from the simulation's replicates, and whether its burn-in was long enough."""

from dataclasses import replace

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Estimate, Result, mean_of
from epiroam.models.run_and_tumble.parameters import Swarm, settling_steps
from epiroam.numerics.arrays import FloatArray

# The count has not settled if it changed over the second half of the burn-in by more than this share of itself, with
# this many standard errors to spare.
_DRIFT_ALLOWED, _DRIFT_ERRORS = 0.03, 3


def summarise(swarm: Swarm, times: FloatArray, samples: Samples) -> Result:
    count, size, gap = cluster_statistics(swarm, samples).T
    susceptible, infected, recovered = fractions(swarm, samples)
    final_size = samples["final_size"].astype(float)
    values = {
        "final_fraction": mean_of(final_size / swarm.particles),
        "final_susceptible": mean_of(swarm.particles - final_size),
        "duration": mean_of(samples["duration"]),
        "cluster_count": mean_of(count),
        "cluster_size": mean_of(size),
        "gap_size": mean_of(gap),
        # Each run's histograms, padded to the widest in a sweep, would dwarf the rest of a dataset.
        "cluster_distribution": replace(mean_of(samples["cluster_sizes"]), samples=None),
        "gap_distribution": replace(mean_of(samples["gap_sizes"]), samples=None),
        "susceptible": mean_of(susceptible),
        "infected": mean_of(infected),
        "recovered": mean_of(recovered),
        "cluster_history": mean_of(samples["cluster_counts"]),
        "cluster_drift": _drift(samples),
    }
    return Result(values, unsettled(swarm, samples))


def cluster_statistics(swarm: Swarm, samples: Samples) -> FloatArray:
    """N_c, L_c and L_g, a row for each replicate."""
    count = samples["cluster_counts"][:, -1].astype(float)
    return np.column_stack([count, swarm.particles / count, (swarm.sites - swarm.particles) / count])


def fractions(swarm: Swarm, samples: Samples) -> FloatArray:
    """The susceptible, infected and recovered fractions, each by replicate and time."""
    ever, recovered = samples["ever_infected"].astype(float), samples["recovered"].astype(float)
    return np.stack([swarm.particles - ever, ever - recovered, recovered]) / swarm.particles


def _drift(samples: Samples) -> Estimate:
    """The relative change in the mean cluster count over the second half of the burn-in."""
    counts = samples["cluster_counts"].astype(float)
    halfway, end = counts[:, counts.shape[1] // 2], counts[:, -1]
    ratio = end.mean() / halfway.mean()
    return Estimate(ratio - 1, mean_of((end - ratio * halfway) / halfway.mean()).stderr)


def unsettled(swarm: Swarm, samples: Samples) -> str | None:
    """Why the clusters may not have been stationary when the epidemic began."""
    drift, needed = _drift(samples), settling_steps(swarm.__dict__)
    if abs(float(drift.value)) > _DRIFT_ALLOWED + _DRIFT_ERRORS * drift.stderr:
        return f"the cluster count had not settled in the burn-in (cluster_drift = {drift.value:.2g})"
    # A very short burn-in shows no drift, nor do a few runs. The random start is already stationary in these cases:
    stationary = swarm.tumble_rate == 1 or swarm.particles in (1, swarm.sites - 1, swarm.sites)
    if swarm.burn_in < needed and not stationary:
        return f"the cluster count may not have settled, since the burn-in is below the automatic one ({needed})"
    return None
