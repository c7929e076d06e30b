"""Packing, and the estimates that it goes by."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiroam.modelling.registry import load_file
from epiroam.planning.costs import nearest_mean
from epiroam.planning.manifests import MethodOrder
from epiroam.planning.packing import pack
from epiroam.planning.site import Site
from epiroam.planning.tasks import Section, Task
from tests.support import DATA

work = st.lists(st.tuples(st.integers(1, 500), st.floats(1e-4, 3)), min_size=1, max_size=20)


def section_of(work, is_known=True):
    order = MethodOrder("simulation", "toy", [], 0, 500, None, None, 8, True, False)
    section = Section(load_file(DATA / "toy.py"), "simulate", order, 1e-4, is_known, is_known)
    section.tasks = [Task(section, b"", (), 0, count, cost, cost) for count, cost in work]
    return section


def assert_each_evaluation_once(section, packs):
    for task in section.tasks:
        parts = [range(start, stop) for batch in packs for own, start, stop in batch.parts if own is task]
        assert [k for part in parts for k in part] == list(range(task.stop))


@given(work, st.floats(15, 100))
def test_packing_loses_nothing_and_keeps_to_the_job_length(work, length):
    packs = pack([section := section_of(work)], length, None)
    assert_each_evaluation_once(section, packs)
    assert max(batch.seconds for batch in packs) <= length + 3.01
    assert len(packs) <= sum(task.seconds for task in section.tasks) / length + 2


@given(work, st.integers(1, 9))
def test_pilots_hold_all_the_work_and_are_no_more_than_the_cores(work, cores):
    packs = pack([section := section_of(work, is_known=False)], 900, cores)
    assert_each_evaluation_once(section, packs)
    assert all(batch.is_pilot for batch in packs)
    assert min(cores, len(work)) <= len(packs) <= cores


@given(st.integers(1, 3000), st.floats(0.01, 5000), st.integers(1, 3000))
def test_no_job_is_packed_or_asks_past_a_limit(minutes, wanted_minutes, megabytes):
    site = Site(None, minutes, megabytes)
    seconds = site.job_seconds(60 * wanted_minutes)
    request = site.request(seconds, 1000, 700)
    assert 1.2 * seconds < 60 * request.minutes <= 60 * minutes
    assert request.memory(threads=4) == min(megabytes, 3800)


def test_a_steep_cost_is_followed_from_a_few_timings_whatever_else_is_swept():
    grid = [(size, kind) for size in np.geomspace(1, 1000, 60).tolist() for kind in ("a", "b")]
    cost = np.array([size**2 * (5 if kind == "b" else 1) for size, kind in grid])
    estimate = nearest_mean(grid[3::7], cost[3::7], grid)
    assert estimate.sum() == pytest.approx(cost.sum(), rel=0.5)
    assert np.median(np.abs(np.log(estimate / cost))) < np.log(1.5)
