import numpy as np
import pytest
from matplotlib.figure import Figure

from epiroam.modelling.claims import Evidence
from epiroam.models.territory_chain import MODEL
from tests.models.grids import grid
from tests.support import SEED


@pytest.fixture(scope="module")
def fronts():
    options = {"range_size": 20, "overlap": 5, "walkers": 31, "replicates": 1000, "seed": SEED, "keep_samples": True}
    return grid(MODEL.name, ["theory", "exact", "simulation"], {"transmission_probability": [0.05, 0.1, 1]}, **options)


@pytest.fixture(scope="module")
def tight():
    return grid(MODEL.name, ["exact"], {"overlap": [3, 4]}, range_size=8)


def test_the_claims_are_reproduced_and_the_restart_is_close(fronts, tight):
    *claims, restart = (claim.check(Evidence([fronts, tight])) for claim in MODEL.claims)
    assert all(outcome.holds for outcome in claims)
    assert restart.value == pytest.approx(100 * (88.99 / 90.35 - 1), abs=0.01)


def test_the_claims_about_runs_fail_on_slower_ones(fronts):
    slowing = 1 + 0.3 * (fronts["method"] == "simulation")
    slower = fronts.assign({name: fronts[name] * slowing for name in ("arrival_time", "arrival_time_samples")})
    slower["speed"] = fronts["speed"] / slowing
    assert not any(claim.check(Evidence([slower])).holds for claim in MODEL.claims[:-1])


def test_the_figure_shows_a_band_and_three_runs_for_each_front(fronts):
    figure = Figure()
    MODEL.drawings[0].draw(figure, fronts)
    (axes,) = figure.axes
    runs = [line for line in axes.lines if line.get_drawstyle() == "steps-post"]
    assert len(runs) == 9
    assert sum(collection.get_alpha() is not None for collection in axes.collections) == 3
    first = fronts["arrival_time_samples"].sel(
        {"method": "simulation", "transmission_probability": 0.05, "replicate": 0}
    )
    np.testing.assert_array_equal(runs[0].get_xydata(), np.column_stack([first, 15 * np.arange(31)]))
