"""The simulation against its literal twin and against the backward equation."""

import numpy as np
import pytest

import epiroam
from epiroam.modelling.runner import join_samples
from epiroam.models import Streams
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.models.restricted_movement.simulation import sample
from epiroam.models.restricted_movement.summary import summarise
from tests.models.restricted_movement.literal import epidemics
from tests.support import SEED, assert_same_distribution

NAMES = tuple(Epidemic.model_fields)
POINTS = {
    "the paper's": (1, 0, 1, 1, 1, 1, 4),
    "removal": (2, 0.8, 0.3, 0.5, 1, 2, 3),
    "no diffusion": (5, 0, 0, 1, 1, 1, 0.8),
    "still susceptibles": (1, 0.2, 1, 3, 0, 1, 4),
    "dying out": (1, 1.2, 1, 1, 1, 1, 3),
    "no attraction": (1.5, 0.4, 0.7, 0, 0.7, 0, 3),
}


def point_of(name):
    return dict(zip(NAMES, POINTS[name], strict=True))


def evaluate(method, **options):
    return epiroam.evaluate("restricted_movement", method, seed=SEED, **options)


@pytest.mark.parametrize("name", POINTS)
def test_the_family_tree_has_the_distribution_of_appendix_a(name):
    point = point_of(name)
    times = [point["duration"] / 2, point["duration"]]
    fronts, transmissions = epidemics(np.random.default_rng(SEED), 2500, times, **point)
    ours = evaluate("simulation", times=times, replicates=10_000, keep_samples=True, **point)
    assert_same_distribution(ours["transmissions_samples"], transmissions)
    for mine, theirs in zip(ours["front_mean_samples"].values, fronts.T, strict=True):
        assert_same_distribution(np.isnan(mine), np.isnan(theirs))
        assert_same_distribution(mine[~np.isnan(mine)], theirs[~np.isnan(theirs)])


@pytest.mark.parametrize("name", POINTS)
def test_the_backward_equation_gives_the_simulated_front(name):
    options = point_of(name) | {"times": [point_of(name)["duration"]], "replicates": 40_000}
    simulated, solved = evaluate("simulation", **options), evaluate("exact", **options)
    for observable in ("front_mean", "front_median", "speed", "extinction_probability"):
        allowed = 4 * simulated[f"{observable}_stderr"] + solved.get(f"{observable}_error", 0)
        assert abs(simulated[observable] - solved[observable]) <= allowed, observable


def test_the_errors_of_the_median_and_the_speed_are_the_spread_between_repeats():
    point, times, rows = Epidemic(**point_of("removal") | {"duration": 5}), np.array([4.0]), []
    for first in range(0, 300 * 300, 300):
        values = summarise(point, times, sample(point, times, Streams("repeats", first, first + 300))).values
        rows.append([np.ravel([values[name].value, values[name].stderr]) for name in ("speed", "front_median")])
    values, errors = np.transpose(rows, (2, 0, 1))
    # The spread of 300 values is known to 4%.
    np.testing.assert_allclose(values.std(axis=0, ddof=1), errors.mean(axis=0), rtol=0.15)


def test_added_replicates_merge_exactly():
    point, times = Epidemic(**point_of("removal")), np.array([1.0, 3.0])
    whole = summarise(point, times, sample(point, times, Streams("merge", 0, 100))).values
    blocks = [sample(point, times, Streams("merge", *span)) for span in ((0, 37), (37, 100))]
    merged = summarise(point, times, join_samples(blocks)).values
    for name in ("speed", "front_median"):
        np.testing.assert_array_equal(
            [merged[name].value, merged[name].stderr], [whole[name].value, whole[name].stderr]
        )


def test_a_duration_of_too_many_infections_is_refused_with_the_estimate():
    with pytest.raises(ValueError, match=r"about 2\.7e\+43 infections.*exact"):
        evaluate("simulation", transmission_rate=1, diffusion=1, attraction=1, duration=100)
