import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from epiroam.report.answers.threshold import traced
from tests.answers.bench import Answers, known, normal

SAMPLE = {"count": 128, "ranges": {"x1": normal(0, 0.5)}}
WIDTHS = {"width": [1, 2, 4, 8, 16]}
LEAK = {"observable": "leak", "below": 0.05}


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    answers = Answers(tmp_path_factory.mktemp("threshold"))
    question = "How wide must <it> be?"
    answers.write(
        plain=known(None, parameters=WIDTHS | {"x1": [0, 1, 2, -3]}, threshold=LEAK | {"along": "width"}),
        above=known(None, parameters=WIDTHS, threshold={"observable": "leak", "above": 0.05}),
        sampled=known(SAMPLE, "simulation", parameters=WIDTHS, replicates=8, threshold=LEAK | {"question": question}),
        thin=known(None, "simulation", parameters={"width": [20, 40]}, replicates=10, threshold=LEAK),
    ).run()
    return answers


def test_the_crossing_is_interpolated_along_each_line(ran):
    table = ran.table("plain", "threshold")
    assert table["holds"].tolist() == ["nowhere", "from", "from", "everywhere"]
    assert table["crossing"].values == pytest.approx(
        [math.nan, math.log(20), math.log(20) / math.e, math.nan], nan_ok=True
    )
    assert table["enough"].values == pytest.approx([math.nan, 4, 2, 1], nan_ok=True)
    row = ran.table("above", "threshold").iloc[0]
    assert row[["holds", "crossing", "enough"]].tolist() == ["up to", pytest.approx(math.log(20)), 2]
    assert "is above 5% when the band width is about 3 or less" in ran.text("above")


def test_the_drawn_curve_passes_through_the_crossing(ran):
    row, data = ran.table("above", "threshold").iloc[0], ran.dataset("above").isel(method=0)
    assert np.interp(row["crossing"], *traced(data["width"].values, data["leak"].values, 0.05)) == pytest.approx(
        0.05, rel=0.01
    )


def test_in_a_sample_it_is_the_mean_over_the_draws_that_crosses(ran):
    def chance(width):
        return integrate.quad(lambda x: np.exp(-width * np.exp(x)) * stats.norm.pdf(x, 0, 0.5), -5, 5)[0]

    row = ran.table("sampled", "threshold").iloc[0]
    assert row["crossing_low"] < optimize.brentq(lambda width: chance(width) - 0.05, 1, 16) < row["crossing_high"]
    assert row["crossing_high"] < 1.7 * row["crossing_low"]
    assert "How wide must &lt;it&gt; be? The chance of a leak, averaged over the draws, is below 5%" in ran.text(
        "sampled"
    )


def test_a_few_runs_without_an_event_do_not_prove_a_small_chance(ran):
    assert ran.dataset("thin")["leak"].max() == 0
    assert ran.table("thin", "threshold")["enough"].isna().all()
    assert "too small to be sure" in ran.text("thin")
