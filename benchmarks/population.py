"""The population's simulation: growth with the number of animals, and speed against Smoldyn."""

import json
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import epiroam
from benchmarks.harness import Figure, Unavailable, evaluate_seconds, run, run_evaluate
from epiroam.config.points import space_of
from epiroam.models.population import MODEL
from epiroam.models.population.contacts import chance_per_step
from epiroam.models.population.parameters import Population
from verification.harness import between_samples

_WAVE = {"density": 10, "diffusion": 1, "attraction": 1, "contact_radius": 0.25, "transmission_ratio": 1}
_GRID: dict[str, Any] = {"width": 10, "height": 10, "density": 1, "homes": "grid", "diffusion": 0.5, "attraction": 2}
_GRID |= {"contact_rate": 8, "contact_radius": 0.25, "recovery_rate": 0.1, "duration": 8}


def _square(animals: int) -> dict[str, Any]:
    """An epidemic that reaches every animal of a square landscape."""
    side = (animals / _WAVE["density"]) ** 0.5
    return {**_WAVE, "width": side, "height": side, "duration": 1e4}


def _seconds_per_run(method: str, replicates: int, parameters: dict[str, Any]) -> float:
    return evaluate_seconds("population", method, replicates=replicates, **parameters) / replicates


def _megabytes(animals: int) -> float:
    return run_evaluate("population", "simulation", replicates=1, **_square(animals)).megabytes


def _scaling() -> Iterator[Figure]:
    for method in ("simulation", "network"):
        small, large = _seconds_per_run(method, 20, _square(10_000)), _seconds_per_run(method, 2, _square(100_000))
        yield Figure(f"{method}, a whole epidemic among 100,000 animals", large, "s")
        yield Figure(f"{method}, time for 100,000 animals over that for 10,000", large / small, "×", at_most=15)
    # The first process fills the cache of compiled code, so that the compiler's memory is not counted.
    _, small, large, huge = map(_megabytes, (100, 10_000, 100_000, 1_000_000))
    yield Figure("simulation, memory per added animal, 10,000 to 100,000", (large - small) / 0.09, "bytes", at_most=300)
    yield Figure(
        "simulation, memory per added animal, 100,000 to 1,000,000", (huge - large) / 0.9, "bytes", at_most=300
    )


def _against_smoldyn() -> Iterator[Figure]:
    """On 100 homes: Smoldyn's tables grow with the square of their number, and its time to load faster still."""
    if find_spec("smoldyn") is None:
        raise Unavailable("the comparison with Smoldyn needs `pip install smoldyn==2.74`")
    point = space_of(MODEL).point(_GRID, ())
    assert isinstance(point, Population)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        chance = chance_per_step(point, np.array([2 * point.diffusion])).item()
        settings = {"reach": point.reach, "chance": chance, "replicates": 200, "output": str(output)}
        script = Path(__file__).parent / "baselines" / "population_smoldyn.py"
        run(sys.executable, script, json.dumps(point.model_dump() | settings))
        theirs = json.loads(output.read_text())
    ours = epiroam.evaluate("population", "simulation", replicates=4000, keep_samples=True, **_GRID)
    gap = between_samples(theirs["final_fractions"], ours["final_fraction_samples"])
    animal_steps = point.animals * point.duration / point.time_step
    speed_up = theirs["seconds"] / _seconds_per_run("simulation", 1000, _GRID)
    yield Figure(
        "Smoldyn, 100 homes, per animal and step (loading left out)", 1e6 * theirs["seconds"] / animal_steps, "µs"
    )
    yield Figure("simulation's speed over Smoldyn's, same epidemic and step", speed_up, "×", at_least=30)
    yield Figure("gap between their shares ever infected", abs(gap), "standard errors", at_most=4)


def measure() -> Iterator[Figure]:
    yield from _scaling()
    yield from _against_smoldyn()
