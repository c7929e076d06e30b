import json
import math
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import epiroam
from epiroam.report.answers.uncertainty import quantiles
from tests.answers.bench import Answers, known, normal

ONE = {"count": 512, "ranges": {"x1": normal(1, 2)}}
TWO = {"count": 512, "ranges": {"x1": normal(), "x2": normal()}}
SEEN = {"level": {"value": 3, "stderr": 1}}


def conjugate(variance):
    """For x1 ~ N(1, 2²), seen as 3 with this variance."""
    precision = 1 / 4 + 1 / variance
    return stats.norm((1 / 4 + 3 / variance) / precision, precision**-0.5)


def assert_matches(row, law):
    """Within three sampling errors."""
    error = 3 * law.std() / math.sqrt(row["effective_samples"])
    assert row["mean"] == pytest.approx(law.mean(), abs=error)
    for key, level in {"median": 0.5, "low": 0.025, "high": 0.975}.items():
        spread = math.sqrt(level * (1 - level)) / stats.norm.pdf(stats.norm.ppf(level))
        assert row[key] == pytest.approx(law.ppf(level), abs=error * spread)


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    answers = Answers(tmp_path_factory.mktemp("calibration"))
    noisy = {"parameters": {"scatter": 2}, "replicates": 16}
    few = ONE | {"count": 64}
    answers.write(
        prior=known(
            {"count": 512, "ranges": {"x1": normal(1, 2), "spare": {"from": 2, "to": 200, "distribution": "lognormal"}}}
        ),
        exact=known(ONE, ["guess", "exact"], observed=SEEN),
        noisy=known(ONE, "simulation", observed={"level": {"value": 3, "stderr": 0.3}}, **noisy),
        one_run=known(ONE, "simulation", observed={"level": {"value": 3, "stderr": 0.3, "one_run": True}}, **noisy),
        curve=known(TWO, times=[0, 1, 2], observed={"line": {"times": [0, 2], "values": [0.5, 2], "stderr": 0.7}}),
        gaps=known(
            {"count": 64, "ranges": {"x1": normal(), "x3": normal()}},
            ["guess", "exact"],
            parameters={"trouble": "gaps"},
            observed=SEEN,
        ),
        skips=known(few, ["guess", "exact"], parameters={"trouble": "skips"}, observed=SEEN),
        each=known(few, parameters={"steps": [0, 2]}, observed=SEEN),
        pinned=known(
            few,
            cases=[{"label": "before"}, {"label": "after", "steps": 2}],
            parameters={"width": [0, 1]},
            observed={"level": SEEN["level"] | {"at": {"label": "before", "width": 0}}},
        ),
        far=known(few, observed={"level": {"value": 300, "stderr": 1}}),
        sharp=known(few, observed={"level": {"value": 2, "stderr": 0.05}}),
        edge=known({"count": 256, "ranges": {"x1": {"from": -30, "to": 3}}}, observed=SEEN),
        whole=known({"count": 256, "ranges": {"steps": {"from": 2, "to": 6, "distribution": "normal"}}}),
    ).run()
    return answers


@given(
    st.lists(st.tuples(st.integers(-5, 5), st.integers(0, 4)), min_size=1).filter(lambda rows: any(n for _, n in rows))
)
def test_a_weight_counts_as_that_many_copies(rows):
    values, counts = np.array(rows).T
    levels = [0.025, 0.25, 0.5, 0.975]
    expected = np.quantile(np.repeat(values, counts), levels, method="averaged_inverted_cdf")
    assert quantiles(values.astype(float), counts / counts.sum(), levels) == pytest.approx(expected)


def test_the_ends_of_a_normal_or_lognormal_range_enclose_95_percent(ran):
    assert_matches(ran.row("prior", "x1"), stats.norm(1, 2))
    spare = ran.row("prior", "spare")
    assert spare[["low", "median", "high"]].tolist() == pytest.approx([2, 20, 200], rel=0.05)
    assert spare["effective_samples"] == 512


def test_a_value_drawn_twice_counts_twice(ran):
    assert ran.dataset("whole").sizes["case"] < 10
    row = ran.row("whole", "level")
    assert row[["low", "median", "high", "effective_samples"]].tolist() == [2, 4, 6, 256]
    assert row["mean"] == pytest.approx(4, abs=0.02)


def test_the_posterior_is_the_conjugate_normal_by_the_best_method(ran):
    law = conjugate(1)
    assert_matches(ran.row("exact", "x1", method="exact"), law)
    assert_matches(ran.row("exact", "level", method="guess"), stats.norm(law.mean() + 1, law.std()))
    assert "The observed level of 3 ± 1 puts the first input (x1) at 2.6" in ran.text("exact")
    assert "Warning" not in ran.text("exact")


def test_the_error_of_a_simulation_is_added_to_the_observations(ran):
    data = ran.dataset("noisy").isel(method=0)
    likelihood = stats.norm.pdf(3, data["level"], np.hypot(0.3, data["level_stderr"]))
    assert ran.table("noisy", "posterior")["weight"].values == pytest.approx(likelihood / likelihood.sum())
    # The noise counts twice: once in each mean, and once in its stated error.
    assert_matches(ran.row("noisy", "x1"), conjugate(0.09 + 2 * 4 / 16))
    # What was measured is known as well as the measurement, and not only as well as the runs.
    assert_matches(ran.row("noisy", "level"), conjugate(0.09))
    assert_matches(ran.row("one_run", "x1"), conjugate(0.09 + 2 * 4 / 16 + 4))


