"""A real one-node SLURM, which scripts/local-slurm starts, for the tests and the verification."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import xarray as xr

from tests.bench import EPIROAM, ROOT, Bench

SCRIPT = str(ROOT / "scripts" / "local-slurm")
QUICK = ("--slurm-init-seconds-before-status-checks", "1")
RUN = (SCRIPT, "run", *EPIROAM, "run", "--profile", "slurm", "--", *QUICK)
NEEDS = "the cluster tests need root and the packages that scripts/local-slurm lists"


def is_possible(accounting=False):
    needed = ["slurmctld", "slurmd", "munged", "ip", *(["slurmdbd", "mariadbd"] if accounting else [])]
    return os.getuid() == 0 and all(map(shutil.which, needed))


@contextmanager
def started(cpus=2, accounting=False):
    """Yields the path of its slurm.conf."""
    # Sockets need a short path.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o755)
        settings = {"DIR": f"{folder}/slurm", "CPUS": str(cpus), "ACCOUNTING": str(int(accounting))}
        with mock.patch.dict(os.environ, {f"LOCAL_SLURM_{name}": value for name, value in settings.items()}):
            try:
                subprocess.run([SCRIPT, "start"], check=True)
                yield Path(folder, "slurm/etc/slurm.conf")
            finally:
                subprocess.run([SCRIPT, "stop"], check=True)


def on_cluster(*command):
    return subprocess.run([SCRIPT, "run", *map(str, command)], check=True, capture_output=True, text=True).stdout


def queue(fields="%i", states="PD,R"):
    return on_cluster("squeue", "--noheader", f"--states={states}", f"--format={fields}").splitlines()


def set_partition(*settings):
    on_cluster("scontrol", "update", "PartitionName=local", *settings)


def assert_same_as_local(bench, entry):
    local = Bench(bench.folder / "local").write(a=entry)
    with mock.patch.dict(os.environ, TOY=str(local.folder)):
        local.run()
    xr.testing.assert_identical(bench.dataset(), local.dataset())
