"""Where the population's `theory` or `network` is more than 25% from the simulation, it must say so, and which way."""

import math
from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

import epiroam
from epiroam.config.points import space_of
from epiroam.models.population import MODEL, budget, flags, limits
from epiroam.models.population.parameters import Population
from verification.harness import log_uniform, seed_from

_POINTS = 120
_SECONDS = 0.7
_NO_TIMES = np.empty(0)


def _point(values: dict[str, Any]) -> Population:
    point = space_of(MODEL).point(values, ())
    assert isinstance(point, Population)
    return point


def field_point(rng: np.random.Generator) -> dict[str, Any]:
    """From mice to deer, in metres and days, with an infection that can take off, on a strip that lets it settle."""
    spread, attraction = log_uniform(rng, 10, 2000), log_uniform(rng, 0.2, 5)
    diffusion, density = spread**2 * attraction / 2, log_uniform(rng, 4, 1000) / (math.pi * math.log(20) * spread**2)
    radius = spread * (log_uniform(rng, 0.001, 0.4) if rng.random() < 0.85 else log_uniform(rng, 0.4, 4))
    rate = attraction * log_uniform(rng, 0.01, 100) / (density * math.pi * radius**2)
    values: dict[str, Any] = {"width": 1.0, "height": 1.0, "density": density, "diffusion": diffusion}
    values |= {"attraction": attraction, "contact_radius": radius, "homes": "grid" if rng.random() < 0.2 else "random"}
    values["contact_rate"] = math.inf if rng.random() < 0.1 and radius < spread / 10 else rate
    infection = _point(values).typical.infection_rate
    values["recovery_rate"] = infection / log_uniform(rng, 2, 30)
    if rng.random() < 0.4:
        values |= {"latent_period": log_uniform(rng, 0.3, 10) / infection, "latent_stages": int(rng.integers(1, 5))}
    if rng.random() < 0.25:
        values["infected_diffusion"] = diffusion * log_uniform(rng, 0.3, 3)
        values["infected_attraction"] = attraction * float(rng.choice([0, log_uniform(rng, 0.3, 3)]))
        values["recovery_rate"] = max(values["recovery_rate"], min(attraction / 10, infection / 2))
    if rng.random() < 0.2:
        values["range_variation"] = rng.uniform(0.1, 0.8)
    length = _point(values).spread + radius
    return values | {"width": rng.uniform(26, 50) * length, "height": log_uniform(rng, 3, 12) * length}


def _affordable_point(rng: np.random.Generator) -> tuple[dict[str, Any], int]:
    while True:
        values = field_point(rng)
        replicates = int(min(_SECONDS / budget.simulation_seconds(_point(values), _NO_TIMES), 100))
        if replicates >= 4:
            return values, replicates


def _side(ours: xr.Dataset, simulated: xr.Dataset) -> str | None:
    """How a speed is off by more than 25%, allowing for one standard error of the ratio. Empty if it is not."""
    if simulated["waves"] < 3 or ours.get("waves", 3) < 3:
        return None
    ratio = ours["speed"].item() / simulated["speed"].item()
    shares = (run["speed_stderr"].item() / run["speed"].item() for run in (ours, simulated) if "speed_stderr" in run)
    error = math.hypot(*shares)
    return "too fast" if ratio > 1.25 * (1 + error) else "too slow" if ratio < 0.75 * (1 - error) else ""


def honest_flags(rng: np.random.Generator, scale: float) -> str:
    """Points count once the simulation has a speed at them."""
    counts: Counter[tuple[str, str, bool]] = Counter()
    missed = []
    while sum(count for key, count in counts.items() if key[0] == "theory") < _POINTS * scale:
        values, replicates = _affordable_point(rng)
        options: dict[str, Any] = values | {"replicates": replicates, "seed": seed_from(rng)}
        simulated = epiroam.evaluate("population", "simulation", **options)
        for method in ("theory",) if limits.skip_network(_point(values), _NO_TIMES) else ("theory", "network"):
            ours = epiroam.evaluate("population", method, **options)
            side, status = _side(ours, simulated), ours["status"].item()
            if side is not None:
                counts[method, side, "too fast" in status or "too slow" in status] += 1
            if side and side not in status:
                missed.append(
                    f"{method} is {side}, {ours['speed'].item() / simulated['speed'].item():.2f}, at {values}"
                )
            if method == "theory" and flags.SECONDARY_HIGH not in status and flags.SECONDARY_ROUGH not in status:
                most = simulated["secondary_cases"] + 4 * simulated["secondary_cases_stderr"]
                if replicates >= 20 and ours["secondary_cases"] > 1.25 * most:
                    missed.append(f"secondary_cases is too high at {values}")
    measured = "; ".join(
        f"{method} {side or 'within 25%'}, {'flagged' if flagged else 'not flagged'}: {count}"
        for (method, side, flagged), count in sorted(counts.items())
    )
    assert not missed, f"{measured}. {'. '.join(missed)}"
    return measured
