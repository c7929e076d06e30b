"""The run-and-tumble simulation against the literal one in C, at the same burn-in."""

from collections.abc import Iterator
from typing import Any

from benchmarks.harness import Figure, evaluate_seconds, run_baseline, run_evaluate
from epiroam.models.run_and_tumble.parameters import settling_steps

_MODEL = ("run_and_tumble", "simulation")
# Density, tumble rate, the baseline's replicates, ours, and the least ratio.
_POINTS = (
    (0.4, 0.001, 1, 12, 25),
    (0.4, 0.01, 6, 100, 4),
    (0.1, 0.5, 400, 4000, 4),
    (0.4, 0.1, 60, 400, 10),
    (0.9, 0.1, 12, 100, 3),
)


def _point(density: float, tumble_rate: float, sites: int = 2000) -> dict[str, Any]:
    point = {"sites": sites, "density": density, "tumble_rate": tumble_rate, "recovery_rate": 1e-3}
    return point | {"burn_in": settling_steps(point)}


def _each(replicates: int, point: dict[str, Any]) -> float:
    return evaluate_seconds(*_MODEL, replicates=replicates, **point) / replicates


def measure() -> Iterator[Figure]:
    for density, tumble_rate, theirs, ours, least in _POINTS:
        point = _point(density, tumble_rate)
        baseline = run_baseline("run_and_tumble", *point.values(), theirs, 1)["cpu_seconds"] / theirs
        name = f"a replicate at φ = {density}, ν = {tumble_rate}, over the C baseline"
        yield Figure(name, baseline / _each(ours, point), "×", at_least=least)
    for tumble_rate in (0.01, 0.1):
        for sites, replicates in ((2000, 100), (20_000, 10)):
            seconds = _each(replicates, _point(0.4, tumble_rate, sites))
            yield Figure(f"a replicate at φ = 0.4, ν = {tumble_rate}, {sites:,} sites", 1000 * seconds, "ms")
    points: list[dict[str, Any]] = [_point(0.4, 0.01) | {"burn_in": steps} for steps in (10**4, 10**7)]
    short, long = (run_evaluate(*_MODEL, replicates=1, **point) for point in points)
    yield Figure("peak memory for 10⁷ steps over that for 10⁴", long.megabytes / short.megabytes, "×", at_most=1.05)
