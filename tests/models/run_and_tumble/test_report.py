import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

from epiroam.modelling.claims import Evidence
from epiroam.models.run_and_tumble import MODEL
from epiroam.models.run_and_tumble.phenomenology import Constants, saturating
from tests.models.grids import checked, grid

SMALL = {"sites": 200, "tumble_rate": 0.3, "recovery_rate": 0.01, "times": range(0, 400, 20), "replicates": 50}


def claim(words):
    return next(claim for claim in MODEL.claims if words in claim.statement)


def invented(name, values, error, method, **coordinates):
    dims = ["method", *(key for key, value in coordinates.items() if np.ndim(value))]
    data = np.array([values])
    variables = {name: (dims, data), f"{name}_stderr": (dims, 0 * data + error), "replicates": (dims, 0 * data + 1000)}
    return Evidence([xr.Dataset(variables, {"method": [method], "sites": 2000, "recovery_rate": 1e-3, **coordinates})])


@pytest.mark.parametrize(("values", "holds"), [([1, 5, 2], True), ([1, 5, 4.9], None), ([1, 2, 3], False)])
def test_a_peak_must_stand_out_from_both_ends(values, holds):
    evidence = invented("final_fraction", values, 0.1, "simulation", density=0.1, tumble_rate=[0.01, 0.1, 1])
    assert claim("peak in ν at φ = 0.1").check(evidence).holds == holds


@pytest.mark.parametrize(
    ("early", "late", "verdict"), [(450, 450, "reproduced"), (420, 500, "cannot be told"), (500, 500, "not reproduced")]
)
def test_a_printed_constant_is_judged_with_the_papers_own_error_and_over_the_windows_of_the_fit(early, late, verdict):
    """The curves head for S∞ = `early` until t = 2000, and for `late` afterwards."""
    times = np.arange(0.0, 8001, 200)
    first, second = (np.array(saturating(Constants(1.6e-3, 1, 1800 - end), 1e-3, times)) for end in (early, late))
    ever, infected = np.where(times <= 2000, first, second) / 1800
    curves = {"susceptible": 1 - ever, "infected": infected, "recovered": ever - infected}
    point = {"density": 0.9, "tumble_rate": 0.1}
    found = [invented(name, values, 0, "simulation", time=times, **point) for name, values in curves.items()]
    found.append(invented("final_susceptible", late, 7, "fit", **point))
    assert checked(MODEL, "S∞ at φ = 0.9", *(one.datasets[0] for one in found))[1] == verdict


def test_the_figures_have_a_panel_for_each_point():
    data = grid(MODEL.name, ["simulation", "fit", "space_time"], {"density": [0.3, 0.8]}, picture_sites=80, **SMALL)
    picture, curves = Figure(), Figure()
    for drawing, figure in zip(MODEL.drawings, (picture, curves), strict=True):
        drawing.draw(figure, data)
        assert [axes.get_title() for axes in figure.axes] == ["φ = 0.3", "φ = 0.8"]
    first_row = picture.axes[0].collections[0].get_array()[0]
    assert np.flatnonzero(first_row == 2).tolist() == [40]
    np.testing.assert_array_equal(curves.axes[1].lines[-1].get_ydata(), data["recovered"].loc[0.8, "fit"])
