import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiroam.common.values import as_number, rounded
from epiroam.config.axes import length_of, values_of
from tests.bench import study

RANGES = {"rate": {"from": 0.01, "to": 100, "spacing": "log"}, "size": {"from": 1, "to": 8}}


def grid_of(bench, **settings):
    return bench.write(a=study(**{"parameters": {}} | settings)).load().studies[0].grid


@given(st.floats(allow_nan=False))
def test_rounding_is_stable_and_survives_text(value):
    assert rounded(rounded(value)) == rounded(value) == as_number(repr(value))


@given(st.integers(-500, 500), st.integers(1, 99), st.integers(1, 50), st.integers(-9, 3))
def test_a_range_equals_the_list_that_one_would_type(start, step, steps, exponent):
    typed = [f"{start + step * index}e{exponent}" for index in range(steps + 1)]
    ends = {"from": typed[0], "to": typed[-1]}
    for spacing in ({"step": f"{step}e{exponent}"}, {"count": steps + 1}):
        assert values_of(ends | spacing, as_number) == values_of(typed, as_number)
        assert length_of(ends | spacing) == len(typed)


@given(st.integers(-12, 12), st.integers(1, 12))
def test_a_log_range_meets_each_decade(first, decades):
    span = {"from": f"1e{first}", "to": f"1e{first + decades}", "count": 3 * decades + 1, "spacing": "log"}
    assert values_of(span, as_number)[::3] == [float(f"1e{first + n}") for n in range(decades + 1)]


def test_joint_axes_and_cases_multiply_with_the_other_axes(bench):
    together, cases = {"rate": [1, 2], "size": [5, 6]}, [{"part": 2}, {"part": 3, "kind": "biased"}]
    grid = grid_of(bench, together=together, cases=cases, parameters={"horizon": [1, "inf"]})
    found = {(p["rate"], p["size"], p["part"], p["kind"], p["horizon"]) for p in grid.points()}
    assert found == {
        (*pair, *case, horizon)
        for pair in ((1, 5), (2, 6))
        for case in ((2, "fair"), (3, "biased"))
        for horizon in (1, np.inf)
    }


def test_raising_a_sobol_count_keeps_the_earlier_points(bench):
    few = grid_of(bench, sample={"count": 10, "ranges": RANGES}).cases
    many = grid_of(bench, sample={"count": 64, "ranges": dict(reversed(RANGES.items()))}).cases
    assert few == {name: column[:10] for name, column in many.items()}


@pytest.mark.parametrize("design", ["sobol", "latin_hypercube"])
def test_a_sample_fills_its_ranges_evenly(bench, design):
    cases = grid_of(bench, sample={"design": design, "count": 64, "ranges": RANGES}).cases
    assert np.histogram(np.log10(cases["rate"]), 64, (-2, 2))[0].tolist() == [1] * 64
    assert np.bincount(cases["size"]).tolist() == [0] + [8] * 8


def test_a_group_stands_for_its_parameter(bench):
    bench.write(a=study(parameters={"load": [4, 8], "size": [2, 4]}, methods=["exact"])).run()
    data = bench.dataset().isel(method=0)
    assert data["rate"].transpose("load", "size").values.tolist() == [[2, 1], [4, 2]]
    assert (data["mean_time"] == 1 / data["rate"]).all()
