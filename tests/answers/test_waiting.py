import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from epiroam.common.errors import BadInput
from epiroam.tracks.typical import SCORES, Typical
from tests.answers.bench import known, normal

TWO = {"count": 1024, "ranges": {"x1": normal(), "x2": normal()}}
SEEN = {"level": {"value": 3, "stderr": 1}}


class Weighted:
    """Sources that know the weights of `fit`."""

    def __init__(self, weigh):
        self.weigh = weigh

    def weights(self, study):
        return self.weigh(*(np.array(study.grid.cases[name]) for name in ("x1", "x2"))).tolist()


def cases_of(project, name):
    return next(study for study in project.studies if study.name == name).grid.cases


def test_draws_follow_the_weights_and_keep_their_correlation(answers):
    after = {"posterior": "fit", "count": 128}
    project = answers.write(
        first=known(after),
        more=known(after | {"count": 256, "ranges": {"x3": normal()}}),
        fit=known(TWO, observed=SEEN),
    ).load()
    assert [entry.message for entry in project.waiting] == [
        f"{name} waits for the posterior of fit" for name in ("first", "more")
    ]
    settled = project.settled(Weighted(lambda x1, x2: stats.norm.pdf(3, x1 + 2 * x2)))
    assert [study.name for study in settled.studies] == ["first", "more", "fit"]
    first, more = cases_of(settled, "first"), cases_of(settled, "more")
    assert first == {name: more[name][:128] for name in first}
    assert np.mean([first["x1"], first["x2"]], axis=1) == pytest.approx([0.5, 1], abs=0.1)
    assert np.cov(first["x1"], first["x2"]) == pytest.approx(np.array([[5, -2], [-2, 2]]) / 6, abs=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_even_picks_from_a_sobol_sample_fill_every_range(answers, seed):
    box = {"count": 256, "ranges": {name: {"from": 0, "to": 1} for name in ("x1", "x2")}}
    project = answers.write(fit=known(box), a=known({"posterior": "fit", "count": 16, "seed": seed})).load()
    assert not project.waiting
    for column in cases_of(project, "a").values():
        assert np.histogram(column, 4, (0, 1))[0].tolist() == [4] * 4


def test_a_longer_cycle_is_refused(answers):
    studies = {name: known({"posterior": other, "count": 4}) for name, other in zip("abc", "bca", strict=True)}
    with pytest.raises(BadInput, match="a draws from b, which draws from c, which draws from a"):
        answers.write(**studies).load()


@pytest.mark.parametrize(
    ("upstream", "own", "message"),
    [
        ({}, {"parameters": {"x4": 1}}, "studies.a.parameters.x4: unknown parameter"),
        ({}, {"parameters": {"x1": 1, "x2": 1}}, "nothing is left to draw from fit"),
        ({"parameters": {"steps": [0, 1]}}, {}, "fit has a posterior for each value of steps"),
        ({"units": {"length": "m"}}, {"units": {"length": "km"}}, "fit has its length in m, and this study in km"),
    ],
)
def test_a_waiting_study_is_checked_before_anything_runs(answers, upstream, own, message):
    answers.write(
        fit=known(TWO | {"count": 4}, observed=SEEN, **upstream), a=known({"posterior": "fit", "count": 4}, **own)
    )
    with pytest.raises(BadInput, match=message):
        answers.load()


def test_fixed_values_that_differ_from_the_calibrated_study_are_noted(answers):
    fit = known(TWO | {"count": 4}, observed=SEEN, parameters={"scatter": 3, "x3": 1})
    project = answers.write(fit=fit, a=known({"posterior": "fit", "count": 4}, parameters={"x3": 1, "x2": 0})).load()
    assert project.notices == [
        "a: This study sets x2 itself, in place of the draws from fit.",
        "a: It leaves scatter at the default, where fit has scatter = 3.",
    ]


class Fitted:
    """Sources that know an animal with D = 10⁵ m²/day and γ = 2/day, each to 10%, and well correlated."""

    def typical(self, tracks):
        quantiles = [(math.log(value) + 0.1 * SCORES).tolist() for value in (1e5, 2)] + [[0.3] * len(SCORES)]
        return Typical(5, quantiles, [[1, 0.8, 0], [0.8, 1, 0], [0, 0, 1]], 0.0, [])


def test_tracks_give_correlated_draws_in_the_studys_units_and_are_ranked_as_one(answers):
    (answers.folder / "fixes.csv").write_text("unread")
    sample, top = {"tracks": "foxes", "count": 256}, {"tracks": {"foxes": {"file": "fixes.csv"}}}
    ranked = sample | {"design": "saltelli", "ranges": {"x1": normal()}}
    answers.write(top=top, a=known(sample, units={"length": "km", "time": "weeks"}), ranked=known(ranked))
    project = answers.load().settled(Fitted())
    logs = np.log([cases_of(project, "a")[name] for name in ("diffusion", "attraction")])
    assert np.exp(logs.mean(axis=1)) == pytest.approx([0.7, 14], rel=0.01)
    assert np.corrcoef(logs)[0, 1] == pytest.approx(0.8, abs=0.03)
    assert project.studies[1].sampling.factors == {"tracks": ["diffusion", "attraction"], "x1": ["x1"]}
    with pytest.raises(BadInput, match="the unit 'furlong' is not among m,"):
        answers.write(top=top, a=known(sample, units={"length": "furlong"})).load()


def test_a_landscape_too_small_for_the_tracked_animals_is_warned_of(answers):
    """Their ranges are 2√(2 ln 20 × 10⁵/2) = 1,095 m across."""
    (answers.folder / "fixes.csv").write_text("unread")
    sizes = {"small": 3000, "large": 12000}
    studies = {
        name: known({"tracks": "foxes", "count": 8}, parameters={"width": width, "height": 2000}, units={"length": "m"})
        for name, width in sizes.items()
    }
    project = answers.write(top={"tracks": {"foxes": {"file": "fixes.csv"}}}, **studies).load()
    answers.load = lambda: replace(project.settled(Fitted()), tracks=[])
    answers.run()
    assert "is too small for the tracked animals, whose home ranges are 1,100 m across" in answers.text("small")
    assert "too small for the tracked" not in answers.text("large")
