"""Runs on a real one-node SLURM that limits, preempts and loses their jobs. scripts/local-slurm starts it."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from tests import cluster
from tests.bench import ROOT, SNAKEMAKE, Bench, rough, wait_for
from tests.cluster import QUICK, RUN, SCRIPT, on_cluster, queue, set_partition
from verification.harness import Scenario

_PATIENCE = 1500


def _points(count: int, **parameters: Any) -> dict[str, Any]:
    return dict(rough(x={"from": 1, "to": count, "step": 1}, **parameters))


def _evaluations(bench: Bench) -> int:
    log = bench.folder / "calls"
    return sum(int(line.split()[2]) for line in log.read_text().splitlines()) if log.exists() else 0


@contextmanager
def _run(bench: Bench, *command: str, status: int = 0) -> Iterator[list[str]]:
    """Yields a list that has the run's output once the block, and then the run, has ended."""
    output: list[str] = []
    with bench.start(*(command or RUN)) as process:
        try:
            yield output
            output.append(process.communicate(timeout=_PATIENCE)[0])
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == status, output


def _wait_until_computing(bench: Bench, more: int) -> None:
    wanted = _evaluations(bench) + more
    wait_for(lambda: _evaluations(bench) >= wanted, _PATIENCE / 3)


def _state_cost(bench: Bench, seconds: float) -> None:
    model = bench.folder / "rough.py"
    model.write_text(model.read_text().replace("compute=solve", f"compute=solve, cost={seconds}"))


def _assert_squares(bench: Bench, count: int) -> None:
    assert bench.dataset()["y"].values.ravel().tolist() == [x**2 for x in range(1, count + 1)]


def _configure(conf: Path, *lines: str) -> None:
    conf.write_text(conf.read_text() + "".join(f"{line}\n" for line in lines))
    on_cluster("scontrol", "reconfigure")


def short_limit(bench: Bench, conf: Path) -> str:
    """The local run has the same model, less its sleep."""
    set_partition("MaxTime=2")
    entry = rough("simulation", x={"from": 1, "to": 400, "step": 1}, seconds=1) | {"replicates": 1}
    began = time.monotonic()
    with _run(bench.write(a=entry)):
        _wait_until_computing(bench, 200)
        cancelled = queue(states="R")
        on_cluster("scancel", *cancelled)
    seconds, count = time.monotonic() - began, _evaluations(bench)
    assert cancelled
    assert count <= 410, f"{count} evaluations"
    model = (local := Bench(bench.folder / "local")).folder / "rough.py"
    model.write_text(model.read_text().replace("time.sleep(point.setup", "(point.setup"))
    local.write(a=entry).run()
    assert (bench.dataset()["y"].values == local.dataset()["y"].values).all()
    return f"{count} evaluations, with {len(cancelled)} jobs cancelled, in {seconds:.0f} s; the numbers of a local run"


def stopping_in_time(bench: Bench, conf: Path) -> str:
    set_partition("MaxTime=1")
    _state_cost(bench, 0.4)
    with _run(bench.write(a=_points(60, seconds=1))):
        pass
    _assert_squares(bench, 60)
    assert not queue(states="TO")
    assert _evaluations(bench) <= 61
    return f"{_evaluations(bench)} evaluations for 60 points, and no job timed out"


def too_long(bench: Bench, conf: Path) -> str:
    set_partition("MaxTime=1")
    with _run(bench.write(a=_points(3, fault="hang")), status=1) as output:
        pass
    assert "(first at x = 3): it does not fit the limit of 1 min" in output[0], output
    assert bench.dataset()["y"].values.ravel()[:2].tolist() == [1, 4]
    return "the point failed alone, with the limit"


def preemption(bench: Bench, conf: Path) -> str:
    urgent = "PartitionName=urgent Nodes=ALL PriorityTier=9 PreemptMode=OFF"
    _configure(conf, "PreemptType=preempt/partition_prio", "PreemptMode=CANCEL", urgent)
    _state_cost(bench, 1)
    profile = ("--profile", str(ROOT / "workflow/profiles/slurm"), *QUICK)
    with _run(
        bench.write(a=_points(50, seconds=1)), SCRIPT, "run", *SNAKEMAKE, "--configfile", "config.yaml", *profile
    ):
        for mode in ("CANCEL", "REQUEUE"):
            set_partition(f"PreemptMode={mode}")
            _wait_until_computing(bench, 14)
            (number,) = queue(states="R")
            on_cluster("sbatch", "--partition=urgent", "--exclusive", "--output=/dev/null", "--wrap=sleep 2")
            state = "PREEMPTED" if mode == "CANCEL" else "PENDING"
            wait_for(lambda number=number, state=state: f"{number} {state}" in queue("%i %T", "all"))
            if mode == "REQUEUE":
                on_cluster("scontrol", "update", f"JobId={number}", "StartTime=now")
    _assert_squares(bench, 50)
    assert _evaluations(bench) <= 52, _evaluations(bench)
    return f"{_evaluations(bench)} evaluations for 50 points, under plain Snakemake"


