"""Runs that are killed, interrupted, doubled, or out of disk."""

import os
import signal
import subprocess
import sys

import pytest
import xarray as xr

from epiroam.cli.lock import Lock, Owner
from epiroam.common.errors import Failure
from tests.bench import EPIROAM, study, wait_for


@pytest.mark.parametrize(
    "stop",
    [
        pytest.param(lambda pid: os.killpg(pid, signal.SIGKILL), id="kill-all"),
        pytest.param(lambda pid: os.kill(pid, signal.SIGKILL), id="kill-the-command-alone"),
        pytest.param(lambda pid: os.killpg(pid, signal.SIGINT), id="ctrl-c"),
    ],
)
def test_a_stopped_run_carries_on_and_redoes_no_finished_batch(bench, stop):
    bench.write(a=study(methods=["theory"])).run()
    before = bench.dataset()
    (bench.folder / "stall").touch()
    bench.write(
        a=study(methods=["simulation"], parameters={"rate": 13}), b=study(methods=["exact"], parameters={"rate": 1})
    )
    with bench.start(*EPIROAM, "run", "--cores", "2") as process:
        wait_for(lambda: (bench.folder / "stalled").exists() and len(bench.store_files()) == 2)
        status, refusal = bench.call("run")
        stop(process.pid)
        assert "Traceback" not in process.communicate(timeout=60)[0]
    assert process.returncode != 0
    assert status == 1
    assert "another run is using results" in refusal
    xr.testing.assert_identical(bench.dataset(), before)
    with Lock(bench.results):
        pass  # What was left of the run has ended.
    (bench.folder / "stall").unlink()
    bench.calls()
    assert "Done." in bench.shell(*EPIROAM, "run")
    assert bench.calls() == {"simulation": 20}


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
    assert [file.read_bytes() for file in bench.store_files()] == stored
