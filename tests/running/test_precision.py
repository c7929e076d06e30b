import numpy as np
import xarray as xr

from tests.bench import Bench, study


def precise(**settings):
    entry = study(methods=["simulation"], precision=0.05) | settings
    del entry["replicates"]
    return entry


def test_replicates_are_added_until_the_error_is_small_enough(bench):
    bench.write(a=precise()).run()
    data = bench.dataset()
    assert (data["mean_time_stderr"] <= 0.05 * data["mean_time"]).all()
    # An exponential law needs 1/0.05² = 400.
    assert ((data["replicates"] > 250) & (data["replicates"] < 700)).all()
    assert bench.calls()["simulation"] == data["replicates"].sum()
    assert not bench.run()


def test_cheap_points_stop_early(bench):
    bench.write(a=precise(parameters={"rate": [0.2, 3]}, times=[1], precision_of="share")).run()
    rare, common = bench.dataset()["replicates"].values.ravel()
    assert common == 100
    assert rare > 1000


def test_the_maximum_is_kept_and_flagged(bench):
    bench.write(a=precise(precision=0.001, max_replicates=150)).run()
    data = bench.dataset()
    assert np.all(data["replicates"] == 150)
    assert all("had not reached the precision" in text for text in data["status"].values.ravel())


def test_the_outcome_does_not_depend_on_what_was_stored(bench):
    bench.write(a=study(methods=["simulation"], replicates=3000, parameters={"rate": 1})).run()
    bench.write(a=precise(precision=0.1)).run()
    bench.calls()
    bench.write(a=precise(parameters={"rate": 1})).run()
    assert not bench.calls()
    bench.write(a=precise()).run()
    fresh = Bench(bench.folder / "fresh").write(a=precise())
    fresh.run(cores=4)
    xr.testing.assert_identical(bench.dataset(), fresh.dataset())


def test_an_observable_with_no_value_is_not_waited_for(bench):
    pair = {"contact": "point", "diffusion": 1, "attraction": 1, "home_distance": 1, "contact_rate": 1}
    bench.write(a=precise(model="tethered_pair", parameters=pair, times=[0.5])).run()
    assert 1000 <= bench.dataset()["replicates"].item() < 1250
    assert "name another in precision_of" in bench.dataset()["status"].item()


def test_rules_and_counts_at_one_point_share_their_replicates(bench):
    at = {"parameters": {"rate": 1}, "max_replicates": 400}
    fixed = study(methods=["simulation"], parameters={"rate": 1}, replicates=300)
    bench.write(a=precise(precision=0.01, **at), b=fixed, c=precise(precision=0.02, **at)).run()
    assert bench.calls() == {"simulation": 400}
    assert [bench.dataset(name)["replicates"].item() for name in "abc"] == [400, 300, 400]
