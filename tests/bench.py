"""A folder with the toy model, in which a test writes configs and runs them, in this process or as a user would."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from unittest import mock

import epiroam
from epiroam.cli import main
from epiroam.cli.rules import job
from epiroam.config.load import load_project
from epiroam.modelling.runner import Runner
from epiroam.planning.jobs import REPORT_STEP
from epiroam.planning.plan import make_plan
from epiroam.planning.receipts import ReportReceipt, read_receipt, receipt_path
from epiroam.planning.rounds import Rounds
from epiroam.planning.site import Site

ROOT = Path(__file__).parent.parent
EPIROAM = [sys.executable, "-m", "epiroam"]
SNAKEMAKE = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]


def study(**settings):
    return {"model": "toy.py", "parameters": {"rate": [1, 2]}, "replicates": 20, "figures": []} | settings


def rough(method="theory", **parameters):
    return {"model": "rough.py", "methods": [method], "parameters": parameters, "figures": []}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def _load_kernels(project):
    """So that each worker inherits the imports, and need not repeat them."""
    for entry in project.studies:
        for method in entry.methods if entry.loaded.is_built_in else ():
            with Runner(entry.loaded, method, entry.times).one_thread():
                pass


class Bench:
    def __init__(self, folder):
        self.folder, self.config, self.results = folder, folder / "config.yaml", folder / "results"
        self.overrides = []
        folder.mkdir(exist_ok=True)
        for model in ("toy.py", "rough.py"):
            shutil.copy(ROOT / "tests" / "data" / model, folder)

    def write(self, text=None, top=None, **studies):
        """YAML text, or studies by name."""
        self.config.write_text(text or json.dumps({"seed": 1, "studies": studies} | (top or {}), indent=1))
        return self

    def load(self):
        return load_project([self.config], self.overrides)

    def plan(self, cores=1):
        return make_plan(self.load(), self.results, Site(cores))

    def run(self, cores=1, threads=1):
        """Run the rounds here, without Snakemake. Counts the computing jobs and the other steps that ran, by stage."""
        rounds, stages = Rounds(self.load(), self.results, lambda: Site(cores)), Counter()
        _load_kernels(rounds.project)
        rounds.begin()
        while rounds.plan.jobs:
            pending = [step.name for step in rounds.plan.pending]
            for planned in rounds.plan.jobs:
                job.run_job(self.results, planned.name, threads)
            stages.update(planned.stage for planned in rounds.plan.batches)
            stages.update(name.split(".")[0] for name in pending if receipt_path(self.results, name).exists())
            rounds.advance()
        return stages

    def dataset(self, name="a"):
        return epiroam.open_study(self.results / name)

    def calls(self):
        """The toy's evaluations by method since this was last asked."""
        log, counts = self.folder / "calls", Counter()
        for line in log.read_text().splitlines() if log.exists() else ():
            counts[line.split()[0]] += int(line.split()[2])
        log.unlink(missing_ok=True)
        return counts

    def receipt(self):
        return vars(read_receipt(self.results, REPORT_STEP, ReportReceipt))

    def store_files(self):
        return sorted(self.results.glob("_store/*/*.zarr.zip"))

    def call(self, *arguments, answer=""):
        """The `epiroam` command in this process, for what starts no Snakemake. Returns its status and output."""
        output = io.StringIO()
        with (
            mock.patch.multiple(sys, argv=["epiroam", *map(str, arguments)], stdin=io.StringIO(answer)),
            contextlib.redirect_stdout(output),
            contextlib.redirect_stderr(output),
        ):
            try:
                main.main()
            except SystemExit as stop:
                return stop.code, output.getvalue()
        raise AssertionError("the command did not exit")

    def json(self, command, *arguments):
        status, output = self.call(command, self.config, "--results", self.results, "--json", *arguments)
        assert status == 0, output
        return json.JSONDecoder().raw_decode(output)[0]

    def start(self, *command):
        environment = os.environ | {"TOY": str(self.folder), "PYTHONPATH": str(ROOT / "workflow")}
        environment.pop("PYTHONUNBUFFERED", None)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=environment, start_new_session=True, **pipes)

    def shell(self, *command, status=0):
        with self.start(*command) as process:
            output = process.communicate(timeout=400)[0]
        assert process.returncode == status, output
        return output
