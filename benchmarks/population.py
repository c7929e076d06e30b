"""The population's simulation: growth with the number of animals, small contacts, and speed against two baselines."""

import json
import math
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from scipy.optimize import brentq

import epiroam
from benchmarks.harness import Figure, Unavailable, evaluate_seconds, run, run_evaluate
from epiroam.config.points import space_of
from epiroam.models.population import MODEL
from epiroam.models.population.contacts import chance_per_step
from epiroam.models.population.parameters import Population
from epiroam.models.population.scales import hardness
from verification.harness import between_samples

_WAVE = {"density": 10, "diffusion": 1, "attraction": 1, "contact_radius": 0.25, "transmission_ratio": 1}
_GRID: dict[str, Any] = {"width": 10, "height": 10, "density": 1, "homes": "grid", "diffusion": 0.5, "attraction": 2}
_GRID |= {"contact_rate": 8, "contact_radius": 0.25, "recovery_rate": 0.1, "duration": 8}
_FOXES: dict[str, Any] = {"width": 60_000, "height": 5000, "density": 4e-6, "diffusion": 4e5, "attraction": 2}
_FOXES |= {"recovery_rate": 0.2, "contact_radius": 2, "contact_rate": 3e4}
# Homes in all five states. Waning and refilling are left out, since their work grows with the duration.
_STATES = {"latent_period": 0.5, "latent_stages": 2, "fatality": 0.5, "death_rate": 1e-5}
_STATES |= {"vaccinated_fraction": 0.1, "recovery_rate": 0.15}
_RELEASE = "b2cccf0"
_TIMER = """
import json, sys, time
sys.path.insert(0, sys.argv[1])
import epiroam
least = []
for replicates, parameters in json.loads(sys.argv[2]):
    seconds = []
    for count in (1, replicates, replicates, replicates):
        start = time.process_time()
        epiroam.evaluate("population", "simulation", replicates=count, **parameters)
        seconds.append(time.process_time() - start)
    least.append(min(seconds[1:]))
print(json.dumps(least))
"""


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


def _on_raster(animals: int, folder: Path) -> tuple[float, float]:
    """The CPU seconds and the megabytes of a process that runs one epidemic over a patchy habitat."""
    cells = round(math.sqrt(animals / _WAVE["density"]))
    x, y = np.indices((cells, cells))
    path, placing = folder / f"{animals}.tif", rasterio.Affine(1, 0, 1000, 0, -1, 1000)
    with rasterio.open(path, "w", "GTiff", cells, cells, 1, transform=placing, dtype="float32") as file:
        file.write((1 + 0.5 * np.sin(x / 3) * np.sin(y / 3)).astype(np.float32), 1)
    parameters = _WAVE | _STATES | {"habitat": str(path), "duration": 100 + 1.5 * cells, "times": [10, 100]}
    usage = run_evaluate("population", "simulation", replicates=1, **parameters)
    return usage.cpu_seconds, usage.megabytes


def _scaling_on_a_raster() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        idle, large, huge = np.array([_on_raster(animals, Path(folder)) for animals in (100, 100_000, 1_000_000)])
    name = "simulation with every state, on a raster"
    yield Figure(f"{name}, a million animals", huge[0] - idle[0], "s")
    yield Figure(f"{name}, time for 1,000,000 over 100,000", (huge - idle)[0] / (large - idle)[0], "×", at_most=15)
    yield Figure(f"{name}, memory per added animal", (huge - large)[1] / 0.9, "bytes", at_most=300)


def _small_contacts() -> Iterator[Figure]:
    """Both disks have one scattering length."""
    d = 2 * _FOXES["diffusion"]
    gap = hardness(_FOXES["contact_radius"], _FOXES["contact_rate"], d) + math.log(100 / _FOXES["contact_radius"])
    wide = _FOXES | {"contact_radius": 100, "contact_rate": brentq(lambda rate: hardness(100, rate, d) - gap, 1, 1e4)}
    small, large = (_seconds_per_run("simulation", 30, parameters) for parameters in (_FOXES, wide))
    yield Figure("simulation, 1,200 foxes with a 2 m contact", 1e3 * small, "ms")
    yield Figure("its cost over that of a 100 m contact of the same scattering length", small / large, "×", at_most=6)


def _against_first_release() -> Iterator[Figure]:
    """The same draws in both, so the work is equal."""
    root, cases = Path(__file__).parent.parent, {"10,000 animals": (4, _square(10_000)), "100 animals": (500, _GRID)}
    with tempfile.TemporaryDirectory() as folder:
        try:
            command = ["git", "archive", f"--output={folder}/old.tar", _RELEASE, "workflow"]
            subprocess.run(command, cwd=root, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            raise Unavailable(f"the comparison with commit {_RELEASE} needs git and the project's history") from None
        shutil.unpack_archive(f"{folder}/old.tar", folder, filter="data")
        old, new = (
            json.loads(run(sys.executable, "-c", _TIMER, Path(home) / "workflow", json.dumps([*cases.values()])).output)
            for home in (folder, root)
        )
    for name, before, now in zip(cases, old, new, strict=True):
        yield Figure(
            f"simulation, time of an SIR epidemic over commit {_RELEASE}'s, {name}", now / before, "×", at_most=1.2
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
    yield from _scaling_on_a_raster()
    yield from _small_contacts()
    yield from _against_first_release()
    yield from _against_smoldyn()
