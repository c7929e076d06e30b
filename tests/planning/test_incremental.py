"""An edit to the config computes what is new, and nothing else."""

import pytest
import xarray as xr

import epiroam
from epiroam.planning import workspace
from tests.bench import Bench, study

FIRST = """
studies:
  a:
    model: toy.py
    parameters: {rate: [0.001, 0.002, 0.003], size: [20, 30]}
    replicates: 20
    times: [1, 2]
    figures: []
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[0.001, 0.002, 0.003]", "[3e-3, 1E-3, 0.0020000000000000005, 0.001]"),
        ("[0.001, 0.002, 0.003]", "{from: 0.001, to: 0.003, step: 0.001}"),
        ("[20, 30]", "[30.0, 020], kind: Fair, horizon: .inf"),
        ("[20, 30]", "20"),
        ("  a:", "  renamed:"),
        ("replicates: 20", "replicates: 7\n    keep_samples: true"),
        ("[1, 2]", "[2.0, 1]\n    methods: [median, exact]"),
        ("{rate: [0.001, 0.002, 0.003], size: [20, 30]}", "{load: 0.04, size: 20}"),
    ],
)
def test_respelling_or_shrinking_computes_nothing(bench, old, new):
    bench.write(FIRST).run()
    assert bench.calls() == {"theory": 6, "exact": 6, "simulation": 120}
    assert bench.write(FIRST.replace(old, new)).plan().missing == 0
    assert not {"theory", "simulate"} & set(bench.run())
    assert not bench.calls()


def test_an_unchanged_config_runs_no_job(bench):
    bench.write(a=study()).run()
    assert not bench.run()


def test_a_style_edit_only_redraws(bench):
    bench.write(a=study()).run()
    assert set(bench.write(a=study(), top={"style": {"dpi": 80}}).run()) == {"draw", "report"}


def test_a_new_value_computes_only_its_points(bench):
    bench.write(a=study()).run()
    bench.calls()
    bench.write(a=study(parameters={"rate": [1, 2, 3]})).run()
    assert bench.calls() == {"theory": 1, "exact": 1, "simulation": 20}


def test_a_method_is_not_redone_for_what_it_ignores(bench):
    bench.write(a=study()).run()
    bench.calls()
    bench.write(a=study(times=[1, 2])).run()
    assert bench.calls() == {"exact": 2}
    bench.write(a=study(seed=5)).run()
    assert bench.calls() == {"simulation": 40}


def test_studies_share_their_work(bench):
    bench.write(a=study(), b=study(parameters={"rate": [2, 3]}, replicates=30)).run()
    assert bench.calls() == {"theory": 3, "exact": 3, "simulation": 80}


def test_grown_replicates_equal_a_fresh_run_however_it_is_split(bench):
    grown = study(parameters={"rate": 1}, replicates=4096, times=[1], keep_samples=True)
    bench.write(a=grown | {"replicates": 2048}).run()
    bench.calls()
    bench.write(a=grown).run()
    assert bench.calls() == {"simulation": 2048}
    fresh = Bench(bench.folder / "fresh").write(a=grown)
    assert fresh.run(cores=3)["simulate"] == 3
    xr.testing.assert_identical(bench.dataset(), fresh.dataset())
    alone = epiroam.evaluate("toy.py", "simulation", rate=1, replicates=4096, seed=1)
    assert alone["mean_time"] == bench.dataset()["mean_time"].sel({"method": "simulation"})


def test_threads_change_no_number(bench):
    threaded = Bench(bench.folder / "threaded").write(a=study(replicates=101))
    threaded.run(threads=3)
    bench.write(a=study(replicates=101)).run()
    xr.testing.assert_identical(bench.dataset(), threaded.dataset())


def test_a_plan_that_never_ran_leaves_no_work_behind(bench):
    workspace.write_manifests(bench.write(a=study(replicates=5000)).plan())
    bench.write(a=study(methods=["simulation"])).run()
    assert bench.calls() == {"simulation": 40}


def test_editing_a_table_is_as_incremental_as_editing_the_config(bench):
    table = bench.folder / "cases.csv"
    table.write_text("rate,size\n1,2\n2,3\n")
    bench.write(a=study(parameters={}, cases="cases.csv", methods=["exact"])).run()
    bench.calls()
    table.write_text("size,rate\n5,7\n3,2.0\n2,1\n")
    bench.run()
    assert bench.calls() == {"exact": 1}
    assert bench.dataset()["mean_time"].values.ravel().tolist() == [1 / 7, 1 / 2, 1]


def test_editing_a_model_recomputes_its_units_and_no_others(bench):
    other = {"model": "territory_pair", "methods": "theory", "parameters": {"range_size": 9, "overlap": 3}}
    bench.write(a=study(methods=["theory"]), b=other | {"figures": []}).run()
    model = bench.folder / "toy.py"
    model.write_text(model.read_text().replace("1.2 /", "1.5 /"))
    assert {name: tally.missing for name, tally in bench.plan().tallies.items()} == {"a": 2, "b": 0}
    bench.run()
    assert bench.dataset()["mean_time"].values.ravel().tolist() == [1.5, 0.75]


def test_deleted_output_is_made_again_from_the_store(bench):
    bench.write(a=study()).run()
    table = bench.results / "a" / "summary.csv"
    before = table.read_bytes()
    table.unlink()
    assert set(bench.run()) == {"assemble", "draw", "report"}
    assert table.read_bytes() == before


def test_going_back_to_an_earlier_config_restores_its_dataset(bench):
    bench.write(a=study()).run()
    first = bench.dataset()
    bench.write(a=study(parameters={"rate": 5})).run()
    bench.write(a=study()).run()
    xr.testing.assert_identical(bench.dataset(), first)
