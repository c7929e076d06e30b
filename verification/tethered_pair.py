"""The tethered pair's simulation against the Smoluchowski equation, at 100,000 runs a point."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import epiroam
from epiroam.modelling.interface import Samples
from epiroam.models import Model, Streams, tethered_pair
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.numerics.arrays import FloatArray
from tests.models.tethered_pair.literal import infection_times
from verification.harness import Check, against_chance, against_exact, log_uniform, seed_from, with_sampler

_REPLICATES = 100_000


def _random_pair(rng: np.random.Generator, contact: str) -> dict[str, Any]:
    return {
        "contact": contact,
        "diffusion": 0.5,
        "attraction": 0.0 if rng.random() < 0.1 else log_uniform(rng, 0.1, 4),
        "home_distance": 0.0 if rng.random() < 0.1 else 1.0,
        "contact_rate": math.inf if rng.random() < 0.15 else log_uniform(rng, 1, 300),
        "contact_radius": 0.0 if contact == "point" else log_uniform(rng, 0.2, 1.2),
        "start_distance": rng.uniform(-2, 2),
        "lifetime": math.inf if rng.random() < 0.5 else log_uniform(rng, 0.5, 5),
    }


def _curve(model: Model, contact: str, replicates: int, rng: np.random.Generator) -> Mapping[str, float]:
    chance = 0.0
    while not 0.01 < chance < 0.99:
        pair: dict[str, Any] = _random_pair(rng, contact) | {"times": [log_uniform(rng, 0.05, 5)]}
        chance = epiroam.evaluate("tethered_pair", "exact", **pair)["infection_probability"].item()
    simulated = epiroam.evaluate(model, "simulation", replicates=replicates, seed=seed_from(rng), **pair)
    return {"infection_probability": against_chance(simulated["infection_probability"].item(), chance, replicates)}


def _curve_and_rate(contact: str, rng: np.random.Generator) -> Mapping[str, float]:
    while True:
        pair = _random_pair(rng, contact)
        exact = epiroam.evaluate("tethered_pair", "exact", **pair)
        if 0.2 < exact["effective_rate"] < 10:
            break
    simulated = epiroam.evaluate("tethered_pair", "simulation", replicates=_REPLICATES, seed=seed_from(rng), **pair)
    curve = _curve(tethered_pair.MODEL, contact, _REPLICATES, rng)
    return {**curve, "effective_rate": against_exact(simulated, exact, "effective_rate")}


def _looking_after_each_step(pair: Pair, times: FloatArray, streams: Streams) -> Samples:
    """The usual slip: a fixed step, which misses the contacts that happen within it."""
    point = pair.model_dump(exclude={"lifetime"})
    return {"infection_time": infection_times(next(iter(streams)), len(streams), times[-1] / 100, times[-1], **point)}


_BIASED = with_sampler(tethered_pair.MODEL, _looking_after_each_step)

CHECKS = (
    *(
        Check(f"tethered_pair, {contact}, against exact", partial(_curve_and_rate, contact), points=40)
        for contact in ("point", "range", "disk", "ring")
    ),
    Check("tethered_pair given a fixed step on purpose", partial(_curve, _BIASED, "ring", 20_000), 20, biased=True),
)
