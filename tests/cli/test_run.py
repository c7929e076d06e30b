"""The commands as a user types them, with Snakemake behind them."""

import base64
import json
import re

import xarray as xr

from tests.bench import EPIROAM, SNAKEMAKE, Bench, study


def test_a_failed_point_leaves_the_rest_and_is_tried_again(bench):
    (bench.folder / "fail").touch()
    entry = study(parameters={"rate": [1, 13]}, methods=["simulation"])
    bench.write(a=entry)
    folder = "my {results}; $(touch x) 'é'"
    output = bench.shell(*EPIROAM, "run", "--results", folder, "--cores", "2", status=1)
    assert (
        "a: simulation failed at 1 of its points (first at rate = 13): replicate 0: ArithmeticError: an unlucky rate"
        in output
    )
    assert "Traceback" not in output
    assert "Building DAG" not in output
    (bench.folder / "fail").unlink()
    bench.calls()
    assert f"Done. Results are in {folder}" in bench.shell(*EPIROAM, "run", "--results", folder)
    assert bench.calls() == {"simulation": 20}
    bench.run()
    assert (bench.folder / folder / "a/summary.csv").read_text() == (bench.results / "a/summary.csv").read_text()


def test_plan_computes_nothing_and_counts_evaluations(bench):
    status, output = bench.write(a=study()).call("plan", "config.yaml", "--json", "--cores", "1")
    summary = json.JSONDecoder().raw_decode(output)[0]
    assert (status, summary["total"], summary["stored"], summary["missing"], summary["jobs"]) == (0, 44, 0, 44, 2)
    assert not summary["cost_known"]
    assert "Their cost is unknown" in output
    assert not bench.results.exists()


def test_init_never_overwrites(bench):
    assert bench.call("init", "new")[0] == 0
    assert bench.call("plan", "new/config.yaml")[0] == 0
    bench.write("mine")
    assert bench.call("init")[0] == 2
    assert bench.config.read_text() == "mine"


def test_models_lists_and_describes(bench):
    assert "territory_pair" in bench.call("models")[1]
    assert "time to a stage" in bench.call("models", "toy.py")[1]
    assert bench.call("models", "nothing")[0] == 2


def test_plain_snakemake_looks_without_computing(bench):
    bench.write(a=study())
    dry = bench.shell(*SNAKEMAKE, "-n", "--configfile", "config.yaml")
    assert set(re.findall(r"assemble\.(\w+)\.", dry)) == {"a"}
    assert "digraph" in bench.shell(*SNAKEMAKE, "--dag", "--configfile", "config.yaml")
    assert "good condition" in bench.shell(*SNAKEMAKE, "--lint", "--configfile", "config.yaml")
    assert not bench.calls()


def test_plain_snakemake_runs_archives_and_reports(bench):
    figure = {"y": "mean_time", "caption": "Waiting *times*"}
    bench.write(a=study(methods=["simulation"], figures=[figure]))
    options = ("--configfile", "config.yaml", "--config", "studies={a: {replicates: 1e1}}")
    bench.shell(*SNAKEMAKE, "--cores", "2", *options)
    bench.shell(*SNAKEMAKE, "archive", "--cores", "2", *options)
    assert bench.calls() == {"simulation": 20}
    assert bench.call("verify", bench.results / "archive.zip")[0] == 0
    bench.shell(*SNAKEMAKE, "--report", "snakemake.html", *options)
    page = (bench.folder / "snakemake.html").read_text()
    assert "Waiting *times*" in page
    assert base64.b64encode(next(bench.results.glob("a/figures/*.png")).read_bytes()).decode() in page
    same = Bench(bench.folder / "same").write(a=study(methods=["simulation"], replicates=10))
    same.run()
    xr.testing.assert_identical(bench.dataset(), same.dataset())
