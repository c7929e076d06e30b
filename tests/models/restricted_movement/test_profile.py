"""The mean profile against a census of the literal epidemic, against closed forms, and against c*."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import ndtr

import epiroam
from epiroam.models.restricted_movement import figures
from tests.models.grids import grid
from tests.models.restricted_movement.literal import census
from tests.support import SEED

NAMES = (
    "transmission_rate",
    "removal_rate",
    "diffusion",
    "attraction",
    "susceptible_diffusion",
    "susceptible_attraction",
)
RUNS = 20_000


def profile(times, **point):
    return epiroam.evaluate("restricted_movement", "profile", times=times, **point)


@pytest.mark.parametrize("values", [(1.5, 0.5, 0.3, 2, 1, 0.5), (1, 0, 0, 0.3, 1, 1), (1, 1.3, 40, 50, 0, 1)], ids=str)
def test_the_profiles_are_the_mean_of_a_census(values):
    point = dict(zip(NAMES, values, strict=True))
    solved = profile([2.5], **point)
    run, *found = census(np.random.default_rng(SEED), RUNS, 2.5, **point)
    assert solved["status"] == "done"
    for where, positions in zip(("place", "home"), found, strict=True):
        density, width = solved[f"infectives_by_{where}"].values[0], solved[where].values[101]
        for first, last in ((0, 0), (1, 10), (11, 30), (31, 50), (-25, -5)):
            inside = (first <= np.round(positions / width)) & (np.round(positions / width) <= last)
            counts = np.bincount(run[inside].astype(int), minlength=RUNS)
            expected = width * density[100 + first : 101 + last].sum()
            assert abs(counts.mean() - expected) < 4 * counts.std() / np.sqrt(RUNS), (where, first)


def test_without_attraction_it_is_eq_3_10s_gaussian_down_to_the_last_infective():
    solved = profile([0, 15], transmission_rate=1.2, removal_rate=0.2, diffusion=2, attraction=0)
    distance, width = np.abs(solved["place"].values), solved["place"].values[101]
    cells = ndtr((width / 2 - distance) / np.sqrt(60)) - ndtr((-width / 2 - distance) / np.sqrt(60))
    counts = width * solved["infectives_by_place"]
    assert counts[1, -1] < 1e-4
    np.testing.assert_allclose(counts, [distance == 0, np.exp(15) * cells], rtol=1e-4)
    assert "no homes" in solved["status"].item()


def test_its_edge_moves_at_the_minimum_speed_with_its_steepness():
    point = {"transmission_rate": 1, "diffusion": 1, "attraction": 1}
    solved, wave = profile([10, 20], **point), epiroam.evaluate("restricted_movement", "theory", **point)
    for where in ("place", "home"):
        # A linear wave's height falls as 1/√t in the frame that moves at c*.
        heights = np.log(solved[f"infectives_by_{where}"] * np.sqrt(solved["time"]) + 1e-300).values[:, :100:-1]
        places = solved[where].values[:100:-1]
        early, late, ahead = (np.interp(level, heights[k], places) for k, level in ((0, 0), (1, 0), (1, -0.5)))
        assert (late - early) / 10 == pytest.approx(wave["speed"].item(), rel=0.01)
        assert 0.5 / (ahead - late) == pytest.approx(wave["steepness"].item(), rel=0.03)


def test_the_figure_draws_both_profiles():
    data = grid("restricted_movement", ["profile"], {"attraction": [1]}, transmission_rate=1, diffusion=1, times=[0, 1])
    figures.wave_profile(figure := Figure(), data)
    for line, where in zip(figure.axes[0].lines, ("place", "home"), strict=True):
        np.testing.assert_array_equal(line.get_xydata().T, [data[where], data[f"infectives_by_{where}"][0, 0, 1]])
