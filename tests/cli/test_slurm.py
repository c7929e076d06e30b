"""Runs on a real one-node SLURM, which scripts/local-slurm starts."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
import xarray as xr

from tests.bench import EPIROAM, ROOT, Bench, study, wait_for

SCRIPT = str(ROOT / "scripts" / "local-slurm")
QUICK = ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]


@pytest.fixture
def slurm(monkeypatch):
    def start(accounting):
        needed = ["slurmctld", "slurmd", "munged", "ip", *(["slurmdbd", "mariadbd"] if accounting else [])]
        if os.getuid() != 0 or not all(map(shutil.which, needed)):
            stop = pytest.fail if os.environ.get("EPIROAM_REQUIRE_SLURM") else pytest.skip
            stop("the cluster tests need root and the packages that scripts/local-slurm lists")
        monkeypatch.setenv("LOCAL_SLURM_ACCOUNTING", str(int(accounting)))
        subprocess.run([SCRIPT, "start"], check=True)

    # Sockets need a short path.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        monkeypatch.setenv("LOCAL_SLURM_DIR", f"{folder}/slurm")
        yield start
        subprocess.run([SCRIPT, "stop"], check=True)


def on_cluster(*command):
    return subprocess.run([SCRIPT, "run", *command], check=True, capture_output=True, text=True).stdout


def assert_same_as_local(bench, entry):
    local = Bench(bench.folder / "local").write(a=entry)
    local.run()
    xr.testing.assert_identical(bench.dataset(), local.dataset())


def test_without_accounting_and_with_edits_while_jobs_wait(bench, slurm):
    slurm(accounting=False)
    entry = study(methods=["exact", "simulation"])
    bench.write(a=entry, top={"cluster": {"partition": "local", "account": "lab"}})
    on_cluster("scontrol", "update", "PartitionName=local", "State=DOWN")
    with bench.start(SCRIPT, "run", *EPIROAM, "run", "--profile", "slurm", "--", *QUICK) as process:
        wait_for(lambda: process.poll() is not None or on_cluster("squeue", "--noheader").count("\n") == 10)
        queued = on_cluster("squeue", "--noheader", "--format=%P %a")
        bench.write("studies: [half an edit")
        (bench.folder / "toy.py").write_text("raise SystemExit")
        on_cluster("scontrol", "update", "PartitionName=local", "State=UP")
        output = process.communicate(timeout=300)[0]
    assert process.returncode == 0, output
    assert queued.split() == ["local", "lab"] * 10
    assert_same_as_local(bench, entry)
