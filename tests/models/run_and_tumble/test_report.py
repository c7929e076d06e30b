import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

from epiroam.modelling.claims import Evidence, NotCovered
from epiroam.models.run_and_tumble import MODEL
from tests.models.grids import grid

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


@pytest.mark.parametrize(("ours", "holds"), [(450, True), (455, None), (465, False)])
def test_a_printed_constant_is_judged_with_the_papers_own_error(ours, holds):
    evidence = invented("final_susceptible", ours, 7, "fit", density=0.9, tumble_rate=0.1)
    assert claim("4a: the fitted S∞").check(evidence).holds == holds


def test_the_claims_need_their_data():
    for one in MODEL.claims:
        with pytest.raises(NotCovered):
            one.check(Evidence([]))


def test_the_figures_have_a_panel_for_each_point():
    data = grid(MODEL.name, ["simulation", "fit", "space_time"], {"density": [0.3, 0.8]}, picture_sites=80, **SMALL)
    picture, curves = Figure(), Figure()
    for drawing, figure in zip(MODEL.drawings, (picture, curves), strict=True):
        drawing.draw(figure, data)
        assert [axes.get_title() for axes in figure.axes] == ["φ = 0.3", "φ = 0.8"]
    first_row = picture.axes[0].collections[0].get_array()[0]
    assert np.flatnonzero(first_row == 2).tolist() == [40]
    np.testing.assert_array_equal(curves.axes[1].lines[-1].get_ydata(), data["recovered"].loc[0.8, "fit"])
