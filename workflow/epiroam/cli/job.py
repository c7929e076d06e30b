"""What each rule runs: `python -m epiroam.cli.job STAGE MANIFEST [ARGUMENT]`.

Messages for the user go to standard output, which Snakemake passes on even when the disk is too full for a log.
"""

import gc
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path

from epiroam.cli.messages import JOB_PREFIX, reported
from epiroam.cli.watch import when_owner_dies
from epiroam.common.errors import Failure

_LINEAR_ALGEBRA = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main(stage: str, manifest: str, argument: str = "1") -> None:
    results, job = Path(manifest).parents[2], Path(manifest).stem
    os.environ.update(dict.fromkeys((*_LINEAR_ALGEBRA, "NUMBA_NUM_THREADS"), "1"))
    with reported(JOB_PREFIX, sys.stdout), redirect_stdout(sys.stderr):
        run_stage(stage, results, job, argument)


def run_stage(stage: str, results: Path, job: str, argument: str) -> None:
    if stage == "compute":
        from epiroam.running.batch import run_batch

        run_batch(results, job, threads=int(argument))
    elif stage == "archive":
        from epiroam.report.archive.write import write_archive

        write_archive(results, job, Path(argument))
    elif stage == "check":
        from epiroam.planning.jobs import read_receipt

        if failures := (read_receipt(results, job) or {}).get("failures"):
            raise Failure(f"\n{JOB_PREFIX}".join(failures))
        Path(argument).touch()
    else:
        from epiroam.report import stages

        steps = {"assemble": stages.assemble_study, "draw": stages.draw_study, "report": stages.write_report}
        steps[stage](results, job)


if __name__ == "__main__":
    # A scheduler's job is for the scheduler to cancel.
    if "EPIROAM_REMOTE" not in os.environ:
        when_owner_dies(lambda: os._exit(1))
    # A short job is mostly imports, among which the collector would look for garbage often, and again at the exit.
    gc.set_threshold(100_000)
    main(*sys.argv[1:])
    gc.freeze()