def lost_and_purged(bench: Bench, conf: Path) -> str:
    _configure(conf, "JobRequeue=0", "MinJobAge=2")
    _state_cost(bench, 1)
    slow = ("--slurm-init-seconds-before-status-checks", "30", "--latency-wait", "1")
    with _run(bench.write(a=_points(30, seconds=1)), *RUN[: -len(QUICK)], *slow):
        _wait_until_computing(bench, 12)
        on_cluster("scontrol", "update", "NodeName=node1", "State=DOWN", "Reason=test")
        # It may have come back by itself.
        subprocess.run([SCRIPT, "run", "scontrol", "update", "NodeName=node1", "State=RESUME"], capture_output=True)
    _assert_squares(bench, 30)
    assert _evaluations(bench) <= 42
    return f"{_evaluations(bench)} evaluations for 30 points"


def lowered_limit(bench: Bench, conf: Path) -> str:
    set_partition("State=DOWN")
    _state_cost(bench, 1)
    with _run(bench.write(a=_points(3))):
        wait_for(queue)
        set_partition("MaxTime=2", "State=UP")
    _assert_squares(bench, 3)
    assert queue(states="CA")
    return "the job was cancelled, and planned again within the new limit"


def memory(bench: Bench, conf: Path) -> str:
    set_partition("MaxMemPerNode=2500")
    _state_cost(bench, 1)
    studies = {"a": _points(4, fault="fill1400"), "b": rough(x=[8, 9, 10], at=9, fault="fill3000")}
    with _run(bench.write(**studies), status=1) as output:
        pass
    _assert_squares(bench, 4)
    assert "b: theory failed at 1 of its points (first at x = 9): it ran out of memory" in output[0], output
    asked = [line.split()[0] for line in queue("%m %k", "all")[::-1] if "theory" in line]
    return f"requests of {', '.join(sorted(asked))}; the point that fitted none failed alone"


def killed_command(bench: Bench, conf: Path) -> str:
    _state_cost(bench, 1)
    bench.write(a=_points(90, seconds=1), top={"cluster": {"job_minutes": 0.5}})
    with bench.start(*RUN) as process:
        _wait_until_computing(bench, 4)
        os.killpg(process.pid, signal.SIGKILL)
    with _run(bench) as output:
        pass
    assert "of an earlier run" in output[0], output
    _assert_squares(bench, 90)
    assert _evaluations(bench) == 90, _evaluations(bench)
    return "90 evaluations for 90 points"


def submit_limit(bench: Bench, conf: Path) -> str:
    for change in ("add account lab", "add user root account=lab", "add qos few MaxSubmitJobsPerUser=2 MaxWall=3"):
        on_cluster("sacctmgr", "--immediate", *change.split())
    on_cluster("sacctmgr", "--immediate", "modify", "user", "root", "set", "qos+=few")
    _state_cost(bench, 100)
    entry = _points(5)
    with _run(bench.write(a=entry, top={"cluster": {"account": "lab", "qos": "few"}})) as output:
        pass
    rows = on_cluster("sacct", "-X", "-n", "-P", "--format=QOS,TimelimitRaw,State").split()
    assert "limit on submitted jobs" in output[0], output
    assert set(rows) == {"few|3|COMPLETED"}, rows
    _assert_squares(bench, 5)
    return f"{len(rows)} jobs went through a limit of 2, each within the 3 minutes of the QOS"


def _on_slurm(name: str, scenario: Callable[[Bench, Path], str], cpus: int = 2, accounting: bool = False) -> Scenario:
    def run(rng: np.random.Generator, scale: float) -> str:
        if not cluster.is_possible(accounting):
            return f"not run: {cluster.NEEDS}"
        with tempfile.TemporaryDirectory() as folder, cluster.started(cpus, accounting) as conf:
            try:
                return scenario(Bench(Path(folder)), conf)
            except subprocess.SubprocessError as error:
                raise AssertionError(f"{error} {getattr(error, 'stderr', '')}") from error

    return Scenario(f"SLURM, {name}", run)


SCENARIOS = [
    _on_slurm("400 one-second points of unknown cost under a limit of 2 minutes", short_limit, cpus=4),
    _on_slurm("a job that is slower than its estimate stops in time", stopping_in_time),
    _on_slurm("an evaluation longer than the limit", too_long),
    _on_slurm("preempted and cancelled, then preempted and requeued", preemption),
    _on_slurm("lost with its node and purged from the queue", lost_and_purged),
    _on_slurm("a limit lowered while the job waits", lowered_limit),
    _on_slurm("out of memory", memory),
    _on_slurm("kill -9 of the command", killed_command),
    _on_slurm("a submit limit and a QOS", submit_limit, accounting=True),
]
