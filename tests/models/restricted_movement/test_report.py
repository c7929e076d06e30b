import numpy as np
import pytest
from matplotlib.figure import Figure

from epiroam.modelling.claims import Evidence
from epiroam.models.restricted_movement import MODEL, figures
from tests.models.grids import checked, grid
from tests.models.restricted_movement.literal import minimum_speed

RANGES = {"susceptible_diffusion": 1, "susceptible_attraction": 1}


def test_the_claims_about_figure_7_are_reproduced():
    axes = {"attraction": [0.001, 0.1, 0.15, 0.2, 0.25, 0.3, 1000]}
    evidence = Evidence([grid(MODEL.name, ["theory"], axes, transmission_rate=2, diffusion=0.2, **RANGES)])
    findings = [claim.check(evidence) for claim in MODEL.claims if getattr(claim, "place", "") == "Fig. 7"]
    assert [finding.holds for finding in findings] == [True] * 3
    assert findings[-1].value == pytest.approx(0.2092, abs=2e-4)


def test_the_advective_claims_are_judged_as_the_paper_means_them():
    axes = {"transmission_rate": [1e2, 1e3, 1e4, 1e6]}
    data = grid(MODEL.name, ["theory", "exact"], axes, diffusion=0, attraction=1, **RANGES)
    verdicts = [checked(MODEL, words, data)[1] for words in ("Eq. 3.13 lies", "far below", "falls with")]
    assert verdicts == ["reproduced", "cannot be told", "reproduced"]
    half = data["speed"].sel({"method": "theory"}, drop=True) / 2
    mildly_slower = data.assign(speed=data["speed"].where(data["method"] == "theory", half))
    assert checked(MODEL, "far below", mildly_slower)[1] == "not reproduced"


def test_the_diseases_lie_on_the_map_on_their_sides_of_the_boundary():
    axes = {"relative_transmission": [0.01, 0.5, 1, 100], "relative_diffusion": [0.1, 1]}
    data = grid(MODEL.name, ["theory"], axes, attraction=1, susceptible_diffusion=1)
    for words, rate, formula in (("smallpox", 1, 2), ("scarlet", 0.5, 0.5 * np.sqrt(2 * np.e))):
        literal, _ = minimum_speed(transmission_rate=rate, removal_rate=0, diffusion=1, attraction=1, **RANGES)
        outcome, verdict = checked(MODEL, words, data)
        assert (outcome.value, verdict) == (round(100 * (formula / literal - 1)), "reproduced")
    figures.disease_map(figure := Figure(), data)
    places = {text.get_text(): text.xy for text in figure.axes[0].texts if text.get_text()}
    assert places == {"smallpox and measles": (1, 1), "scarlet fever": (0.5, 1)}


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
