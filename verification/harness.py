"""z-scores at random parameter points, and the test that they look standard normal."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import stats

from epiroam.modelling.interface import Samples
from epiroam.models import Model, Simulation

LEVEL = 1e-4


@dataclass(frozen=True)
class Check:
    """`scores(rng)` draws a random point, and a seed, from `rng` and returns a z-score for each quantity compared.

    A `biased` check has a deliberate fault in its sampler, and the suite fails unless that is caught.
    """

    name: str
    scores: Callable[[np.random.Generator], Mapping[str, float]]
    points: int = 60
    biased: bool = False


@dataclass(frozen=True)
class Scenario:
    """A long check that is not a set of z-scores.

    `run(rng, scale)` returns what it measured, in a line, and raises `AssertionError` if that is not good enough.
    `scale` multiplies its amount of work.
    """

    name: str
    run: Callable[[np.random.Generator, float], str]


def with_sampler(model: Model, sample: Callable[..., Samples]) -> Model:
    """The model's simulation alone, drawn by another sampler."""
    return replace(model, methods=[replace(one, sample=sample) for one in model.methods if isinstance(one, Simulation)])


def seed_from(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))


def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def against_chance(share: float, chance: float, replicates: int) -> float:
    """The z-score of a share of replicates. The error comes from the true chance, since the share may be 0."""
    return float((share - chance) / np.sqrt(chance * (1 - chance) / replicates))


def against_exact(simulated: xr.Dataset, exact: xr.Dataset, observable: str) -> float:
    """The z-score of a scalar, or of a curve at its only time."""
    return (simulated[observable].item() - exact[observable].item()) / simulated[f"{observable}_stderr"].item()


def between_estimates(first: xr.Dataset, second: xr.Dataset, observable: str) -> float:
    """The z-score of the difference between two independent results, by their own standard errors."""
    error = np.hypot(*(result[f"{observable}_stderr"].item() for result in (first, second)))
    return float((first[observable].item() - second[observable].item()) / error)


def between_samples(first: ArrayLike, second: ArrayLike) -> float:
    """The z-score of the difference of two samples' means."""
    ours, theirs = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return float(
        (ours.mean() - theirs.mean()) / np.sqrt(ours.var(ddof=1) / len(ours) + theirs.var(ddof=1) / len(theirs))
    )


def departures(scores: ArrayLike) -> list[str]:
    """The ways in which independent z-scores fail to look standard normal, each tested at `LEVEL`."""
    z = np.asarray(scores, dtype=float)
    if not np.isfinite(z).all():
        return ["not finite"]
    below = stats.chi2.cdf((z**2).sum(), len(z))
    chances = {
        "mean": 2 * stats.norm.sf(abs(z.mean()) * np.sqrt(len(z))),
        "spread": 2 * min(below, 1 - below),
        "shape": stats.kstest(z, "norm").pvalue,
        "outlier": 2 * len(z) * stats.norm.sf(abs(z).max()),
    }
    return [name for name, chance in chances.items() if chance < LEVEL]
