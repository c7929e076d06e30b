"""Do the intervals of a sensitivity analysis and of a posterior cover the truth as often as they say?"""

import math
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

from tests.answers.bench import BOX, TRUTH, Answers, known, normal
from verification.harness import LEVEL, Scenario, seed_from


def covered(hits: list[bool], what: str) -> str:
    """Raises unless so few misses are likely of 95% intervals."""
    line = f"{what} in {sum(hits)} of {len(hits)}"
    assert stats.binom.cdf(sum(hits), len(hits), 0.95) > LEVEL, line
    return line


def _noisy_indices(rng: np.random.Generator, scale: float) -> str:
    """Each mean of four runs has a noise of variance 9, beside the Ishigami function's own 13.8."""
    studies = {
        f"trial{trial}": known(
            {"design": "saltelli", "count": 256, "ranges": BOX, "seed": seed_from(rng)},
            "simulation",
            parameters={"scatter": 6},
            replicates=4,
            seed=seed_from(rng),
        )
        for trial in range(max(5, round(60 * scale)))
    }
    with tempfile.TemporaryDirectory() as folder:
        answers = Answers(Path(folder))
        answers.write(**studies).run()
        tables = [answers.table(name, "sensitivity", observable="ishigami") for name in studies]
    lines = []
    for key, truth in TRUTH.items():
        low, value, high = (np.array([table[key + end] for table in tables]) for end in ("_low", "", "_high"))
        bias, error = value.mean(axis=0) - truth, value.std(axis=0, ddof=1) / math.sqrt(len(tables))
        assert (np.abs(bias) < stats.t.isf(LEVEL, len(tables) - 1) * error).all(), f"{key} is off by {bias}"
        hits = ((low <= truth) & (truth <= high)).ravel().tolist()
        lines.append(f"{covered(hits, f'{key} covered')}, and off by at most {np.abs(bias).max():.3f} on average")
    return "; ".join(lines)


def _posteriors(rng: np.random.Generator, scale: float) -> str:
    """The truth is drawn from the prior, and one run of the model is observed with an error of its own."""
    truths = rng.normal(size=(max(20, round(200 * scale)), 2))
    sample = {"count": 256, "ranges": {"x1": normal(), "x2": normal()}}
    seen = truths @ [1, 2] + rng.normal(0, math.hypot(1, 0.3), len(truths))
    studies = {
        f"trial{trial}": known(
            sample, "simulation", replicates=16, observed={"level": {"value": value, "stderr": 0.3, "one_run": True}}
        )
        for trial, value in enumerate(seen.tolist())
    }
    with tempfile.TemporaryDirectory() as folder:
        answers = Answers(Path(folder))
        answers.write(**studies).run()
        rows = [answers.row(name, "x2") for name in studies]
    width = np.mean([row["high"] - row["low"] for row in rows]) / (2 * 1.959964 * math.sqrt(1 - 4 / 6.09))
    assert abs(width - 1) < 0.1, f"the intervals are {width:.2f} times as wide as the exact ones"
    hits = [bool(row["low"] <= truth <= row["high"]) for row, truth in zip(rows, truths[:, 1], strict=True)]
    return f"{covered(hits, 'covered')}, at {width:.2f} times the exact width"


SCENARIOS = [
    Scenario("Sobol' indices of a noisy model", _noisy_indices),
    Scenario("posterior of a noisy model", _posteriors),
]
