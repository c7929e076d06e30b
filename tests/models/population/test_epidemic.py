from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import epiroam
from epiroam.config.points import space_of
from epiroam.models import File
from epiroam.models.population import MODEL
from epiroam.models.tethered_pair.rates import disk_steady_contact
from tests.models.grids import grid
from tests.models.population.literal import network_run, observe, pair_rates, walking_run
from tests.support import SEED, assert_same_distribution

BASE = {"width": 6, "height": 4, "density": 1, "diffusion": 0.5, "attraction": 2, "contact_rate": 8}
BASE |= {"contact_radius": 0.25, "recovery_rate": 0.2}
STRIP = {"width": 24, "height": 1.2, "diffusion": 0.2, "density": 2}
CONTROL = {"culled_fraction": 0.2, "vaccinated_fraction": 0.4, "control_from": 0.5, "control_to": 1.5}
DISEASE = {"latent_period": 0.6, "latent_stages": 3, "fatality": 0.4, "death_rate": 0.1, "recovery_rate": 0.5}
TURNOVER = {"waning_rate": 2, "refill_rate": 3, "fatality": 0.3, "recovery_rate": 1, "contact_rate": 16}
ROAMING = {"infected_diffusion": 2, "infected_attraction": 0}
SMALL = {"contact_radius": 0.04, "contact_rate": 500, "width": 3, "height": 2}
SHARED = {
    "grid": {"homes": "grid"},
    "random": {},
    "a strip, where most sleep": STRIP | {"recovery_rate": 0},
    "latency, death and control": DISEASE | CONTROL | {"density": 1.5},
    "a table with open edges": {"homes_file": "alike.csv", "first_x": 101, "first_y": 50},
}
POINTS = {f"{method}, {name}": (method, SHARED[name]) for method in ("simulation", "network") for name in SHARED} | {
    "network, ranges wider than the landscape": ("network", {"diffusion": 3, "width": 3, "height": 3}),
    "ranges wider than the landscape": ("simulation", {"diffusion": 20, "contact_rate": 3}),
    "waning and refilling": ("simulation", TURNOVER | CONTROL | {"death_rate": 0.3}),
    "wanderers that recover far from home": (
        "simulation",
        STRIP | TURNOVER | ROAMING | {"attraction": 1, "density": 0.7},
    ),
    "latent wanderers with varied ranges": ("simulation", STRIP | DISEASE | ROAMING | {"range_variation": 0.8}),
    "a table of animals that differ": ("simulation", {"homes_file": "differing.csv", "first_x": 101, "first_y": 50}),
    "a small contact": ("simulation", SMALL),
    "a small contact between varied ranges": ("simulation", SMALL | {"range_variation": 1}),
}


@pytest.fixture
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(SEED)
    rows = np.column_stack([[100, 49] + rng.random((20, 2)) * [8, 2], rng.uniform([0.1, 1], [1.5, 4], (20, 2))])
    np.savetxt("alike.csv", rows[:, :2], delimiter=",", header="home_x,home_y", comments="")
    rows[::3, 2] = np.nan
    np.savetxt("differing.csv", rows, delimiter=",", header="home_x,home_y,diffusion,attraction", comments="")


def evaluate(method, **options):
    return epiroam.evaluate("population", method, seed=SEED, **BASE | options)


@pytest.mark.parametrize(("method", "options"), POINTS.values(), ids=POINTS)
def test_the_kernels_have_the_literal_distribution(method, options, tables):
    files = {"homes_file": File(options["homes_file"])} if "homes_file" in options else {}
    point, rng = space_of(MODEL).point(BASE | options | files, (4.0,)), np.random.default_rng(SEED)
    assert point.matched == (point.contact_radius < 0.1)
    run = walking_run if method == "simulation" else partial(network_run, rate_at=pair_rates(point))
    theirs = observe(point, (run(point, rng=rng) for _ in range(400)))
    ours = evaluate(method, times=[4], replicates=800, keep_samples=True, **options)
    for name, values in theirs.items():
        assert_same_distribution(ours[f"{name}_samples"].values.ravel().round(4), values.round(4))


@pytest.mark.parametrize("method", ["simulation", "network"])
def test_two_animals_in_weak_contact_infect_at_the_steady_rate(method):
    pair = {"width": 2, "height": 1, "homes": "grid", "contact_rate": 0.02, "recovery_rate": 0}
    # On this torus, one home has images at every odd distance along the width and every whole one across it.
    along, across = np.meshgrid(np.arange(-7, 8, 2), np.arange(-6, 7))
    contact = disk_steady_contact(
        diffusion=0.5, attraction=2, contact_radius=0.25, home_distances=np.hypot(along, across)
    )
    time = 1 / (0.02 * contact.sum())
    result = evaluate(method, times=[time], replicates=4000, **pair)
    assert abs(result["susceptible"] - np.exp(-1) / 2) < 4 * result["susceptible_stderr"]


