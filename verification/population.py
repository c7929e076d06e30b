"""The population's two kernels against their literal twins, of which the walking one has no time step."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import epiroam
from epiroam.config.points import space_of
from epiroam.models.population import MODEL
from tests.models.population.literal import network_run, observe, pair_rates, walking_run
from verification.harness import Check, between_samples, log_uniform, seed_from


def _random_point(rng: np.random.Generator) -> dict[str, Any]:
    attraction, radius = log_uniform(rng, 0.3, 10), rng.uniform(0.15, 0.4)
    return {
        "width": int(rng.integers(4, 13)),
        "height": int(rng.integers(3, 5)),
        "density": 1,
        "homes": str(rng.choice(["random", "grid"])),
        "diffusion": attraction * log_uniform(rng, 0.15, 0.6),
        "attraction": attraction,
        "contact_radius": radius,
        "contact_rate": 1 / (np.pi * radius**2),
        "recovery_rate": float(rng.choice([0, rng.uniform(0, 0.4)])),
    }


def _against_literal(method: str, rng: np.random.Generator) -> Mapping[str, float]:
    values, time = _random_point(rng), rng.uniform(2, 7)
    point = space_of(MODEL).point(values, (time,))
    run = walking_run if method == "simulation" else partial(network_run, rate_at=pair_rates(point))
    theirs = observe(point, (run(point, rng=rng) for _ in range(1500)), time)
    options: dict[str, Any] = {"times": [time], "replicates": 4000, "seed": seed_from(rng), "keep_samples": True}
    ours = epiroam.evaluate("population", method, **options | values)
    names = ("susceptible", "infected", "front")
    return {name: between_samples(ours[f"{name}_samples"][0], theirs[name]) for name in names}


CHECKS = (
    Check("population against continuous time", partial(_against_literal, "simulation"), points=40),
    Check("population's network against shortest paths", partial(_against_literal, "network"), points=30),
)
