"""The largest process on the way from a config to a large dataset, its report and its archive."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Figure, run, run_epiroam

# Its curves compress well, so that 16 GB of them need little disk. In memory they take as much as any others.
_MODEL = """
import numpy as np
from epiroam.models import Model, Observable, Parameters, Simulation, parameter

class Wait(Parameters):
    rate: float = parameter("rate", gt=0)

def simulate(point, times, streams):
    waits = np.array([rng.exponential(1 / point.rate) for rng in streams])
    return {"infected": (waits[:, None] <= times).astype(float)}

MODEL = Model(
    name="wait",
    parameters=Wait,
    observables=[Observable("infected", "share infected", dims=("time",))],
    methods=[Simulation(name="simulation", sample=simulate, cost=1e-4)],
)
"""
_CONFIG = """
studies:
  large:
    model: wait.py
    parameters:
      rate: {{from: 0.5, to: 2, count: {points}}}
    replicates: {replicates}
    times: {{from: 0, to: 3, count: 2000}}
    keep_samples: true
"""
_OPEN = "import epiroam; epiroam.open_study{}"
_MEGABYTES = 100 * 1000 * 2000 * 8 / 2**20


def _run(folder: Path, points: int, replicates: int) -> float:
    (folder / "wait.py").write_text(_MODEL)
    (folder / "config.yaml").write_text(_CONFIG.format(points=points, replicates=replicates))
    return run_epiroam(folder, "run", "--cores", "2").megabytes


def _archive(folder: Path) -> float:
    written = run_epiroam(folder, "archive", "--output", "large.zip")
    return max(written.megabytes, run_epiroam(folder, "verify", "large.zip").megabytes)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        yield Figure("1.6 GB: 100 points, 1,000 replicates, 2,000 times", _run(folder, 100, 1000), "MB", at_most=1000)
        yield Figure("writing and verifying its archive", _archive(folder), "MB", at_most=1000)
        imports, opened = (run(sys.executable, "-c", _OPEN.format(call), folder=folder) for call in ("", "('results')"))
        share = (opened.megabytes - imports.megabytes) / _MEGABYTES
        yield Figure("`open_study`, beyond its imports, over the data's size", share, "×", at_most=1.2)
    for name, points, replicates in (("points", 1000, 1000), ("replicates", 100, 10_000)):
        with tempfile.TemporaryDirectory() as scratch:
            peak = _run(Path(scratch), points, replicates)
            yield Figure(f"16 GB: ten times the {name}", peak, "MB", at_most=1000)
