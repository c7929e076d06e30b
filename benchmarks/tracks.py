"""Tracks: one fit against SciPy's optimiser over celerite2, a herd's selection, and growth with fixes and animals."""

import math
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize

import epiroam
from benchmarks.harness import Figure, Unavailable, cpu_seconds, run
from epiroam.tracks.analysis import analyse
from epiroam.tracks.fitting import Candidate, fit_track
from epiroam.tracks.likelihood import Likelihood
from epiroam.tracks.options import DISTANCE, Fitting
from epiroam.tracks.pairs import find_pairs
from epiroam.tracks.simulate import simulate_tracks, write_tracks
from epiroam.tracks.track import Track

# Much like an African buffalo with hourly fixes.
_BUFFALO: dict[str, Any] = {"diffusion": 2.8e6, "attraction": 0.14, "velocity_time": 0.03, "aspect": 1.3}
# A tiny file goes first, so that starting up counts towards neither the time nor the growth in memory.
_TIMED = """
import sys, time, epiroam
epiroam.fit_tracks("100.csv")
start = time.process_time()
epiroam.fit_tracks(sys.argv[1])
print(time.process_time() - start)
"""


def _with_celerite(track: Track) -> float:
    """The highest likelihood. It is given every help: the mean and Σ in closed form, and a start near the truth."""
    from celerite2 import GaussianProcess, terms

    columns, count = np.column_stack([track.x, track.y, np.ones(len(track))]), len(track)

    def deviance(logs: Any) -> float:
        slow, fast = np.exp(logs)
        rate = 1 / math.sqrt(slow * fast)
        term = terms.SHOTerm(sigma=1.0, w0=rate, Q=1 / (rate * (slow + fast)))
        process = GaussianProcess(term, t=track.days, check_sorted=False)
        products = columns.T @ process.apply_inverse(columns)
        scatter = products[:2, :2] - np.outer(products[2, :2], products[2, :2]) / products[2, 2]
        log_det = -2 * process.log_likelihood(np.zeros(count)) - count * math.log(2 * math.pi)
        return count * (math.log(np.linalg.det(2 * math.pi * scatter / count)) + 2) + 2 * log_det

    return -minimize(deviance, np.log([5, 0.05]), method="Nelder-Mead").fun / 2


def _one_fit() -> Iterator[Figure]:
    frame = simulate_tracks(np.random.default_rng(1), **_BUFFALO, fixes=3500, days=150)
    track = Track((frame.time - frame.time[0]).dt.total_seconds().values / 86400, frame.x.values, frame.y.values)
    fitting = Fitting("ouf", "ml", 0)
    height = fit_track(track, fitting).log_likelihood
    ours = cpu_seconds(lambda: fit_track(replace(track), fitting), 20)
    whole = cpu_seconds(partial(epiroam.fit_tracks, frame, process="ouf", estimator="ml", location_error=0), 20)
    yield Figure("one OUF fit of 3,500 fixes, with its intervals", 1000 * ours, "ms")
    yield Figure("the same through fit_tracks, from a frame to a Dataset", 1000 * whole, "ms")
    try:
        gap = abs(_with_celerite(track) - height)
    except ImportError as error:
        raise Unavailable(f"{error}; install envs/requirements-benchmark.txt") from None
    theirs = cpu_seconds(partial(_with_celerite, track), 5)
    bare = cpu_seconds(lambda: Candidate.best(Likelihood(replace(track), "ouf", 0.0, restricted=False)), 20)
    yield Figure("the fit, over SciPy's optimiser with celerite2", theirs / bare, "×", at_least=10)
    yield Figure("the same with our intervals, which that does not give", theirs / ours, "×")
    yield Figure("the difference of their log-likelihoods", gap, "", at_most=0.01)


def _herd(folder: Path) -> Iterator[Figure]:
    write_tracks(
        simulate_tracks(np.random.default_rng(2), **_BUFFALO, animals=6, fixes=4100, days=250), folder / "a.csv"
    )
    epiroam.fit_tracks(folder / "a.csv")
    seconds = cpu_seconds(partial(epiroam.fit_tracks, folder / "a.csv", pairs=True))
    yield Figure("six animals, 24,600 fixes: reading, selection, intervals and pairs", seconds, "s", at_most=10)


def _many_fixes(folder: Path) -> Iterator[Figure]:
    """One animal from a file, in a fresh process. What a tiny file takes, once compiled, is subtracted."""
    costs = []
    for fixes in (100, 100, 100_000, 1_000_000):
        frame = simulate_tracks(np.random.default_rng(3), **_BUFFALO, location_error=10, fixes=fixes, days=fixes / 150)
        write_tracks(frame, folder / f"{fixes}.csv")
        usage = run(sys.executable, "-c", _TIMED, f"{fixes}.csv", folder=folder)
        costs.append([float(usage.output), usage.megabytes])
    seconds, megabytes = (np.array(costs[2:]) - costs[1]).T
    yield Figure("reading and fitting a million fixes", seconds[1], "s")
    yield Figure("its memory", megabytes[1], "MB")
    yield Figure("time for a million fixes over 100,000", seconds[1] / seconds[0], "×", at_least=1, at_most=13)
    yield Figure("memory for a million fixes over 100,000", megabytes[1] / megabytes[0], "×", at_least=1, at_most=13)


def _many_animals() -> Iterator[Figure]:
    frame = simulate_tracks(np.random.default_rng(4), **_BUFFALO, fixes=100, days=300)
    one = analyse(frame)
    (fit,), (animal,), seconds = one.fits.values(), one.animals.values(), []
    for count in (500, 5000):
        animals = []
        for index in range(count):
            east, north = 1e5 * np.array(divmod(index, 70))
            columns = animal.columns | {"x": animal.columns["x"] + east, "y": animal.columns["y"] + north}
            home = {"home_x": (fit["home_x"] + east,) * 3, "home_y": (fit["home_y"] + north,) * 3}
            animals.append((str(index), columns, replace(fit, estimates=fit.estimates | home)))
        seconds.append(cpu_seconds(partial(find_pairs, animals, DISTANCE)))
    yield Figure("pairs among 5,000 animals that never meet, over 500", seconds[1] / seconds[0], "×", at_most=15)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _herd(Path(folder))
        yield from _many_fixes(Path(folder))
    yield from _many_animals()
    yield from _one_fit()
