"""The workflow as a module of another, and with Snakemake's conda environments."""

import os
import sys

from tests.bench import EPIROAM, ROOT, study

PARENT = f"""
configfile: "parent.yaml"

module epiroam:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: config["sweep"]

use rule * from epiroam as epiroam_*

rule all:
    default_target: True
    input: rules.epiroam_check_results.output
    output: "copy.csv"
    shell: "cp out/a/summary.csv {{output}}"
"""


def test_as_a_module_it_runs_the_parents_config(bench):
    (bench.folder / "Snakefile").write_text(PARENT)
    (bench.folder / "parent.yaml").write_text(
        "other: 1\nsweep: {extends: config.yaml, results: out, studies: {a: {parameters: {rate: [4, 5]}}}}"
    )
    bench.write(a=study(methods=["exact"])).shell(sys.executable, "-m", "snakemake", "--cores", "1")
    assert bench.calls() == {"exact": 2}
    assert ",0.25," in (bench.folder / "copy.csv").read_text()
    assert "Nothing to be done" in bench.shell(sys.executable, "-m", "snakemake", "--cores", "1")
    bench.write(a=study(methods=["theory"])).shell(sys.executable, "-m", "snakemake", "--cores", "1")
    assert ",0.3," in (bench.folder / "copy.csv").read_text()


# It stands in for conda, and makes an environment whose Python notes its use and cannot import epiroam by itself.
CONDA = """#!{python}
import json, os, sys, sysconfig
from pathlib import Path

words, base = sys.argv[1:], Path(__file__).parent.parent
if "--version" in words:
    print("conda 25.1.1")
elif words[0] == "info":
    print(json.dumps({{"platform": "linux-64", "conda_prefix": str(base)}}))
elif words[0] == "config":
    print(json.dumps({{"get": {{"channel_priority": "strict"}}, "channel_priority": "strict"}}))
elif "create" in words:
    prefix = Path(words[words.index("--prefix") + 1])
    (prefix / "bin").mkdir(parents=True)
    (prefix / "bin/python").write_text(
        '#!/bin/sh\\necho "$*" >> "$TOY/conda-jobs"\\n'
        'PYTHONPATH=%s exec {python} -S "$@"\\n' % sysconfig.get_path("purelib")
    )
    (prefix / "bin/python").chmod(0o755)
"""


def test_jobs_run_in_the_conda_environment(bench, monkeypatch):
    (folder := bench.folder / "conda/bin").mkdir(parents=True)
    (folder / "conda").write_text(CONDA.format(python=sys.executable))
    (folder / "conda").chmod(0o755)
    (folder / "activate").write_text('export PATH="$1/bin:$PATH"\n')
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    bench.write(a=study(methods=["exact"])).shell(*EPIROAM, "run", "--cores", "1", "--", "--sdm", "conda")
    assert [line.split("/")[-1].split(".")[0] for line in (bench.folder / "conda-jobs").read_text().splitlines()] == [
        "theory",
        "report",
    ]
    assert bench.dataset()["mean_time"].values.ravel().tolist() == [1, 0.5]


def test_a_rule_can_be_named(bench):
    bench.write(a=study(methods=["exact"]))
    assert "did not include the report" in bench.shell(*EPIROAM, "run", "--", "--until", "assemble_study")
    assert (bench.results / "a/summary.csv").exists()
    assert not (bench.results / "report.html").exists()
    (bench.results / "archive.zip").write_text("of an earlier config")
    bench.shell(*EPIROAM, "run", "--", "archive")
    assert bench.call("verify", "results/archive.zip")[0] == 0
