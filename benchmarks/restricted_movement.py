"""The wave: the simulation against the literal one in C, its memory, and the time for c*."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import epiroam
from benchmarks.harness import Figure, cpu_seconds, evaluate_seconds, run_baseline, run_epiroam, run_evaluate
from epiroam.models.restricted_movement.theory import minimum_speed

_MODEL = "restricted_movement"
_POINT: dict[str, Any] = {"transmission_rate": 1, "diffusion": 1, "attraction": 1}
_MAP = """
studies:
  map:
    model: restricted_movement
    methods: [theory]
    parameters:
      diffusion: 1
      attraction: {from: 0.001, to: 1000, count: 100, spacing: log}
      transmission_rate: {from: 0.01, to: 1000, count: 100, spacing: log}
"""


def _simulation() -> Iterator[Figure]:
    baseline = run_baseline(_MODEL, cap=2e6, T=100, runs=10)["ns_per_event"]
    options: dict[str, Any] = _POINT | {"replicates": 100}
    transmissions = 100 * epiroam.evaluate(_MODEL, "simulation", **options)["transmissions"].item()
    ours = 1e9 * evaluate_seconds(_MODEL, "simulation", **options) / transmissions
    yield Figure("simulation at two million infected, per transmission", ours, "ns")
    yield Figure("its speed over the C baseline's", baseline / ours, "×", at_least=20)
    small, large = (
        run_evaluate(_MODEL, "simulation", replicates=8, duration=math.log(n), **_POINT) for n in (2e6, 2e7)
    )
    yield Figure(
        "its peak memory at ten times the size, over that", large.megabytes / small.megabytes, "×", at_most=1.05
    )


def _theory() -> Iterator[Figure]:
    rest = {"removal_rate": 0.0, "diffusion": 1.0, "susceptible_diffusion": 1.0, "susceptible_attraction": 1.0}
    points = [(a, r) for a in np.geomspace(1e-3, 1e3, 30).tolist() for r in np.geomspace(1e-2, 1e3, 30).tolist()]
    seconds = cpu_seconds(lambda: [minimum_speed(attraction=a, transmission_rate=r, **rest) for a, r in points])
    yield Figure("c* at one point", 1e6 * seconds / len(points), "µs")
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "config.yaml").write_text(_MAP)
        usage = run_epiroam(Path(name), "run")
    yield Figure("a 10,000-point map of c*, from the config to the report", usage.wall_seconds, "s")


def measure() -> Iterator[Figure]:
    yield from _simulation()
    yield from _theory()
    yield Figure("exact at two million infected", evaluate_seconds(_MODEL, "exact", **_POINT), "s")
