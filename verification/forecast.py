"""The whole way: tracks and outbreaks from known parameters, of which the pipeline sees a file and a speed.

The contact rate and the density are drawn from the ranges that the config states, so a right posterior covers them
95% of the time. Each tracking file serves several outbreaks, since a new observation computes nothing.
"""

import math
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import epiroam
from epiroam.tracks.simulate import simulate_tracks, write_tracks
from tests.answers.bench import Answers
from tests.bench import EPIROAM
from verification.answers import covered
from verification.harness import LEVEL, Scenario, log_uniform, seed_from

_SHARED = {"width": 11000, "height": 2500, "contact_radius": 100, "recovery_rate": 0.2, "fatality": 1}
_SHARED |= {"latent_period": 4, "latent_stages": 3}
_BAND: dict[str, Any] = {"vaccinated_fraction": 0.8, "control_from": 500, "control_width": 1000}
_RATES, _DENSITIES = (2, 30), (5e-6, 8e-6)
_REPLICATES, _OUTBREAKS, _ERROR = 8, 12, 5.0


class Trial(NamedTuple):
    """The truths, and the rows of `uncertainty.csv` that should cover them."""

    rate: float
    breach: float
    rate_row: Any
    breach_row: Any


def _outbreak(rng: np.random.Generator, movement: dict[str, float]) -> tuple[dict[str, Any], float]:
    """True parameters, and the measured speed of the first of several introductions to make a wave."""
    while True:
        drawn = {"contact_rate": log_uniform(rng, *_RATES), "density": log_uniform(rng, *_DENSITIES)}
        truth: dict[str, Any] = _SHARED | movement | drawn
        for _ in range(_REPLICATES):
            run = epiroam.evaluate("population", "simulation", replicates=1, seed=seed_from(rng), **truth)
            if math.isfinite(speed := run["speed"].item()):
                return truth, speed + rng.normal(0, _ERROR)


def _studies(number: int, speed: float) -> dict[str, Any]:
    common = {"model": "population", "methods": "simulation", "figures": []}
    spans = {"contact_rate": _RATES, "density": _DENSITIES}
    ranges = {name: {"from": low, "to": high, "spacing": "log"} for name, (low, high) in spans.items()}
    spread = {
        "parameters": _SHARED,
        "replicates": _REPLICATES,
        "sample": {"count": 128, "tracks": "collars", "ranges": ranges},
        "observed": {"speed": {"value": speed, "stderr": _ERROR, "one_run": True}},
    }
    barrier = {"parameters": _SHARED | _BAND, "replicates": 40, "sample": {"posterior": f"spread{number}", "count": 64}}
    return {f"spread{number}": common | spread, f"barrier{number}": common | barrier}


def _trials(rng: np.random.Generator) -> Iterator[Trial]:
    attraction = log_uniform(rng, 0.7, 1.4)
    movement = {
        "diffusion": attraction * log_uniform(rng, 8e4, 1.25e5),
        "attraction": attraction,
        "range_variation": 0.3,
    }
    outbreaks = [_outbreak(rng, movement) for _ in range(_OUTBREAKS)]
    studies = {name: study for k, (_, speed) in enumerate(outbreaks) for name, study in _studies(k, speed).items()}
    with tempfile.TemporaryDirectory() as folder:
        answers = Answers(Path(folder))
        tracks = simulate_tracks(rng, **movement, location_error=10, animals=9, fixes=200, days=50)
        write_tracks(tracks, Path(folder, "collars.csv"))
        answers.write(top={"seed": seed_from(rng), "tracks": {"collars": {"file": "collars.csv"}}}, **studies).run()
        for number, (truth, _) in enumerate(outbreaks):
            runs = epiroam.evaluate("population", "simulation", replicates=250, seed=seed_from(rng), **truth, **_BAND)
            rows = answers.row(f"spread{number}", "contact_rate"), answers.row(f"barrier{number}", "breach_probability")
            yield Trial(truth["contact_rate"], runs["breach_probability"].item(), *rows)


def _coverage(rng: np.random.Generator, scale: float) -> str:
    trials = [trial for _ in range(max(2, round(5 * scale))) for trial in _trials(rng)]
    lines = []
    for what, pairs in {
        "contact rate": [(trial.rate, trial.rate_row) for trial in trials],
        "chance of a breach": [(trial.breach, trial.breach_row) for trial in trials],
    }.items():
        hits = [bool(row["low"] <= truth <= row["high"]) for truth, row in pairs]
        # The prior would cover as well, so the estimate must also follow the truth, and miss it on both sides.
        following = stats.spearmanr([truth for truth, _ in pairs], [row["median"] for _, row in pairs]).statistic
        under = sum(bool(row["median"] < truth) for truth, row in pairs)
        assert following + 2 / math.sqrt(len(pairs)) > 0.4, (
            f"the estimated {what} has a rank correlation of {following:.2f} with the truth"
        )
        assert stats.binomtest(under, len(pairs)).pvalue > LEVEL, f"the {what} is too low in {under} of {len(pairs)}"
        lines.append(
            f"{covered(hits, f'{what} covered')} (median too low in {under}, rank correlation {following:.2f})"
        )
    return "; ".join(lines)


def _example(rng: np.random.Generator, scale: float) -> str:
    """As a new user runs it."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*EPIROAM, "init", "--example", "forecast"], cwd=folder, check=True, capture_output=True)
        start = time.monotonic()
        ended = subprocess.run([*EPIROAM, "run", "--cores", "2"], cwd=folder, capture_output=True, text=True)
        seconds = time.monotonic() - start
        assert ended.returncode == 0, ended.stderr
        opening = Path(folder, "results", "report.html").read_text().split('id="answers"')[1].split("</dl>")[0]
    for words in ("front speed is", "matters most to the front speed", "is below 5% when", "tracks are simulated"):
        assert words in opening, f"the report does not open with {words!r}"
    return f"from the tracking file to the report in {seconds:.0f} s"


SCENARIOS = [Scenario("forecast from tracks and one speed", _coverage), Scenario("forecast example", _example)]
