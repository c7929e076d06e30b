import numpy as np
import pytest
from matplotlib.figure import Figure

from epiroam.models.territory_pair import MODEL
from tests.models.grids import checked, grid


@pytest.fixture(scope="module")
def collapse():
    axes = {
        "range_size": [50, 100, 200],
        "start": ["uniform", "restricted"],
        "overlap_fraction": [0.1, 0.3, 0.4, 0.5, 1],
    }
    return grid(MODEL.name, ["theory", "small_overlap", "exact", "simulation"], axes, replicates=20)


@pytest.fixture(scope="module")
def returns():
    axes = {"transmission_probability": [0.02, 0.1, 1]}
    return grid(MODEL.name, ["exact"], axes, range_size=20, overlap=5, start="restricted")


@pytest.mark.parametrize(
    ("words", "value", "verdict"),
    [
        ("C, the mean", pytest.approx(0.281154, rel=1e-4), "a misprint in our copy"),
        ("prefactor", pytest.approx(64, rel=1e-4), "a misprint in our copy"),
        ("m/ℓ alone", pytest.approx(1, abs=0.5), "reproduced"),
        ("Eq. 6 follows", pytest.approx(4.3, abs=0.1), "reproduced"),
        ("Eq. 6 is low", pytest.approx(-19, abs=0.5), None),
        ("Eq. 7", pytest.approx(0.35, abs=0.05), "reproduced"),
        ("Eq. 5", pytest.approx(0, abs=2), "reproduced"),
        ("v for", pytest.approx(5 / (np.sqrt(2) * 15), rel=0.02), "a misprint in our copy"),
        ("encounter time", pytest.approx(1252.379 / 2, abs=1e-3), "reproduced under a convention"),
        ("a return", pytest.approx(80, rel=0.01), "reproduced"),
    ],
)
def test_claims(collapse, returns, words, value, verdict):
    outcome, ours = checked(MODEL, words, collapse, returns)
    assert (outcome.value, ours) == (value, verdict)


@pytest.mark.parametrize("words", ["C, the mean", "prefactor", "v for", "encounter time"])
def test_neither_a_misprint_nor_a_convention_excuses_other_numbers(collapse, returns, words):
    slower = (data.assign(mean_time=1.1 * data["mean_time"]) for data in (collapse, returns))
    assert checked(MODEL, words, *slower)[1] == "not reproduced"


def test_the_collapse_draws_scaled_times_and_cuts_the_restricted_start_at_one_half(collapse):
    figure = Figure()
    MODEL.drawings[0].draw(figure, collapse)
    (axes,) = figure.axes
    (inset,) = axes.child_axes
    assert (inset.get_xscale(), inset.get_yscale()) == ("log", "log")
    drawn = [line.get_ydata() for line in axes.lines if line.get_linestyle() == "-"]
    for start, count in (("uniform", 5), ("restricted", 4)):
        scaled = collapse["mean_time"].sel({"method": "exact", "range_size": 50, "start": start})[:count] / 50**2
        assert any(np.array_equal(scaled, line) for line in drawn)
