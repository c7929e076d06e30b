"""The population's two kernels against their literal twins, of which the walking one has no time step."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import epiroam
from epiroam.config.points import space_of
from epiroam.models.population import MODEL
from tests.models.population.literal import network_run, observe, pair_rates, walking_run
from tests.support import DATA, assert_meets
from verification.harness import Check, Scenario, between_samples, log_uniform, seed_from
from verification.population.contacts import EPIDEMICS, bias
from verification.population.flags import honest_flags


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


def _complications(rng: np.random.Generator, values: dict[str, Any], walking: bool) -> dict[str, Any]:
    """Each is there at half of the points. The network takes the first three."""
    options: list[dict[str, Any]] = [
        {"latent_period": rng.uniform(0, 1), "latent_stages": int(rng.integers(1, 5))},
        {"fatality": rng.random(), "death_rate": rng.uniform(0, 0.15)},
        {"culled_fraction": rng.uniform(0, 0.4), "vaccinated_fraction": rng.random(), "control_to": 1.5},
        {"waning_rate": rng.uniform(0, 2), "refill_rate": rng.uniform(0, 2)},
        {"infected_diffusion": values["diffusion"] * rng.uniform(0.3, 2), "infected_attraction": rng.choice([0.0, 1])},
        {"range_variation": rng.uniform(0, 1)},
    ]
    chosen = (option for option in options[: None if walking else 3] if rng.random() < 0.5)
    return {name: value for option in chosen for name, value in option.items()}


def _against_literal(method: str, rng: np.random.Generator) -> Mapping[str, float]:
    values, time = _random_point(rng), rng.uniform(2, 7)
    values |= _complications(rng, values, method == "simulation")
    point = space_of(MODEL).point(values, (time,))
    run = walking_run if method == "simulation" else partial(network_run, rate_at=pair_rates(point))
    theirs = observe(point, (run(point, rng=rng) for _ in range(1000)))
    options: dict[str, Any] = {"times": [time], "replicates": 2000, "seed": seed_from(rng), "keep_samples": True}
    ours = epiroam.evaluate("population", method, **options | values)
    names = ("susceptible", "infected", "front", "secondary_cases")
    return {name: between_samples(ours[f"{name}_samples"].values.ravel(), theirs[name]) for name in names}


def _field_values(rng: np.random.Generator, scale: float) -> str:
    records = json.loads((DATA / "field-values.json").read_text())
    for record in records:
        assert_meets(record | {"replicates": max(100, round(scale * record.get("replicates", 1)))})
    return f"all {len(records)} are met"


CHECKS = (
    Check("population against continuous time", partial(_against_literal, "simulation"), points=40),
    Check("population's network against shortest paths", partial(_against_literal, "network"), points=30),
)
SCENARIOS = (
    Scenario("population's field values", _field_values),
    *(Scenario(f"population's matched contact, {name}", partial(bias, name)) for name in EPIDEMICS),
    Scenario("population's flags", honest_flags),
)
