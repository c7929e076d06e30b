"""What comes back from a model is checked."""

import copy
import random

import numpy as np
import pytest

import epiroam
from epiroam.modelling import randomness
from epiroam.modelling.registry import Loaded
from epiroam.modelling.runner import Runner, join_samples
from epiroam.models import Estimate, Formula, Model, Observable, Parameters, Result, Simulation, parameter


class Inputs(Parameters):
    x: float = parameter("x", default=1.0)


def model_of(method, **options):
    return Model(name="m", parameters=Inputs, observables=[Observable("y", "y", **options)], methods=[method])


def solved(outcome, times=None, **options):
    model = model_of(
        Formula(name="work", compute=lambda point, times: outcome), dims=("time",) if times else (), **options
    )
    return epiroam.evaluate(model, "work", times=times)


def runner_of(sample, times=(), **options):
    method = Simulation(name="work", sample=lambda point, times, streams: {"y": sample(streams)}, **options)
    return Runner(Loaded(model_of(method, dims=("time",) if times else ()), "m"), method, times)


def summary(runner, count, block):
    blocks = [runner.sample(Inputs(), "s", start, min(start + block, count)) for start in range(0, count, block)]
    return runner.summarise(Inputs(), join_samples(blocks))


@pytest.mark.parametrize(
    ("outcome", "reason"),
    [
        ({"y": np.ma.masked}, "the method masked y"),
        ({"y": None}, "the method gave no number for y"),
        ({"y": np.nan}, "the method gave no number for y"),
        ({}, "the method did not return y"),
        (Result({"y": np.nan}, "no root"), "no root"),
    ],
)
def test_a_formulas_nan_has_a_reason(outcome, reason):
    dataset = solved(outcome)
    assert np.isnan(dataset.y)
    assert dataset.status == f"done, flagged: {reason}"


def test_a_nan_that_the_model_foresees_is_explained_without_a_flag():
    assert solved({"y": np.nan}, gaps="no wave").status == "done, with gaps: y: no wave"
    assert solved({"y": 1.0}, gaps="no wave").status == "done"


@pytest.mark.parametrize("curve", [np.ma.masked_equal([1, -9], -9), [1, np.ma.masked]])
def test_a_curve_is_nan_where_it_is_masked(curve):
    dataset = solved({"y": curve}, times=[1, 2])
    np.testing.assert_equal(dataset.y.values, [1, np.nan])
    assert dataset.status == "done, flagged: the method masked y"


@pytest.mark.parametrize("value", [1j, np.complex64(1), np.array(2 + 1j), np.array(np.complex128(1j), dtype=object)])
def test_a_complex_value_fails(value):
    with pytest.raises(ValueError, match="y is complex"):
        solved({"y": value})


def test_complex_samples_and_estimates_fail():
    with pytest.raises(ValueError, match="y is complex"):
        summary(runner_of(lambda streams: [1j * rng.random() for rng in streams]), 2, 2)
    runner = runner_of(lambda streams: [1] * len(streams), summarise=lambda *given: {"y": Estimate(1.0, 1j)})
    with pytest.raises(ValueError, match="the standard error of y is complex"):
        summary(runner, 2, 2)


@pytest.mark.parametrize("block", [1, 7, 40])
def test_masked_replicates_are_left_out_and_counted_however_they_are_split(block):
    def rolls(streams):
        return [rng.integers(1, 7, 2) for rng in streams]

    plain = runner_of(rolls, (1, 2)).sample(Inputs(), "s", 0, 40)["y"]
    result = summary(
        runner_of(lambda streams: [np.ma.masked_equal(row, 6) for row in rolls(streams)], (1, 2)), 40, block
    )
    kept = [column[column != 6] for column in plain.T]
    assert result.values["y"].value == pytest.approx([column.mean() for column in kept])
    assert result.values["y"].stderr == pytest.approx([column.std(ddof=1) / len(column) ** 0.5 for column in kept])
    assert result.flag == f"y is masked in {(plain == 6).any(axis=1).sum()} of 40 replicates"


def test_nan_replicates_are_counted():
    runner = runner_of(lambda streams: [np.nan if rng.random() < 0.3 else 1.0 for rng in streams])
    count = np.isnan(runner.sample(Inputs(), "s", 0, 20)["y"]).sum()
    assert summary(runner, 20, 20).flag == f"y is NaN in {count} of 20 replicates"
    assert summary(runner_of(lambda streams: [1.0]), 1, 1).gaps == "one replicate gives no standard error of y"


SHARED = np.random.default_rng(1)
STRAY = {
    "NumPy's global": lambda streams: [np.random.exponential() for _ in streams],  # noqa: NPY002
    "Python's global": lambda streams: [rng.random() + random.random() for rng in streams],
    "a module's own": lambda streams: [rng.random() + SHARED.random() for rng in streams],
    "unseeded": lambda streams: [rng.random() + np.random.default_rng().random() for rng in streams],
    "seeded in each call": lambda streams: np.random.default_rng(5).random(len(streams)),
}


@pytest.mark.parametrize("slow", [False, True])
@pytest.mark.parametrize("block", [1, 6])
@pytest.mark.parametrize("kind", STRAY)
def test_randomness_from_outside_the_streams_fails(kind, block, slow, monkeypatch):
    monkeypatch.setattr(randomness, "_ALLOWANCE_SECONDS", 0 if slow else 10)
    with pytest.raises(ValueError, match=r"y varies by something other than the replicate's own stream.*`streams`"):
        summary(runner_of(STRAY[kind]), 6, block)


def test_a_rare_outcome_of_a_global_generator_is_caught_too():
    random.seed(1)
    with pytest.raises(ValueError, match="y varies"):
        summary(runner_of(lambda streams: [rng.random() * random.random() > 0.6 for rng in streams]), 100, 1)


def test_a_model_may_draw_from_copies_of_its_streams_as_in_a_pool():
    copied = runner_of(lambda streams: [copy.deepcopy(rng).integers(2) for rng in streams])
    plain = runner_of(lambda streams: [rng.integers(2) for rng in streams])
    assert summary(copied, 30, 10).values["y"].value == summary(plain, 30, 10).values["y"].value


def reseeding(streams):
    return [random.seed(int(rng.integers(2**32))) or random.random() for rng in streams]


@pytest.mark.parametrize(
    ("sample", "extra"),
    [
        (lambda streams: [rng.random() for rng in streams], 0),
        (lambda streams: [rng.spawn(1)[0].random() for rng in streams], 0),
        (lambda streams: streams.states[:, 0] % 7, 0),
        (reseeding, 1),
        (lambda streams: [copy.deepcopy(rng).random() for rng in streams], 3),
        (lambda streams: [2.0] * len(streams), 2),
    ],
)
def test_a_slow_honest_model_with_a_job_for_each_replicate_pays_little(sample, extra, monkeypatch):
    monkeypatch.setattr(randomness, "_ALLOWANCE_SECONDS", 0)
    monkeypatch.setattr(randomness, "_SHARE", 0)
    calls = []
    for replicate in range(20):
        runner = runner_of(sample)
        runner.before_call = calls.append
        runner.sample(Inputs(), "s", replicate, replicate + 1)
    assert sum(calls) == 20 + extra
