"""One animal's fit: the likelihood against a dense Gaussian one, the choice of process, and the flags."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import epiroam
from epiroam.tracks.fitting import Candidate
from epiroam.tracks.likelihood import Likelihood
from epiroam.tracks.pairs import ellipse_covariance
from epiroam.tracks.record import ESTIMATES
from epiroam.tracks.simulate import simulate_tracks, unit_path
from epiroam.tracks.track import Track
from epiroam.tracks.variogram import fitted_variogram, observed_variogram
from tests.tracks.samples import AREA, analysed, tracks


def correlations(lags, slow, fast):
    if slow == fast:
        return (1 + lags / slow) * np.exp(-lags / slow) if slow else 1.0 * (lags == 0)
    return (slow * np.exp(-lags / slow) - (fast * np.exp(-lags / fast) if fast else 0)) / (slow - fast)


def dense(track, slow, fast, sigma, errors, restricted):
    """The log-likelihood at the best home, and that home."""
    count = len(track)
    full = np.kron(sigma, correlations(np.abs(track.days[:, None] - track.days), slow, fast))
    full += np.diag(np.tile(errors**2, 2))
    design, seen = np.kron(np.eye(2), np.ones((count, 1))), np.concatenate([track.x, track.y])
    weights = np.linalg.solve(full, design)
    home = np.linalg.solve(design.T @ weights, weights.T @ seen)
    rest = seen - design @ home
    deviance = np.linalg.slogdet(2 * np.pi * full)[1] + rest @ np.linalg.solve(full, rest)
    return -(deviance + restricted * np.linalg.slogdet(design.T @ weights / (2 * np.pi))[1]) / 2, home


def small_track(count=40):
    rng = np.random.default_rng(0)
    days = np.cumsum(rng.exponential(0.3, count) + 0.02)
    x, y = (unit_path(rng, days, 1.5, 0.3) @ [[900, 300], [0, 500]] + rng.normal(0, 60, (count, 2))).T
    return Track(days, x + 5000, y, 60 * rng.lognormal(0, 0.4, count), stated=True)


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize("error", [0.0, 45.0, None])
@pytest.mark.parametrize(("slow", "fast"), [(0, 0), (2, 0), (2, 0.2), (0.7, 0.7), (0.7, 0.6999), (500, 0.2)])
def test_the_likelihood_is_the_dense_gaussian_one(slow, fast, error, restricted):
    track = small_track()
    noise, stretch = (np.zeros(1), None) if error == 0 else (np.array([0.01 / max(slow, 1)]), np.array([0.4]))
    found = Likelihood(track, "ouf", error, restricted).at(
        np.array([slow * 1.0]), np.array([fast * 1.0]), noise, stretch
    )
    angle, longer = found.angle[0], math.exp(found.stretch[0])
    turned = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    sigma = found.variance[0] * turned @ np.diag([longer, 1 / longer]) @ turned.T
    errors = found.location_error[0] * track.errors / np.median(track.errors)
    expected, home = dense(track, slow, fast, sigma, errors, restricted)
    assert found.log_likelihood[0] == pytest.approx(expected, abs=1e-5)
    assert track.centre + turned @ [found.home_along[0], found.home_across[0]] == pytest.approx(home, abs=0.01)


def test_the_summit_is_that_of_the_dense_likelihood_over_all_parameters():
    track = small_track()

    def drop(point):
        root = np.array([[np.exp(point[2]), 0], [1000 * point[4], np.exp(point[3])]])
        return -dense(track, *np.exp(point[:2]), root @ root.T, track.errors, True)[0]

    best = minimize(drop, [0.5, -1, 6.5, 6.5, 0], method="BFGS")
    ours = Candidate.best(Likelihood(track, "ouf", track.usual_error, True)).summit
    assert ours.height == pytest.approx(-best.fun, abs=1e-3)


def test_simulated_paths_have_the_stated_correlation():
    rng, times = np.random.default_rng(1), np.arange(20_000) / 2
    for slow, fast in ((1, 0), (1, 0.3), (0.5, 0.5)):
        path = unit_path(rng, times, slow, fast)
        seen = [(path[lag:] * path[: len(path) - lag]).mean() for lag in range(3)]
        assert seen == pytest.approx(correlations(times[:3], slow, fast), abs=0.04)


@pytest.mark.parametrize(
    ("process", "moves"),
    [("iid", {"diffusion": 1e10, "attraction": 1e4}), ("ou", {}), ("ouf", {"velocity_time": 0.1})],
)
def test_the_process_is_recognised(process, moves):
    fits = epiroam.fit_tracks(tracks(animals=9, **moves))
    assert (fits["process"] == process).sum() >= 6
    assert fits["area"].median() == pytest.approx(AREA, rel=0.2)


def test_intervals_cover_the_truth_of_noisy_tracks():
    fits = epiroam.fit_tracks(tracks(animals=60, velocity_time=0.1, location_error=40, aspect=2, spacing=100))
    truth = {"area": AREA, "position_time": 2, "velocity_time": 0.1, "diffusion": 5e5, "location_error": 40}
    for name, value in truth.items():
        low, high = fits[f"{name}_low"], fits[f"{name}_high"]
        assert ((low <= value) & (value <= high)).mean() > 0.85, name
        assert (high / fits[name]).median() < 2.2, name
    assert (fits["major_axis"] / fits["minor_axis"]).median() == pytest.approx(2, rel=0.05)
    assert fits["effective_samples"].median() == pytest.approx(18, rel=0.2)
    for name in ESTIMATES:
        assert ((fits[f"{name}_low"] <= fits[name]) & (fits[name] <= fits[f"{name}_high"])).all(), name


def test_the_movement_parameters_follow_from_the_range():
    (fit,) = analysed(aspect=2).fits.values()
    root = math.sqrt(np.linalg.det(ellipse_covariance(fit)))
    assert fit["area"] == pytest.approx(2 * math.pi * math.log(20) * root)
    assert (fit["diffusion"], fit["attraction"]) == pytest.approx(
        (root / fit["position_time"], 1 / fit["position_time"])
    )


@pytest.mark.parametrize(("column", "factor"), [("error", 1), ("error", 3), ("dop", 0.02)])
def test_the_files_own_errors_weigh_the_fixes_whatever_their_scale(column, factor):
    frame, rng = tracks(fixes=1500), np.random.default_rng(2)
    errors = np.where(np.arange(len(frame)) % 4, 100.0, 2000.0)
    frame[["x", "y"]] += errors[:, None] * rng.normal(size=(len(frame), 2))
    fit = epiroam.fit_tracks(frame.assign(**{column: errors * factor}), process="ou").squeeze()
    assert (fit["diffusion"], fit["location_error"]) == pytest.approx((5e5, 100), rel=0.15)
    assert epiroam.fit_tracks(frame.assign(**{column: errors}), location_error=0)["location_error"] == 0


def test_an_error_that_the_shortest_steps_rule_out_is_not_believed():
    frame = tracks(fixes=1000, velocity_time=0.2, location_error=80)
    assert epiroam.fit_tracks(frame)["location_error"] == pytest.approx(80, rel=0.15)
    frame.loc[1::10, ["x", "y"]] = frame.loc[::10, ["x", "y"]].values + 0.5
    assert epiroam.fit_tracks(frame)["location_error"] == 0


@pytest.mark.parametrize("estimator", ["reml", "ml"])
def test_animals_that_cannot_be_trusted_are_flagged_and_stop_no_other(estimator):
    good, rng = tracks(), np.random.default_rng(3)
    steps = np.arange(len(good))
    odd = {
        "few": good[:9],
        "single": good[:1],
        "still": good.assign(x=5.0, y=7.0),
        "straight": good.assign(x=steps * 3.0, y=steps * 4.0),
        "wanderer": simulate_tracks(rng, diffusion=5e5, attraction=1e-7),
        "leaver": good.assign(x=good.x + steps * 200.0),
        "brief": good[:40],
        "wild": good.assign(x=good.x + 1e5 * (steps == 100)),
    }
    herd = pd.concat([good, *(frame.assign(animal=name) for name, frame in odd.items())])
    fits = epiroam.fit_tracks(herd, estimator=estimator)
    reasons = {"few": "too few fixes", "single": "too few", "still": "one place", "straight": "on a line"}
    reasons |= {"wanderer": "no sign of a home", "leaver": "no sign of a home", "wild": "impossible speed"}
    for name, reason in (reasons | {"brief": "flagged"}).items():
        assert reason in fits["status"].sel(animal=name).item()
    assert fits["area_high"].sel(animal="wanderer") == math.inf
    assert fits["area"].sel(animal="few").isnull()
    alone = epiroam.fit_tracks(good, estimator=estimator)
    assert alone["status"] == "done"
    assert fits["area"].sel(animal=alone["animal"]).equals(alone["area"])


def test_the_variogram_follows_the_fit():
    analysis = analysed(fixes=5000, days=400, velocity_time=0.2, location_error=50, aspect=2)
    (fit,), (animal,) = analysis.fits.values(), analysis.animals.values()
    lags, seen = observed_variogram(animal.track)
    assert seen[lags < 20] == pytest.approx(fitted_variogram(fit, lags[lags < 20]), rel=0.15)


@pytest.mark.parametrize("option", [{"process": "bm"}, {"estimator": "mle"}, {"location_error": -1}, {"distance": 0}])
def test_a_wrong_option_is_named(option):
    with pytest.raises(ValueError, match=f"^{next(iter(option))}: "):
        epiroam.fit_tracks(tracks(), **option)
