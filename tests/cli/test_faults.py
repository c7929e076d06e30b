"""Runs that are killed, interrupted, doubled, or out of disk, and output that is deleted or altered."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
import xarray as xr

import epiroam
from epiroam.cli.lock import Lock, Owner
from epiroam.common.errors import Failure
from tests.bench import EPIROAM, SNAKEMAKE, rough, study, wait_for

RUN = (*EPIROAM, "run", "--cores", "1")
PLAIN = (*SNAKEMAKE, "--configfile", "config.yaml", "--cores", "1")


def hanging(bench):
    """The worker that hangs, the program that it waits for, and one that it started in a session of its own."""
    wait_for(lambda: (bench.folder / "hanging").exists() and (bench.folder / "hanging").read_text().endswith("\n"))
    return [psutil.Process(int(pid)) for pid in (bench.folder / "hanging").read_text().split()]


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("command", "stop"),
    [
        pytest.param(RUN, lambda pid: os.killpg(pid, signal.SIGINT), id="ctrl-c"),
        pytest.param(RUN, lambda pid: os.kill(pid, signal.SIGTERM), id="sigterm"),
        pytest.param(RUN, lambda pid: os.kill(pid, signal.SIGKILL), id="kill-the-command-alone"),
        pytest.param(PLAIN, lambda pid: os.kill(pid, signal.SIGTERM), id="sigterm-to-plain-snakemake"),
    ],
)
def test_a_stopped_run_loses_only_the_evaluation_in_progress_and_leaves_no_orphan(bench, command, stop):
    with bench.write(a=rough(x=[1, 2, 3, 4], fault="hang")).start(*command) as process:
        started = [*hanging(bench), *psutil.Process(process.pid).children(recursive=True)]
        stop(process.pid)
        assert "Traceback" not in process.communicate(timeout=60)[0]
    assert process.returncode != 0
    wait_for(lambda: all(map(is_gone, started)), 30)
    status = bench.json("status")
    assert (status["done"], status["failed"], status["missing"], status["is_running"]) == (2, 0, 2, False)


def test_a_run_can_be_looked_at_and_after_kill_9_carries_on_from_its_last_save(bench):
    entry = rough(x=[1, 2, 3, 4], fault="hang")
    with bench.write(a=entry | {"figures": [{"y": "y"}]}).start(*RUN) as process:
        worker, program, apart = hanging(bench)
        wait_for(bench.store_files, 30)
        status, refusal = bench.json("status"), bench.call("run")
        peeked, verified = bench.call("peek", "--output", "now"), bench.call("verify", "results")
        os.killpg(process.pid, signal.SIGKILL)
    wait_for(lambda: is_gone(worker) and is_gone(program), 30)
    apart.kill()
    assert (status["done"], status["missing"], status["is_running"], status["jobs"]["running"]) == (2, 2, True, 1)
    assert refusal[0] == 1
    assert "another run is using results" in refusal[1]
    assert (peeked[0], verified[0]) == (0, 0), (peeked, verified)
    now = epiroam.open_study("now")
    assert now["status"].values.ravel().tolist() == ["done", "done", "pending", "pending"]
    assert now["y"].values.ravel()[:2].tolist() == [1, 4]
    assert (bench.folder / "now/report.html").exists()
    assert list(bench.folder.glob("now/a/figures/*.png"))
    bench.calls()
    bench.write(a=entry | {"timeout": 0.5})
    assert "(first at x = 3): it passed the timeout of 0.5 s" in bench.shell(*RUN, status=1)
    assert bench.calls() == {"theory": 2}


def test_the_folder_of_a_dropped_study_may_be_deleted(bench):
    bench.write(a=study(methods=["theory"])).run()
    bench.write(b=study(methods=["theory"])).run()
    shutil.rmtree(bench.results / "a")
    assert bench.call("verify", "results")[0] == 0


def test_peek_writes_over_no_results(bench):
    bench.write(a=study()).run()
    for output in ("results", "results/a", "results/_store/x", "config.yaml"):
        assert bench.call("peek", "--output", output)[0] == 2
    assert bench.call("verify", "results")[0] == 0


@pytest.mark.parametrize("command", [RUN, PLAIN], ids=["epiroam", "snakemake"])
def test_whatever_is_deleted_or_altered_comes_back(bench, command):
    """The store file of `large` is one of which a plan reads only the index."""
    large = study(methods=["exact"], parameters={"rate": {"from": 1, "to": 200, "step": 1}, "size": 1000})
    bench.write(large=large).run()
    (altered,) = bench.store_files()
    drawn = study(methods=["theory"], figures=[{"y": "mean_time", "name": "f"}])
    bench.write(large=large, drawn=drawn, gone=study(methods=["simulation"]), kept=study(methods=["theory"])).run()
    (bench.results / "_work/checked").touch()
    before = {path: path.read_bytes() for path in bench.results.glob("[!_]*/**/*") if path.is_file()}
    untouched = (bench.results / "kept/summary.csv").stat().st_mtime_ns
    assert altered.stat().st_size > 2**18
    with altered.open("r+b") as file:
        file.seek(100_000)
        file.write(b"other")
    shutil.rmtree(bench.results / "gone")
    (bench.results / "drawn/figures/f.png").write_bytes(b"mine")
    (bench.results / "report.html").unlink()
    status, output = bench.call("verify", "results")
    assert status == 1
    assert all(name in output for name in (altered.name, "gone/summary.csv", "f.png", "report.html"))
    bench.calls()
    assert f"{altered.name} is damaged" in bench.shell(*command)
    assert bench.calls() == {"exact": 200}
    assert all(path.read_bytes() == content for path, content in before.items())
    assert (bench.results / "kept/summary.csv").stat().st_mtime_ns == untouched
    assert bench.call("verify", "results")[0] == 0
    assert not bench.plan().jobs


def test_damage_that_shows_only_when_a_file_is_read_is_mended_by_the_next_round(bench):
    large = study(methods=["exact"], parameters={"rate": {"from": 1, "to": 200, "step": 1}, "size": 1000})
    bench.write(a=large).run()
    before, (altered,) = bench.dataset(), bench.store_files()
    with altered.open("r+b") as file:
        file.seek(100_000)
        file.write(b"other")
    assert not bench.write(b=large).plan().missing
    bench.shell(*RUN)
    xr.testing.assert_equal(bench.dataset("b"), before)


@pytest.mark.parametrize("command", [RUN, PLAIN], ids=["epiroam", "snakemake"])
def test_a_round_that_gets_nowhere_ends_the_run_with_its_cause(bench, command):
    model = bench.folder / "toy.py"
    model.write_text(
        model.read_text().replace(
            '    return {"mean_time": mean_of', '    os.abort()\n    return {"mean_time": mean_of'
        )
    )
    output = bench.write(a=study(methods=["simulation"]), b=study(methods=["theory"])).shell(*command, status=1)
    assert "was killed, or crashed during the step assemble.a" in output
    assert "crashed during the step assemble.a" in bench.json("status")["error"]
    assert bench.dataset("b")["mean_time"].values.ravel().tolist() == [1.2, 0.6]


def test_a_lock_from_another_machine_is_cleared_only_on_request(bench):
    Lock(bench.results).release()
    (bench.results / "_work" / "lock").write_text(str(Owner("elsewhere", 1, 0)))
    with pytest.raises(Failure, match="--unlock"):
        Lock(bench.results)
    Lock(bench.results, trust_user=True).release()


def test_a_reused_process_number_is_not_taken_for_the_owner():
    me = Owner.this_process()
    assert not me.is_surely_gone()
    assert Owner(me.host, me.pid, me.started - 100).is_surely_gone()


# Runs in a mount namespace of its own, in which the results lie on a small disk.
_FULL_DISK = """
mount -t tmpfs -o size=$(($(du -sk results | cut -f1) + 1500))k tmpfs disk && cp -r results disk/ || exit 77
"$@" run --results disk/results --config studies.a.replicates=400000 && exit 0
status=$?
cp -r disk/results after
exit $status
"""


def test_a_full_disk_gives_a_clear_error_and_harms_nothing(bench):
    (bench.folder / "disk").mkdir()
    namespace = ["unshare", "--mount", *([] if os.getuid() == 0 else ["--map-root-user"])]
    if sys.platform != "linux" or subprocess.run([*namespace, "mount", "-t", "tmpfs", "tmpfs", "disk"]).returncode:
        pytest.skip("a small disk needs a mount namespace")
    model = bench.folder / "toy.py"
    quick = model.read_text().replace("[rng.exponential(scale) for rng in streams]", "streams.states[:, 0] / 2**64")
    model.write_text(quick.replace("refuse=", "cost=1e-7, refuse="))
    bench.write(a=study(methods=["simulation"])).run()
    before, stored = bench.dataset(), [file.read_bytes() for file in bench.store_files()]
    output = bench.shell(*namespace, "sh", "-c", _FULL_DISK, "sh", *EPIROAM, status=1)
    assert "the disk is full" in output
    assert "Traceback" not in output
    bench.results = bench.folder / "after"
    xr.testing.assert_identical(bench.dataset(), before)
    assert {file.read_bytes() for file in bench.store_files()} >= set(stored)
    assert not bench.plan().damaged
