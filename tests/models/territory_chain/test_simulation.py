import numpy as np
import pytest

import epiroam
from epiroam.models import Streams
from epiroam.models.territory_chain.parameters import Chain
from epiroam.models.territory_chain.simulation import sample
from tests.models.territory_chain import literal
from tests.support import SEED, assert_same_distribution

TIGHT = {"range_size": 8, "overlap": 4}


def simulate(seed=SEED, **options):
    return epiroam.evaluate("territory_chain", "simulation", seed=seed, keep_samples=True, **options)


@pytest.mark.parametrize(
    "chain",
    [
        {"range_size": 6, "overlap": 3, "walkers": 5},
        {"range_size": 5, "overlap": 2, "walkers": 4, "resistant_fraction": 0.3, "resistant_probability": 0.2},
        {"range_size": 4, "overlap": 2, "walkers": 3, "probability_span": 10},
    ],
)
def test_moving_only_the_front_has_the_law_of_moving_everyone(chain):
    ours = simulate(replicates=20_000, **chain)["arrival_time_samples"].values
    theirs = literal.arrival_times(np.random.default_rng(SEED), 4000, **chain).T
    for walker in (1, -1):
        assert_same_distribution(ours[walker], theirs[walker])


@pytest.mark.parametrize(
    "links",
    [
        {},
        {"probability_span": 20, "resistant_fraction": 0.2, "resistant_probability": 0.5},
        {"probability_span": 20, "probability_law": "log_uniform", "transmission_probability": 0.8},
    ],
    ids=str,
)
def test_every_observable_agrees_with_exact(links):
    chain = {"walkers": 6, "times": [10, 150, 600], **TIGHT, **links}
    simulated, exact = simulate(replicates=100_000, **chain), epiroam.evaluate("territory_chain", "exact", **chain)
    for name in ("link_time", "speed", "arrival_time", "arrival_time_std", "band_lower", "band_upper", "front"):
        np.testing.assert_array_equal(simulated[name].isnull(), exact[name].isnull())
        assert not (abs(simulated[name] - exact[name]) > 4 * simulated[f"{name}_stderr"]).any(), name


def test_the_shortest_chain_still_gives_the_long_run_link_time():
    simulated = simulate(replicates=1_000_000, walkers=2, **TIGHT)
    exact = epiroam.evaluate("territory_chain", "exact", walkers=3, **TIGHT)
    tolerance = 4 * simulated["link_time_stderr"]
    assert abs(simulated["link_time"] - exact["link_time"]) < tolerance
    second_link = exact["arrival_time"].diff("walker")[-1]
    assert abs(simulated["link_time"] - second_link) > tolerance


def test_the_front_counts_the_walkers_infected_by_each_time():
    times = [0, 7, 100.5, 1e6]
    result = simulate(replicates=500, walkers=5, times=times, **TIGHT)
    infected = (result["arrival_time_samples"] <= result["time"]).sum("walker")
    np.testing.assert_allclose(result["front"], 4 * (infected - 1).mean("replicate"))


def test_standard_errors_match_the_scatter_between_seeds():
    results = [simulate(seed, replicates=1000, walkers=6, **TIGHT).isel(walker=-1) for seed in range(200)]
    for name in ("speed", "band_lower", "band_upper"):
        values, errors = ([result[key].item() for result in results] for key in (name, f"{name}_stderr"))
        # Four standard errors of a spread from 200 values.
        assert np.std(values, ddof=1) == pytest.approx(np.mean(errors), rel=0.2)


def test_a_run_is_the_same_alone_as_among_more_runs_than_there_are_lanes():
    chain = Chain(range_size=50, overlap=9, walkers=4, resistant_fraction=0.5, resistant_probability=0.1)

    def runs(start, stop):
        return sample(chain, np.empty(0), Streams("lanes", start, stop))["link_steps"]

    np.testing.assert_array_equal(runs(0, 200), np.concatenate([runs(k, k + 1) for k in range(200)]))


def test_one_replicate_has_values_but_no_errors():
    result = simulate(replicates=1, walkers=5, **TIGHT)
    assert result["speed"] > 0
    assert result["speed_stderr"].isnull()
    assert result["band_upper"].isnull().all()
