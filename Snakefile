"""epiroam: how an infection spreads between animals that move. See README.md."""

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

HERE = Path(str(workflow.current_basedir))
# In a checkout the package lies beside the rules, and need not be installed.
if (HERE / "workflow" / "epiroam").is_dir():
    sys.path.insert(0, str(HERE / "workflow"))

from epiroam.cli.rules.snakefile import Run

RUN = Run(workflow, config, checkpoints)
ENVIRONMENT = str(HERE / "envs" / "environment.yaml")
# A job finds its manifest by the name of its output.
JOB = "{params.epiroam} {output:q} {threads} {resources.runtime} {resources.mem_mb} {params.place} 2> {log:q}"
ROUND_JOB = " || ".join([JOB, "{params.if_dead} {output:q}"])


wildcard_constraints:
    subject=r"[A-Za-z][A-Za-z0-9_-]*",
    hash=r"[0-9a-f]+",


onstart:
    RUN.start()


rule all:
    input:
        RUN.goal,
        RUN.figures,


include: "workflow/rules/compute.smk"
include: "workflow/rules/assemble.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/rounds.smk"
include: "workflow/rules/archive.smk"
