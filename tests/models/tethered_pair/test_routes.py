"""The three methods against each other, away from the reference values."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epiroam
from epiroam.models import Streams
from epiroam.models.tethered_pair import exact, simulation, theory
from epiroam.models.tethered_pair.parameters import Pair
from tests.models.tethered_pair.literal import infection_times
from tests.support import SEED, assert_same_distribution

BASE = {"diffusion": 0.5, "attraction": 2, "home_distance": 1, "contact_rate": 5}
TIMES = [0, 0.02, 0.3, 2]
EDGES = {
    "no attraction": {"attraction": 0},
    "shared homes": {"home_distance": 0, "start_distance": 0.8},
    "infinite contact rate": {"contact_rate": math.inf},
    "start inside": {"start_distance": 0.1},
    "start on the rim": {"start_distance": 0.3},
    "start beyond": {"start_distance": -1.2, "attraction": 6},
    "home within reach": {"home_distance": 0.2, "start_distance": 1},
    "stationary": {"start": "stationary"},
    "stationary and infinite": {"start": "stationary", "contact_rate": math.inf},
}


def evaluate(method, contact, **options):
    radius = {} if contact == "point" else {"contact_radius": 0.3}
    return epiroam.evaluate("tethered_pair", method, contact=contact, seed=SEED, **BASE | radius | options)


@pytest.mark.parametrize("contact", ["point", "range"])
@pytest.mark.parametrize(
    "options",
    [
        *EDGES.values(),
        {"lifetime": 0.4},
        {"attraction": 50},
        {"attraction": 100},
        {"start_distance": -3, "attraction": 10},
    ],
    ids=str,
)
def test_on_a_line_theory_lies_within_the_exact_error(contact, options):
    formula, solved = (evaluate(method, contact, times=TIMES, **options) for method in ("theory", "exact"))
    for name in ("effective_rate", "infection_probability"):
        assert (abs(formula[name] - solved[name]) <= solved[f"{name}_error"] + 2e-6 * solved[name]).all()
        assert solved[f"{name}_error"].max() <= 1e-4 * solved[name].max()


@pytest.mark.parametrize("contact", ["point", "range", "disk", "ring"])
@pytest.mark.parametrize("options", EDGES.values(), ids=EDGES)
def test_the_simulated_curve_is_the_exact_one(contact, options):
    chance = evaluate("exact", contact, times=TIMES, **options)["infection_probability"]
    share = evaluate("simulation", contact, times=TIMES, replicates=20_000, **options)["infection_probability"]
    assert (abs(share - chance) <= 4 * np.sqrt(chance * (1 - chance) / 20_000) + (chance > 0) / 20_000).all()


@pytest.mark.parametrize("contact", ["point", "range", "disk", "ring"])
@pytest.mark.parametrize("options", [{}, {"lifetime": 0.5}, {"start": "stationary"}], ids=str)
def test_the_simulated_rate_is_the_exact_one(contact, options):
    simulated = evaluate("simulation", contact, replicates=20_000, **options)
    rate = evaluate("exact", contact, **options)["effective_rate"]
    assert abs(simulated["effective_rate"] - rate) < 4 * simulated["effective_rate_stderr"] < 0.1 * rate


@pytest.mark.parametrize(
    ("contact", "start"),
    [*((contact, "fixed") for contact in ("point", "range", "disk", "ring")), ("disk", "stationary")],
)
def test_the_simulation_has_the_distribution_of_two_plain_walkers(contact, start):
    point = BASE | {"contact_radius": 0.0 if contact == "point" else 0.4, "start": start}
    theirs = infection_times(np.random.default_rng(SEED), 4000, 2e-4, 1.0, contact=contact, **point)
    ours = evaluate("simulation", contact, times=[1], replicates=20_000, keep_samples=True, **point)
    assert_same_distribution(np.minimum(ours["mean_time_samples"], 1), np.minimum(theirs, 1))


@pytest.mark.parametrize("contact", ["disk", "ring"])
def test_a_steep_potential_on_the_plane_has_the_weak_contact_limit(contact):
    options = {"attraction": 50, "contact_rate": 1e-5, "contact_radius": 0.2, "times": [0.1, 1, 1e12]}
    formula, solved = (evaluate(method, contact, **options) for method in ("theory", "exact"))
    assert formula["effective_rate"] < 1e-10
    for name in ("effective_rate", "infection_probability"):
        np.testing.assert_allclose(solved[name], formula[name], rtol=1e-4)


@pytest.mark.parametrize("contact", ["disk", "ring"])
def test_from_a_stationary_start_a_weak_contact_infects_at_its_steady_rate_from_the_first(contact):
    options = {"start": "stationary", "contact_rate": 1e-6, "times": [0.01, 1]}
    formula, solved = (evaluate(method, contact, **options) for method in ("theory", "exact"))
    for result in (formula, solved):
        np.testing.assert_allclose(
            result["infection_probability"] / result["time"], 1e-6 * formula["steady_contact"], 1e-4
        )


@pytest.mark.parametrize("method", ["theory", "exact", "simulation"])
def test_a_stationary_pair_that_starts_within_an_infinite_disk_infects_at_once(method):
    result = evaluate(method, "disk", start="stationary", contact_rate=math.inf, times=[0], replicates=50_000)
    x, y = np.random.default_rng(SEED).normal([[1], [0]], math.sqrt(0.5), (2, 10**6))
    assert result["infection_probability"].item() == pytest.approx(np.mean(np.hypot(x, y) < 0.3), abs=0.0035)


@pytest.mark.parametrize("method", ["theory", "exact"])
@pytest.mark.parametrize(("confinement", "rate"), [(1.97, 0.55917), (1.5, 0.56454)])
def test_the_motion_limited_rate_from_a_stationary_start(method, confinement, rate):
    result = evaluate(method, "point", start="stationary", attraction=confinement, contact_rate=math.inf)
    assert result["effective_rate"].item() == pytest.approx(rate, rel=2e-5)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    contact=st.sampled_from(["point", "range", "disk", "ring"]),
    attraction=st.just(0) | st.floats(0.1, 6),
    rate=st.floats(0.1, 30),
    radius=st.floats(0.1, 1.5),
    start=st.floats(-2, 2),
    length=st.sampled_from([1e-3, 1e3]),
    time=st.sampled_from([1e-3, 1, 1e3]),
)
def test_no_probability_depends_on_the_units(contact, attraction, rate, radius, start, length, time):
    def probabilities(length, time):
        pair = Pair(
            contact=contact,
            diffusion=0.5 * length**2 / time,
            attraction=attraction / time,
            home_distance=length,
            contact_rate=rate * (1 if contact == "disk" else length) / time,
            contact_radius=0 if contact == "point" else radius * length,
            start_distance=start * length,
        )
        times = np.array([0.5, 2]) * time
        waits = simulation.sample(pair, times, Streams("units", 0, 500))["infection_time"]
        solved = [route.solve(pair, times).values["infection_probability"] for route in (theory, exact)]
        return *solved, (waits[:, None] <= times).mean(axis=0)

    for rescaled, plain in zip(probabilities(length, time), probabilities(1, 1), strict=True):
        np.testing.assert_allclose(rescaled, plain, rtol=2e-6, atol=1e-12)


@pytest.mark.parametrize("method", ["theory", "exact", "simulation"])
def test_no_contact_rate_never_infects_and_an_infinite_one_in_contact_does_at_once(method):
    never = evaluate(method, "range", contact_rate=0, times=[0, 1])
    at_once = evaluate(method, "range", contact_rate=math.inf, start_distance=-0.3, times=[0, 1])
    assert (never["effective_rate"], *never["infection_probability"]) == (0, 0, 0)
    assert (at_once["effective_rate"], *at_once["infection_probability"]) == (math.inf, 1, 1)


@pytest.mark.parametrize(("contact", "dimensions"), [("range", 1), ("ring", 2)])
@pytest.mark.parametrize("method", ["theory", "exact", "simulation"])
def test_a_free_pair_that_cannot_get_out_has_the_rate_of_its_exit(method, contact, dimensions):
    result = evaluate(method, contact, attraction=0, contact_rate=math.inf, contact_radius=2, replicates=20_000)
    assert abs(result["effective_rate"] - 2 * dimensions / 3) < 4 * result.get("effective_rate_stderr", 1e-5)


def test_probabilities_that_are_not_resolved_behind_a_huge_barrier_are_flagged():
    formula, solved = (evaluate(method, "point", attraction=200, times=TIMES) for method in ("theory", "exact"))
    assert "known only to within" in solved["status"].item()
    assert solved["effective_rate"].item() == pytest.approx(formula["effective_rate"].item(), rel=1e-4, abs=0)
    missed = abs(formula["infection_probability"] - solved["infection_probability"])
    assert (missed <= solved["infection_probability_error"] + 2e-6 * solved["infection_probability"]).all()


def test_a_rate_from_runs_that_were_cut_off_is_withheld():
    result = evaluate("simulation", "point", times=[0.5])
    assert np.isnan(result["effective_rate"])
    assert "cut off" in result["status"].item()


@pytest.mark.parametrize(
    ("method", "contact", "options", "message"),
    [
        ("theory", "point", {"contact_radius": 0.1}, "a point contact has no contact_radius"),
        ("exact", "disk", {"contact_radius": 0}, "needs a contact_radius"),
        ("simulation", "point", {"attraction": 0}, "give times or a lifetime"),
        ("theory", "point", {"attraction": 0, "start": "stationary"}, "no steady state"),
        ("kernels", "point", {}, "need times"),
        ("simulation", "point", {"attraction": 50}, "use exact"),
        ("exact", "disk", {"attraction": 1e8}, "too fine a mesh"),
    ],
)
def test_what_cannot_be_computed_is_named(method, contact, options, message):
    with pytest.raises(ValueError, match=message):
        evaluate(method, contact, **options)
