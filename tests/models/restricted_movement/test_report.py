import numpy as np
import pytest
from matplotlib.figure import Figure

from epiroam.modelling.claims import Evidence, NotCovered
from epiroam.models.restricted_movement import MODEL, figures
from tests.models.grids import grid

RANGES = {"susceptible_diffusion": 1, "susceptible_attraction": 1}


def test_the_claims_about_figure_7_hold_and_need_their_data():
    axes = {"attraction": [0.001, 0.1, 0.15, 0.2, 0.25, 0.3, 1000]}
    evidence = Evidence([grid(MODEL.name, ["theory"], axes, transmission_rate=2, diffusion=0.2, **RANGES)])
    findings = [claim.check(evidence) for claim in MODEL.claims if "Fig. 7" in claim.statement]
    assert [finding.holds for finding in findings] == [True] * 3
    assert findings[-1].value == pytest.approx(0.2092, abs=2e-4)
    for claim in MODEL.claims:
        with pytest.raises(NotCovered):
            claim.check(Evidence([]))


def test_the_figures_of_theory_alone():
    axes = {"attraction": [0.01, 100], "removal_rate": [0, 0.5, 1]}
    data = grid(MODEL.name, ["theory"], axes, transmission_rate=1, diffusion=1, **RANGES)
    figures.slowing_by_removal(figure := Figure(), data)
    assert [line.get_ydata()[[0, -1]].tolist() for line in figure.axes[0].lines] == [[1, 0], [1, 0]]
    figures.limit_map(figure := Figure(), data)
    assert "no wave" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_figures_of_the_front():
    options = {"diffusion": 0, "attraction": 1, "duration": 2, "times": [0.5, 1, 2], "replicates": 5, **RANGES}
    data = grid(MODEL.name, ["theory", "exact"], {"transmission_rate": [10]}, **options)
    figures.front_distribution(figure := Figure(), data)
    assert len(figure.axes[0].lines) == 3
    figures.approach_to_minimum_speed(figure := Figure(), data)
    ((stop, share),) = figure.axes[0].lines[1].get_xydata()
    assert stop == pytest.approx(np.log(2e6) / 10)
    assert 0.8 < share < 0.95
