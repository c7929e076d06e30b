import math

import numpy as np
import pytest
from matplotlib.figure import Figure

from epiroam.models.tethered_pair import MODEL, figures
from tests.models.grids import checked, grid

UNITS = {"diffusion": 0.5, "home_distance": 1}


def test_the_claims_about_figure_2_come_out_as_the_manual_says():
    axes = {"start": ["fixed", "stationary"], "confinement": [1, 1.6407, 1.97]}
    data = grid(MODEL.name, ["theory"], axes, contact="point", contact_rate=15, **UNITS)
    for words, value, verdict in (
        ("γτ_H for weak contact", 1, "reproduced"),
        ("The motion-limited rate", 0.55917, "reproduced under a convention"),
        ("γτ_H at C = 15", 1.5054, "not reproduced"),
        ("From the homes", 0.50003, None),
    ):
        outcome, ours = checked(MODEL, words, data)
        assert (outcome.value, ours) == (pytest.approx(value, abs=5e-5), verdict)


def test_the_optimum_in_diffusion_is_where_the_range_is_as_wide_as_the_homes_are_apart():
    point = {"contact": "point", "attraction": 1, "home_distance": 1, "contact_rate": 0.01}
    data = grid(MODEL.name, ["theory", "exact"], {"diffusion": [0.1, 0.4, 0.5, 0.63, 3]}, **point)
    assert checked(MODEL, "D is varied", data)[1] == "reproduced"
    assert data["effective_rate"].sel({"method": "exact"}).idxmax("diffusion") == 0.5


def test_the_resonance_is_drawn_from_both_sides_and_solves_eq_a14_beyond_it():
    axes = {"contact_rate": [0.001, 1, 100], "radius_ratio": [0.5, 0.99, 1, 1.01, 1.3]}
    data = grid(MODEL.name, ["theory"], axes, contact="range", confinement=1, **UNITS)
    verdicts = [checked(MODEL, words, data)[1] for words in ("diverges", "figure is accurate", "limit of weak")]
    assert verdicts == ["reproduced", "a misprint in our copy", "reproduced"]
    figures.resonance(figure := Figure(), data)
    heights = np.array([line.get_ydata() for line in figure.axes[0].lines if line.get_linestyle() == ":"][:2])
    assert np.isfinite(heights).tolist() == [[1, 1, 0, 0, 0], [0, 0, 0, 1, 1]]
    best = heights[1, -1]
    assert (1 - best * 0.3**2) / (1 - best * 2.3**2) == pytest.approx(-math.exp(-2.6 * best), abs=1e-7)


def test_the_error_map_marks_the_unphysical_points_alone():
    axes = {"contact_radius": [0.2, 1.0], "contact_rate": [0.1, 18]}
    data = grid(MODEL.name, ["theory", "exact"], axes, contact="ring", attraction=10, **UNITS)
    figure = Figure()
    figures.theory_error(figure, data)
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[1, 18]]
    assert abs(figure.axes[0].collections[0].get_array()[0, 0]) < 1
    figures.rate_limits(figure := Figure(), data)
    assert [sum(line.get_gid() is None for line in axes.lines) for axes in figure.axes] == [4, 4]
