"""Fits of simulated tracks against their truth, and of real files, which no clone holds, against known readings."""

import json
import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy.stats import binom

import epiroam
from epiroam.common.wording import counted
from epiroam.tracks.intervals import HELD
from epiroam.tracks.simulate import simulate_tracks
from verification.harness import LEVEL, Scenario, log_uniform

_MOVES: dict[str, Any] = {"diffusion": 5e5, "attraction": 0.5}
_AREA = math.pi * HELD * 1e6
_TRUTH = {"area": _AREA, "position_time": 2.0, **_MOVES}
# The animals and fixes in files that others have published. docs/tracks.md says where to find them.
_READINGS = {
    "buffalo_kruger.zip": (6, 24_653),
    "buffalo_kruger_old_export.csv.gz": (6, 24_663),
    "buffalo_ctmm_subset.csv.gz": (6, 17_342),
    "cats.csv.gz": (101, 17_866),
    "fishers.csv.gz": (8, 32_904),
    "projected.csv.gz": (10, 14_297),
    "lotek_excel_serial.csv": (4, 14),
    "vectronic_date_time.csv": (1, 21),
    "telonics_preamble.csv": (1, 5),
}


def _covered(fits: xr.Dataset, name: str, truth: Any) -> np.ndarray:
    return ((fits[f"{name}_low"] <= truth) & (truth <= fits[f"{name}_high"])).values


