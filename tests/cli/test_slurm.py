"""Runs on a real SLURM. Those that take minutes are in verification/cluster.py."""

import json
import os
import re
import shlex
import signal

import pytest

from epiroam.cli.cluster.slurm import Entry, seconds_in
from epiroam.cli.cluster.waiting import patience_with
from tests import cluster
from tests.bench import EPIROAM, ROOT, SNAKEMAKE, rough, study, wait_for
from tests.cluster import QUICK, RUN, SCRIPT, assert_same_as_local, on_cluster, queue, set_partition


@pytest.fixture(scope="module")
def running_slurm():
    if not cluster.is_possible():
        (pytest.fail if os.environ.get("EPIROAM_REQUIRE_SLURM") else pytest.skip)(cluster.NEEDS)
    with cluster.started():
        yield


@pytest.fixture
def slurm(running_slurm):
    """With a partition of two minutes, in which no job starts."""
    set_partition("MaxTime=2", "State=DOWN")
    yield
    on_cluster("scancel", "--partition=local")
    wait_for(lambda: not queue(states="PD,R,CG"))


def with_cost(bench, seconds):
    model = bench.folder / "rough.py"
    model.write_text(model.read_text().replace("compute=solve", f"compute=solve, cost={seconds}"))
    return bench


# The nodes see a home folder that cannot be written to, and that is not the login node's.
_NO_HOME = '#!/bin/sh\nHOME=/proc/nowhere exec {} "$@"\n'


def in_front_of(name, script, bench, monkeypatch):
    (folder := bench.folder / "bin").mkdir(exist_ok=True)
    (folder / name).write_text(script.format(on_cluster("which", name).strip()))
    (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


def test_a_job_waits_with_its_reason_is_cancelled_and_comes_back_unmoved_by_edits(bench, slurm, monkeypatch):
    in_front_of("sbatch", _NO_HOME, bench, monkeypatch)
    (bench.folder / "signal.py").write_text("")
    entry = study(methods=["simulation"], parameters={"rate": 2}, replicates=1)
    with bench.write(a=entry, top={"cluster": {"partition": "local", "account": "lab"}}).start(*RUN) as process:
        wait_for(lambda: process.poll() is not None or queue("%r") == ["PartitionDown"])
        first, asked = queue(), queue("%P %a %l")
        status = json.loads(on_cluster(*EPIROAM, "status", "--json"))
        wait_for(lambda: "PartitionDown" in (bench.results / "_work/waiting.json").read_text())
        bench.write("studies: [half an edit")
        (bench.folder / "toy.py").write_text("raise SystemExit")
        on_cluster("scancel", *first)
        wait_for(lambda: process.poll() is not None or queue() not in ([], first))
        set_partition("State=UP")
        output = process.communicate(timeout=300)[0]
    assert process.returncode == 0, output
    assert asked == ["local lab 2:00"]
    assert status["jobs"]["reasons"]["PartitionDown"] == 1
    assert "1 queued (PartitionDown)" in output
    assert_same_as_local(bench, entry)


def test_jobs_that_outlive_kill_9_are_not_doubled_and_ctrl_c_cancels_them_all(bench, slurm):
    with_cost(bench, 10).write(a=rough(x={"from": 1, "to": 40, "step": 1}))
    plan = json.loads(on_cluster(*EPIROAM, "plan", "--profile", "slurm", "--json"))
    assert plan["jobs"] == 6
    with bench.start(*RUN) as process:
        wait_for(lambda: len(queue()) == 6)
        os.killpg(process.pid, signal.SIGKILL)
    orphans = set(queue())
    with bench.start(*RUN) as process:
        wait_for(lambda: len(set(queue()) - orphans) == 6)
        assert orphans.isdisjoint(queue())
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert process.returncode == 130, output
    assert not queue()


def test_an_evaluation_that_fits_no_job_is_refused_with_the_limit(bench, slurm):
    with_cost(bench, 100).write(a=rough(x=1))
    refusal = bench.shell(
        SCRIPT, "run", *EPIROAM, "plan", "--profile", "slurm", "-C", "cluster.max_minutes=1", status=2
    )
    assert "takes about 1.7 min, which is more than the limit of 1 min that cluster.max_minutes sets" in refusal


# It notes its arguments, and adds one that SLURM rejects.
_NOTING = '#!/bin/sh\necho "$*" >> "$TOY/submitted"\nexec {} "$@" --constraint=none\n'
_MANUAL = (ROOT / "docs/cluster.md").read_text()


def submitted(bench, *command):
    output = bench.shell(*command, status=1)
    assert "SLURM refused a job: sbatch: error: Batch job submission failed: Invalid feature specification" in output
    line = (bench.folder / "submitted").read_text().splitlines()[0]
    (bench.folder / "submitted").unlink()
    return line


def test_the_manuals_settings_and_options_reach_sbatch_and_its_refusal_is_passed_on(bench, slurm, monkeypatch):
    on_cluster("scontrol", "create", "PartitionName=short", "Nodes=ALL", "MaxTime=50", "MaxMemPerNode=9000")
    in_front_of("sbatch", _NOTING, bench, monkeypatch)
    bench.write(re.search(r"```yaml\n(.*?)```", _MANUAL, re.DOTALL)[1])
    options = [word for row in re.findall(r"(?m)^\| .* \| `(--.*)` \|$", _MANUAL) for word in shlex.split(row)]
    line = submitted(bench, *RUN, *options)
    for expected in (
        "-A my-project",
        "-p short",
        "--qos=normal",
        "--cpus-per-task=4",
        "--reservation=course",
        "-C fast",
    ):
        assert expected in line
    assert int(re.search(r"-t (\d+)", line)[1]) <= 45
    assert 2500 <= int(re.search(r"--mem (\d+)", line)[1]) <= 9000

    profile = ("--profile", str(ROOT / "workflow/profiles/slurm"), *QUICK)
    plain = (
        *SNAKEMAKE,
        "--configfile",
        "config.yaml",
        *profile,
        "--config",
        "cluster={partition: local, account: null}",
    )
    line = submitted(bench, SCRIPT, "run", *plain)
    assert "-p local -t 2 " in line
    assert " -A " not in line

    executor = ("--", "--executor", "slurm", "--jobs", "1", "--set-threads", "simulate=64", *QUICK)
    line = submitted(bench, SCRIPT, "run", *EPIROAM, "run", "--config", "cluster.qos=long", *executor)
    assert all(expected in line for expected in ("--cpus-per-task=64", "--mem 9000", "--qos=long"))


@pytest.mark.parametrize(
    ("text", "seconds"), [("2:00", 120), ("01:30:00", 5400), ("2-00:00:01", 172801), ("UNLIMITED", None)]
)
def test_slurms_times_are_read(text, seconds):
    assert seconds_in(text) == seconds


def test_only_a_job_that_runs_or_waits_its_turn_is_waited_for_without_end():
    endless = [("RUNNING", "None"), ("PENDING", "Priority"), ("PENDING", "QOSMaxMemoryPerUser")]
    stuck = [("PENDING", "PartitionTimeLimit"), ("PENDING", "QOSMaxWallDurationPerJobLimit"), ("SUSPENDED", "None")]
    stuck += [("PENDING", "JobHeldAdmin"), ("PENDING", "launch failed requeued held"), ("COMPLETING", "None")]
    for state, reason in endless + stuck:
        assert (patience_with(Entry("1", state, reason, "", "")) == float("inf")) == ((state, reason) in endless)