def test_the_network_agrees_with_the_simulation_when_contact_is_weak():
    options = {"homes": "grid", "contact_rate": 0.1, "recovery_rate": 0.004, "times": [300], "keep_samples": True}
    walking, fixed = (evaluate(method, replicates=800, **options) for method in ("simulation", "network"))
    assert_same_distribution(walking["final_fraction_samples"], fixed["final_fraction_samples"])


def test_the_speed_rises_toward_the_dense_limit():
    strip = {"width": 50, "height": 4, "diffusion": 0.5, "attraction": 1, "contact_radius": 0.25, "replicates": 24}
    data = grid(MODEL.name, ["simulation"], {"neighbours": [10, 40, 400]}, transmission_ratio=1, seed=SEED, **strip)
    share, error = data["relative_speed"].values.ravel(), data["relative_speed_stderr"].values.ravel()
    assert (np.diff(share) > 3 * np.hypot(error[1:], error[:-1])).all()
    assert 0.75 < share[-1] < 1


def test_theory_is_the_dense_wave_at_the_matching_rate():
    wave = {"transmission_rate": 8 * np.pi / 16, "removal_rate": 0.2, "diffusion": 0.5, "attraction": 2}
    expected = epiroam.evaluate("restricted_movement", "theory", **wave)["speed"].item()
    assert evaluate("theory")["speed"].item() == pytest.approx(expected)


@pytest.mark.parametrize("method", ["simulation", "network"])
def test_runs_end_without_contact_without_recovery_and_alone(method):
    assert evaluate(method, contact_rate=0, replicates=3)["final_fraction"] == pytest.approx(1 / 24)
    assert evaluate(method, recovery_rate=0, replicates=3)["final_fraction"] == 1
    assert evaluate(method, density=0.04, replicates=3)["wave_probability"] == 0


def test_a_front_that_cannot_cross_the_gaps_is_flagged():
    result = evaluate("network", homes="grid", attraction=100, recovery_rate=0, replicates=3)
    assert "fronts stalled" in result["status"].item()
    assert evaluate("simulation", density=0.04, recovery_rate=0, replicates=3)["final_fraction"] == 1


def test_a_step_longer_than_the_automatic_one_is_flagged():
    assert "may bias" in evaluate("simulation", time_step=1, replicates=3)["status"].item()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"density": 0.001}, "no animal"), ({"contact_radius": 3}, "must fit"), ({"density": 1e9}, "exhaust memory")],
)
def test_what_cannot_be_computed_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        evaluate("simulation", **options)


def test_the_map_shows_every_animal_at_each_time():
    data = grid(MODEL.name, ["outbreak"], {"homes": ["random"]}, seed=SEED, **BASE | {"density": 3})
    MODEL.drawings[0].draw(figure := Figure(), data)
    counts = np.array([[len(dots.get_offsets()) for dots in axes.collections] for axes in figure.axes])
    assert counts.sum(axis=1).tolist() == [72] * 4
    assert counts[0, 0] > counts[-1, 0]


MICE = {"width": 800, "height": 200, "density": 0.004, "diffusion": 200, "attraction": 2, "contact_radius": 1}
DENSE = {"width": 200, "height": 10, "density": 1000, "contact_rate": 0.002, "recovery_rate": 0.1, "latent_period": 50}


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("theory", MICE | {"contact_rate": 1e4}, "too fast"),
        ("network", MICE | {"contact_rate": 1e4, "duration": 1}, "too fast"),
        ("theory", DENSE | {"contact_radius": 3, "contact_rate": 1e-5}, "too slow"),
        ("theory", {"contact_rate": 0.1}, "no relative_speed"),
        ("simulation", {"contact_rate": 0}, "no run made a wave"),
        ("simulation", {"waning_rate": 1, "contact_rate": 20}, "give a duration"),
        ("outbreak", {"contact_rate": 1}, "has the time NaN"),
    ],
)
def test_a_doubtful_or_missing_value_has_its_reason(method, options, words):
    assert words in evaluate(method, replicates=5, **options)["status"].item()


def test_theory_is_not_flagged_in_a_dense_population():
    assert evaluate("theory", **DENSE)["status"] == "done"


def test_the_speed_with_latency_has_the_limits_of_reluga_and_of_fisher():
    assert evaluate("theory", latent_period=1e-9)["speed"].item() == pytest.approx(evaluate("theory")["speed"].item())
    wandering = evaluate("theory", infected_attraction=0, infected_diffusion=3)["speed"].item()
    assert wandering == pytest.approx(2 * np.sqrt(3 * (np.pi / 2 - 0.2)), rel=1e-6)


@pytest.mark.parametrize("options", [{"waning_rate": 1}, {"range_variation": 0.3}, {"infected_attraction": 0}])
def test_the_network_says_what_it_cannot_do(options):
    with pytest.raises(ValueError, match="use the simulation"):
        evaluate("network", **options)