def coverage(rng: np.random.Generator, scale: float, velocity_time: float, error: float, stated: bool = False) -> str:
    """Tracks 20 τₚ long, with the process and the error left to the fit."""
    count = round(1000 * scale)
    shape: dict[str, Any] = {"aspect": 1.5, "animals": count, "fixes": 600, "days": 40, "spacing": 100}
    tracks = simulate_tracks(rng, **_MOVES, **shape, velocity_time=velocity_time, location_error=0 if stated else error)
    if stated:
        tracks["error"] = error * rng.lognormal(0, 0.6, len(tracks))
        tracks[["x", "y"]] += tracks[["error"]].values * rng.normal(size=(len(tracks), 2))
    fits = epiroam.fit_tracks(tracks)
    truth = _TRUTH | {"home_x": np.arange(count) // math.ceil(math.sqrt(count)) * 1e5}
    truth |= {"major_axis": 1000 * math.sqrt(HELD * 1.5), "minor_axis": 1000 * math.sqrt(HELD / 1.5)}
    truth |= {"velocity_time": velocity_time} if velocity_time else {}
    truth |= {} if stated else {"location_error": error}
    shares = {name: _covered(fits, name, value).mean() for name, value in truth.items()}
    bias = fits["area"].median().item() / _AREA - 1
    line = ", ".join(f"{name} {share:.1%}" for name, share in shares.items()) + f"; median area {bias:+.1%}"
    assert all(0.9 <= share <= 0.99 for share in shares.values()), line
    assert abs(bias) <= 0.06, line
    return f"{count} tracks; covered: {line}"


def typical(rng: np.random.Generator, scale: float, animals: int, variation: float, days: float) -> str:
    trials, hits, estimates = round(100 * scale), [], []
    shrink = math.exp(-(variation**2) / 2)
    truth = {"typical_area": _AREA * shrink, "typical_diffusion": 5e5 * shrink, "typical_attraction": 0.5}
    truth["range_variation"] = variation
    for _ in range(trials):
        shape: dict[str, Any] = {"animals": animals, "fixes": 250, "days": days, "spacing": 100}
        tracks = simulate_tracks(rng, **_MOVES, **shape, range_variation=variation)
        fits = epiroam.fit_tracks(tracks, process="ou", location_error=0)
        hits.append([_covered(fits, name, value) for name, value in truth.items()])
        estimates.append([fits["typical_area"].item() / truth["typical_area"] - 1, fits["range_variation"].item()])
    counts, (bias, found) = np.sum(hits, axis=0), np.median(estimates, axis=0)
    line = ", ".join(f"{name} {count / trials:.0%}" for name, count in zip(truth, counts, strict=True))
    line = f"{trials} trials; covered: {line}; median area {bias:+.1%}, median variation {found:.2f}"
    assert binom.cdf(counts.min(), trials, 0.95) > LEVEL, line
    return line


def no_home(rng: np.random.Generator, scale: float) -> str:
    shape: dict[str, Any] = {"animals": round(200 * scale), "fixes": 300, "days": 30, "spacing": 100}
    tracks = simulate_tracks(rng, diffusion=5e5, attraction=1e-6, **shape)
    shares = {}
    for estimator in ("reml", "ml"):
        shares[estimator] = np.mean(epiroam.fit_tracks(tracks, estimator=estimator)["status"].values != "done")
    line = "flagged: " + ", ".join(f"{share:.0%} under {estimator}" for estimator, share in shares.items())
    assert min(shares.values()) > 0.9, line
    return line


def strangers(rng: np.random.Generator, scale: float) -> str:
    """Independent animals on shared ground, from ranges of 60 m to 3 km."""
    alarms, observed, predicted = [], [], []
    for _ in range(round(30 * scale)):
        size, smooth = log_uniform(rng, 60, 3000), rng.choice([0, 0.1])
        shape: dict[str, Any] = {"animals": 6, "fixes": 800, "days": 30, "spacing": 0.5, "velocity_time": smooth}
        fits = epiroam.fit_tracks(simulate_tracks(rng, diffusion=size**2, attraction=1, **shape), pairs=True)
        alarms += fits["together"].values.tolist()
        observed.append(fits["observed_share"].mean().item())
        predicted.append(fits["predicted_share"].mean().item())
    ratio = sum(observed) / sum(predicted)
    line = f"{sum(alarms)} false alarms in {len(alarms)} pairs; observed share over predicted {ratio:.3f}"
    assert np.mean(alarms) < 0.01, line
    assert abs(ratio - 1) < 0.1, line
    return line


def _real_file(path: Path, rng: np.random.Generator, scale: float) -> str:
    try:
        fits = epiroam.fit_tracks(path)
    except ValueError as error:
        refusal = str(error)
    else:
        found = fits.sizes["animal"], fits["fixes"].sum().item()
        assert found == _READINGS.get(path.name, found), f"read {found}, not {_READINGS[path.name]}"
        assert not fits["status"].str.contains("maximum|finite").any(), "a fit did not converge"
        return f"{counted(found[0], 'animal')}, {found[1]:,} fixes, {(fits['status'] != 'done').sum().item()} flagged"
    assert "option" in refusal, refusal
    assert path.name not in _READINGS, refusal
    return f"asks: {refusal.replace(str(path), path.name)}"


def _against_ctmm(path: Path, rng: np.random.Generator, scale: float) -> str:
    values = json.loads((Path(__file__).parent.parent / "tests/data/ctmm-values.json").read_text())
    lines = []
    for estimator, theirs, allowed in (("ml", "ml", 0.003), ("reml", "phreml", 0.05)):
        fits = epiroam.fit_tracks(path, estimator=estimator, animals=values)
        worst = max(
            abs(fits[name].sel(animal=animal).item() / value - 1)
            for animal, own in values.items()
            for name, value in own[theirs].items()
        )
        lines.append(f"{estimator} is within {worst:.3%} of its {theirs}")
        assert worst <= allowed, lines[-1]
    return "; ".join(lines)


def real_scenarios(folder: Path) -> list[Scenario]:
    """Every table in the folder must be fitted, or be refused with the option that it needs."""
    tables = sorted(path for path in folder.iterdir() if {".csv", ".tsv", ".zip"} & set(path.suffixes))
    scenarios = [Scenario(f"real tracks: {path.name}", partial(_real_file, path)) for path in tables]
    if (buffalo := folder / "buffalo_ctmm_subset.csv.gz").exists():
        scenarios.append(Scenario("real tracks: against ctmm", partial(_against_ctmm, buffalo)))
    return scenarios


SCENARIOS = [
    Scenario("tracks: intervals for noisy OU", partial(coverage, velocity_time=0, error=100)),
    Scenario("tracks: intervals for noisy OUF", partial(coverage, velocity_time=0.1, error=40)),
    Scenario("tracks: intervals with stated errors", partial(coverage, velocity_time=0.1, error=40, stated=True)),
    Scenario("tracks: the typical of 6 varied animals", partial(typical, animals=6, variation=0.5, days=40)),
    Scenario("tracks: the typical of 25 like animals", partial(typical, animals=25, variation=0.0, days=40)),
    Scenario("tracks: the typical of 25 short tracks", partial(typical, animals=25, variation=0.4, days=20)),
    Scenario("tracks: walks with no home", no_home),
    Scenario("tracks: independent pairs", strangers),
]
