import numpy as np
import pytest
from scipy import stats

from epiroam.common.errors import BadInput
from tests.answers.bench import known, normal

SAMPLE = {"count": 8, "ranges": {"x1": normal()}}
SEEN = {"value": 1, "stderr": 1}


def ranged(**prior):
    return known({"count": 8, "ranges": {"x1": prior}})


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (ranged(**{"from": 0, "to": 1, "distribution": "lognormal"}), "ranges.x1: with distribution: lognormal, both"),
        (ranged(**{"from": 1, "to": 2, "distribution": "normal", "spacing": "log"}), "write distribution: lognormal"),
        (known({"count": 8}), "sample: a sample needs ranges, tracks or posterior"),
        (known({"ranges": SAMPLE["ranges"]}), "sample.count: this key is required"),
        (known({"count": 8, "ranges": {"trouble": normal()}}), "trouble cannot be drawn from a range"),
        (known({"draws": {"x1": [1, 2], "x2": [1]}}), "x1 has 2, x2 has 1"),
        (known({"count": 8, "tracks": "foxes"}), "sample.tracks: the config has no tracks"),
        (known({"count": 8, "posterior": "b"}), "sample.posterior: unknown study 'b'"),
        (known({"count": 8, "posterior": "a"}), "this is a cycle, so none of it can start: a draws from a"),
        (known(None, observed={"level": SEEN}), "observed: observations weight the draws of a sample"),
        (known(SAMPLE, observed={"levle": SEEN}), "did you mean level"),
        (known(SAMPLE, observed={"level": 3}), "observed.level: an observation has a value and its error"),
        (known(SAMPLE, observed={"level": {"value": 1, "stderr": 0}}), "stderr: a standard error must be above 0"),
        (known(SAMPLE, observed={"level": SEEN | {"time": 1}}), "level has no time"),
        (known(SAMPLE, observed={"line": SEEN}, times=1), "line is a curve, so give its time"),
        (known(SAMPLE, observed={"line": SEEN | {"time": 2}}, times=1), "2 is not among the study's times"),
        (known(SAMPLE, "guess", observed={"leak": SEEN}), "none of the methods guess reports leak"),
        (known(SAMPLE, observed={"level": SEEN | {"at": {"x2": 3}}}, parameters={"x2": [1, 2]}), "no point with x2"),
        (known(None, threshold={"observable": "leak", "below": 0.1}), "a threshold needs an axis"),
        (known(None, threshold={"observable": "leak", "below": 5}, parameters={"width": [1, 2]}), "write 5% as 0.05"),
    ],
)
def test_bad_input_names_its_place_and_cause(answers, study, message):
    with pytest.raises(BadInput, match=r"config.yaml:\d+: studies.a") as caught:
        answers.write(a=study).load()
    assert message in str(caught.value)


def test_a_normal_input_is_truncated_at_its_bound_and_that_is_noted(answers):
    project = answers.write(
        a=known({"count": 256, "ranges": {"width": {"from": 0, "to": 4, "distribution": "Normal"}}})
    ).load()
    law = stats.truncnorm(-1.959964, np.inf, 2, 2 / 1.959964)
    assert stats.kstest(project.studies[0].grid.cases["width"], law.cdf).statistic < 2 / 256
    assert "2.5% of the distribution of width is cut off" in project.notices[0]


@pytest.mark.parametrize(
    ("design", "rates", "steps"),
    [
        ("sobol", [0.436313202256, 7.72052152013, 41.6356766219], [8, 1, 5]),
        ("latin_hypercube", [0.25669451932, 0.0234536198622, 27.2917583126], [2, 8, 4]),
    ],
)
def test_samples_have_the_points_of_the_first_release_so_stored_results_are_found(answers, design, rates, steps):
    ranges = {"spare": {"from": 0.01, "to": 100, "spacing": "log"}, "steps": {"from": 1, "to": 8}}
    project = answers.write(a=known({"design": design, "count": 3, "ranges": ranges})).load()
    assert project.studies[0].grid.cases == {"spare": rates, "steps": steps}
