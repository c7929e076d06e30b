import pytest
from matplotlib.figure import Figure

from epiroam.modelling.claims import Evidence, NotCovered
from epiroam.models.tethered_pair import MODEL, figures
from tests.models.grids import grid

UNITS = {"diffusion": 0.5, "home_distance": 1}


def test_the_claims_about_a_point_contact_come_out_as_the_manual_says():
    axes = {"confinement": [1, 1.6407, 3]}
    evidence = Evidence([grid(MODEL.name, ["theory", "exact"], axes, contact="point", contact_rate=15, **UNITS)])
    findings = {claim.printed: claim.check(evidence) for claim in MODEL.claims[1:5]}
    assert {printed: found.holds for printed, found in findings.items()} == {
        "1": True,
        "1.97": False,
        "0.56": False,
        "exact": True,
    }
    for claim in MODEL.claims:
        with pytest.raises(NotCovered):
            claim.check(Evidence([]))


def test_the_error_map_marks_the_unphysical_points_alone():
    axes = {"contact_radius": [0.2, 1.0], "contact_rate": [0.1, 18]}
    data = grid(MODEL.name, ["theory", "exact"], axes, contact="ring", attraction=10, **UNITS)
    figure = Figure()
    figures.theory_error(figure, data)
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[1, 18]]
    assert abs(figure.axes[0].collections[0].get_array()[0, 0]) < 1
    figures.rate_limits(figure := Figure(), data)
    assert [len(axes.lines) for axes in figure.axes] == [4, 4]
