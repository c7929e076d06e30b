"""The territory simulations against their exact solutions and literal twins, and a sampler with a known fault."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import epiroam
from epiroam.modelling.interface import Samples
from epiroam.models import Model, Streams, territory_pair
from epiroam.models.territory_pair.parameters import Pair
from epiroam.models.territory_pair.simulation import sample
from epiroam.numerics.arrays import FloatArray
from tests.models.territory_chain.literal import arrival_times
from tests.models.territory_pair.literal import infection_times
from verification.harness import (
    Check,
    against_chance,
    against_exact,
    between_samples,
    log_uniform,
    seed_from,
    with_sampler,
)

_REPLICATES = 10_000


def _whole(rng: np.random.Generator, least: int, most: int) -> int:
    return int(log_uniform(rng, least, most + 1))


def _probability(rng: np.random.Generator, least: float) -> float:
    return 1.0 if rng.random() < 0.3 else least ** rng.random()


def _random_pair(rng: np.random.Generator, dimensions: int, largest: int, least_probability: float) -> dict[str, Any]:
    size = _whole(rng, 2, largest)
    return {
        "range_size": size,
        "overlap": int(rng.integers(1, size + 1)),
        "overlap_height": int(rng.integers(1, size + 1)),
        "transmission_probability": _probability(rng, least_probability),
        "start": str(rng.choice(["uniform", "restricted"])),
        "dimensions": dimensions,
    }


def _random_chain(rng: np.random.Generator, largest: int, least_probability: float, longest: int) -> dict[str, Any]:
    size = _whole(rng, 2, largest)
    return {
        "range_size": size,
        "overlap": int(rng.integers(1, size // 2 + 1)),
        "transmission_probability": _probability(rng, least_probability),
        "resistant_fraction": float(rng.choice([0, rng.random()])),
        "resistant_probability": least_probability ** rng.random(),
        "walkers": int(rng.integers(4, longest + 1)),
    }


def _pair_against_exact(model: Model, dimensions: int, largest: int, rng: np.random.Generator) -> Mapping[str, float]:
    pair = _random_pair(rng, dimensions, largest, 0.03)
    pair["times"] = [rng.uniform(0.2, 2) * epiroam.evaluate("territory_pair", "exact", **pair)["mean_time"].item()]
    exact = epiroam.evaluate("territory_pair", "exact", **pair)
    simulated = epiroam.evaluate(model, "simulation", replicates=_REPLICATES, seed=seed_from(rng), **pair)
    share, chance = simulated["infection_probability"].item(), exact["infection_probability"].item()
    return {name: against_exact(simulated, exact, name) for name in ("mean_time", "time_std")} | {
        "infection_probability": against_chance(share, chance, _REPLICATES)
    }


def _pair_against_literal(rng: np.random.Generator) -> Mapping[str, float]:
    pair = _random_pair(rng, 1, 10, 0.2) if rng.random() < 0.5 else _random_pair(rng, 2, 3, 0.2)
    simulated = epiroam.evaluate(
        "territory_pair", "simulation", replicates=_REPLICATES, seed=seed_from(rng), keep_samples=True, **pair
    )
    ours, theirs = simulated["mean_time_samples"].values, infection_times(rng, 2000, **pair)
    return {"mean_time": between_samples(ours, theirs), "log time": between_samples(np.log1p(ours), np.log1p(theirs))}


def _chain_against_exact(rng: np.random.Generator) -> Mapping[str, float]:
    chain = _random_chain(rng, 60, 0.03, 12)
    exact, simulated = (
        epiroam.evaluate("territory_chain", method, replicates=_REPLICATES, seed=seed_from(rng), **chain).isel(
            walker=-1
        )
        for method in ("exact", "simulation")
    )
    names = ("link_time", "speed", "arrival_time", "arrival_time_std", "band_lower", "band_upper")
    return {name: against_exact(simulated, exact, name) for name in names}


def _chain_against_literal(rng: np.random.Generator) -> Mapping[str, float]:
    chain = _random_chain(rng, 6, 0.2, 5)
    theirs = arrival_times(rng, 1500, **chain)
    # The time comes from the exact solution, so that it does not depend on either sample.
    halfway = epiroam.evaluate("territory_chain", "exact", **chain)["arrival_time"][-1].item() / 2
    simulated = epiroam.evaluate(
        "territory_chain",
        "simulation",
        replicates=_REPLICATES,
        seed=seed_from(rng),
        times=[halfway],
        keep_samples=True,
        **chain,
    )
    their_front = (chain["range_size"] - chain["overlap"]) * (theirs[:, 1:] <= halfway).sum(axis=1)
    return {
        "arrival_time": between_samples(simulated["arrival_time_samples"][-1], theirs[:, -1]),
        "front": between_samples(simulated["front_samples"][0], their_front),
    }


def _one_step_late(pair: Pair, times: FloatArray, streams: Streams) -> Samples:
    """The slip of counting the trial at time 0 as a step."""
    return {"steps": sample(pair, times, streams)["steps"] + 1}


_PAIR = territory_pair.MODEL
_BIASED = with_sampler(_PAIR, _one_step_late)

CHECKS = (
    Check("territory_pair on a line, against exact", partial(_pair_against_exact, _PAIR, 1, 150), points=120),
    Check("territory_pair on a plane, against exact", partial(_pair_against_exact, _PAIR, 2, 14)),
    Check("territory_pair against single steps", _pair_against_literal),
    Check("territory_chain against exact", _chain_against_exact, points=100),
    Check("territory_chain against moving every walker", _chain_against_literal),
    Check("territory_pair made one step late on purpose", partial(_pair_against_exact, _BIASED, 1, 8), biased=True),
)
