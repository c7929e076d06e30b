"""Models that crash, hang or state no cost, under the real command."""

import shutil

import numpy as np
import psutil
import pytest
import xarray as xr

from tests.bench import EPIROAM, SNAKEMAKE, Bench, rough

CAUSES = {
    "segfault": "it crashed with SIGSEGV",
    "exit": "the model ended its process, with exit status 7",
    "killed": "it was killed by SIGKILL, which most often means that it ran out of memory",
    "allocate": "it ran out of memory",
    "raise": "OverflowError: ran away",
    "hang": "it passed the timeout of 1 s",
}
REPLICATES = 150


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """Two runs, with the first's output and datasets, and the evaluations of the second."""
    bench = Bench(tmp_path_factory.mktemp("rough"))
    (bench.folder / "signal.py").write_text('"""Notes on the signal of a radio collar."""')
    studies = {fault: rough(x=[1, 2, 3, 4, 5], fault=fault) | {"timeout": 1} for fault in CAUSES}
    for fault in ("segfault", "raise", "hang"):
        studies[f"one_{fault}"] = rough("simulation", x=[3, 4], fault=fault) | {"replicates": REPLICATES, "timeout": 1}
    output = bench.write(**studies).shell(*EPIROAM, "run", "--cores", "1", status=1)
    datasets, stored = {name: bench.dataset(name) for name in studies}, bench.store_files()
    bench.calls()
    again = bench.shell(*SNAKEMAKE, "--configfile", "config.yaml", "--cores", "2", status=1)
    return bench, output, datasets, stored, again, bench.calls()


@pytest.mark.parametrize("fault", CAUSES)
def test_a_fault_fails_its_point_alone_and_is_named(ran, fault):
    _, output, datasets, _, again, _ = ran
    line = f"{fault}: theory failed at 1 of its points (first at x = 3): {CAUSES[fault]}"
    assert line in output
    assert line in again
    assert "Traceback" not in output
    assert "a model may print" not in output
    np.testing.assert_equal(datasets[fault]["y"].values.ravel(), [1, 4, np.nan, 16, 25])


def unlucky_replicates(bench, fault):
    from epiroam.numerics.streams import Streams
    from epiroam.planning.demand import Demand

    study = next(study for study in bench.load().studies if study.name == f"one_{fault}")
    stream = Demand(study, study.methods[0]).keys.stream(next(study.points()))
    return [number for number, rng in enumerate(Streams(stream, 0, REPLICATES)) if rng.random() < 0.01]


def test_the_failing_replicate_is_named_and_only_what_failed_is_redone(ran):
    bench, _, datasets, _, _, calls = ran
    unlucky = {fault: unlucky_replicates(bench, fault) for fault in ("segfault", "raise", "hang")}
    for fault, numbers in unlucky.items():
        failed, done = datasets[f"one_{fault}"]["status"].values.ravel()
        assert failed.startswith(f"failed: replicate {numbers[0]}: {CAUSES[fault]}")
        assert done == "done"
    assert calls == {"theory": len(CAUSES), "simulation": sum(map(len, unlucky.values()))}
    assert bench.json("status")["failed"] == calls.total()


def test_what_a_model_printed_before_it_was_ended_is_in_the_log(ran):
    logs = "".join(path.read_text() for path in ran[0].results.glob("_work/logs/theory.*"))
    assert logs.count("a model may print") == len(CAUSES)


def test_a_timeout_ends_the_programs_that_the_model_started(ran):
    for pid in map(int, (ran[0].folder / "hanging").read_text().split()):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_an_unknown_cost_is_measured_and_the_rest_is_shared_out(bench):
    entry = rough(x={"from": 1, "to": 45, "step": 1}, seconds=0.5)
    assert "unknown" in bench.write(a=entry).call("plan")[1]
    assert "Next round" in bench.shell(*EPIROAM, "run", "--cores", "3")
    evaluations = [line.split() for line in (bench.folder / "calls").read_text().splitlines()]
    jobs = {row[3] for row in evaluations}
    assert len(evaluations) == 45
    assert len(jobs) >= 6
    assert len(bench.store_files()) == len(jobs)
    plan = bench.json("plan", "--config", "studies.a.parameters.x.to=1045")
    assert plan["cost_known"]
    assert 250 < plan["cpu_seconds"] < 1000


def test_a_wrong_cost_is_corrected(bench):
    model = bench.folder / "rough.py"
    model.write_text(model.read_text().replace("compute=solve", "compute=solve, cost=100"))
    bench.write(a=rough(x=[1, 2, 3], seconds=0.1)).run()
    assert (
        50 < bench.write(a=rough(x={"from": 1, "to": 1003, "step": 1}, seconds=0.1)).json("plan")["cpu_seconds"] < 200
    )


def test_replicates_that_share_their_work_are_asked_for_together(bench):
    bench.write(a=rough("simulation", x=[1, 2, 3, 4], setup=0.1) | {"replicates": 300}).run()
    calls = (bench.folder / "calls").read_text().splitlines()
    assert bench.calls() == {"simulation": 1200}
    assert len(calls) < 20


def test_slow_replicates_are_asked_for_singly_and_saves_change_no_number(bench, monkeypatch):
    monkeypatch.setattr("epiroam.running.saving._SAVE_SECONDS", 0)
    monkeypatch.setattr("epiroam.running.saving._REWRITTEN_BYTES", 200)
    monkeypatch.setattr("epiroam.running.pace._CALL_SECONDS", 0.1)
    entry = rough("simulation", x=1, seconds=0.1) | {"replicates": 12, "keep_samples": True}
    bench.write(a=entry).run()
    sizes = [int(line.split()[2]) for line in (bench.folder / "calls").read_text().splitlines()]
    assert sum(sizes) == 12
    assert sizes[-3:] == [1, 1, 1]
    assert len(bench.store_files()) == 1
    monkeypatch.undo()
    before = bench.dataset()
    shutil.rmtree(bench.results)
    bench.run(cores=2, threads=2)
    xr.testing.assert_identical(bench.dataset(), before)