def test_values_of_a_curve_give_the_posterior_of_a_regression(ran):
    design = np.array([[1, 0], [1, 2]]) / 0.7
    covariance = np.linalg.inv(np.eye(2) + design.T @ design)
    mean = covariance @ design.T @ np.array([0.5, 2]) / 0.7
    for name, row, where in (("x1", [1, 0], {}), ("x2", [0, 1], {}), ("line", [1, 1], {"time": 1})):
        assert_matches(ran.row("curve", name, **where), stats.norm(mean @ row, math.sqrt(row @ covariance @ row)))


def test_a_case_without_a_value_cannot_explain_it(ran):
    table = ran.table("gaps", "posterior")
    assert ((table["weight"] > 0) == (table["x3"] > 0)).all()
    assert ran.row("gaps", "level", method="exact")["undefined"] == 32
    assert "32 have none, and so cannot explain it" in ran.text("gaps")


def test_where_the_best_method_does_not_apply_the_next_one_judges(ran):
    table = ran.table("skips", "posterior")
    likelihood = stats.norm.pdf(3, table["x1"] + (table["x1"] > 0))
    assert table["weight"].values == pytest.approx(likelihood / likelihood.sum())


def test_each_scenario_has_its_own_posterior_unless_the_observation_names_one(ran):
    assert ran.row("each", "x1", steps=0)["mean"] - ran.row("each", "x1", steps=2)["mean"] == pytest.approx(
        1.6, abs=0.05
    )
    assert set(ran.table("pinned", "uncertainty", name="x1")["mean"]) == {ran.row("each", "x1", steps=0)["mean"]}
    assert ran.row("pinned", "level", label="after", width=1)["mean"] == pytest.approx(2.6 + 2, abs=0.05)


def test_what_cannot_be_trusted_is_said(ran):
    assert "No case reaches the observed level of 300" in ran.text("far")
    assert ran.table("far", "uncertainty")["median"].isna().all()
    assert "too few effective samples" in ran.text("sharp")
    assert "presses against the upper end" in ran.text("edge")


def test_xarray_opens_the_groups_and_its_weighted_mean_is_ours(ran):
    path = ran.results / "pinned" / "data.zarr"
    weights = xr.open_zarr(path, group="weights")["weight"]
    data = xr.open_zarr(path)
    ours = xr.open_zarr(path, group="uncertainty")["level"].sel(statistic="mean")
    after = data["label"].values == "after"
    theirs = data["level"].isel(case=after).weighted(weights.isel(case=after)).mean("case")
    assert ours.isel(listed_case=1).values == pytest.approx(theirs.values)
    with pytest.raises(ValueError, match="has no group 'sensitivity'; it has uncertainty, weights"):
        epiroam.open_study(path, group="sensitivity")


def test_changing_an_observation_computes_nothing(answers):
    sample = {"count": 8, "ranges": {"x1": normal()}}
    answers.write(a=known(sample, observed=SEEN)).run()
    before = answers.row("a", "x1")["mean"]
    assert answers.write(a=known(sample, observed={"level": {"value": 0, "stderr": 1}})).plan().missing == 0
    answers.run()
    assert answers.row("a", "x1")["mean"] < before
    answers.write(a=known(sample)).run()
    assert not (answers.results / "a" / "posterior.csv").exists()


@pytest.mark.parametrize("name", ["pinned", "whole", "curve"])
def test_a_datasets_config_gives_the_same_draws_and_observations(ran, answers, name):
    first = next(study for study in ran.load().studies if study.name == name)
    again = answers.write(a=json.loads(ran.dataset(name).attrs["config"])).load().studies[0]
    assert (again.grid, again.sampling) == (first.grid, first.sampling)


def test_curves_that_are_too_large_for_memory_give_the_same_tables(answers, monkeypatch):
    sample = {"design": "saltelli", "count": 8, "ranges": TWO["ranges"]}
    observed = {"line": {"time": 3, "value": 1, "stderr": 2}}
    answers.write(
        a=known(sample, ["guess", "exact"], parameters={"x3": [0, 1]}, times=[0, 1, 2, 3, 4], observed=observed)
    )
    tables = []
    for cells in (10**6, 300):
        monkeypatch.setattr("epiroam.report.answers.cases._CELLS_AT_A_TIME", cells)
        answers.run()
        tables.append([answers.table("a", name) for name in ("uncertainty", "sensitivity")])
        shutil.rmtree(answers.results / "a")
    for whole, pieces in zip(*tables, strict=True):
        pd.testing.assert_frame_equal(whole, pieces, atol=1e-9)


def test_figures_come_beside_those_that_a_study_names(answers):
    sample = {"design": "saltelli", "count": 16, "ranges": {"x2": normal()}}
    observed = {"line": {"time": 1, "value": 1, "stderr": 1}}
    settings = {"cases": [{"label": "$a$"}, {"label": "b", "x1": 1}], "times": [0, 1], "observed": observed}
    answers.write(
        top={"style": {"formats": "png"}}, a=known(sample, figures={"y": "level", "name": "bands"}, **settings)
    )
    answers.run()
    assert not answers.receipt()["failures"]
    drawn = {path.stem for path in (answers.results / "a" / "figures").iterdir()}
    assert drawn == {"uncertainty", "bands_", "posterior", "sensitivity", "bands"}
