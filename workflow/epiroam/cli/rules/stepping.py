"""Run a job of steps. One that cannot be taken holds up only those that follow from it."""

import errno
import time
import traceback
from functools import partial
from pathlib import Path

from epiroam.common.errors import BadInput, Failure
from epiroam.modelling.runner import failure_reason
from epiroam.planning import jobs
from epiroam.planning.jobs import Outcome
from epiroam.planning.manifests import Step, StepsManifest, parsed
from epiroam.planning.receipts import receipt_path, write_receipt
from epiroam.report.stages import STAGES, Setting
from epiroam.store.container import Damaged
from epiroam.store.index import set_aside


def run_steps(results: Path, job: str, deadline: float) -> Outcome:
    manifest = parsed(StepsManifest, jobs.read_body(results, job))
    setting = Setting(results, partial(jobs.confirm_planned, results, job))
    outcome, is_complete = Outcome(), True
    for step in manifest.steps:
        # A pending step has no receipt, so one that is there is from an earlier attempt at this job.
        if receipt_path(results, step.name).exists():
            continue
        began = time.monotonic()
        if not _is_ready(results, step) or (outcome.busy and began + 2 * step.seconds > deadline):
            is_complete = False
            continue
        outcome.step = step.name
        outcome.write(results, job)
        if cause := _take(step, setting, manifest.run, outcome):
            outcome.cause, is_complete = outcome.cause or cause, False
        outcome.work, outcome.busy = outcome.work + step.seconds, outcome.busy + time.monotonic() - began
    outcome.state, outcome.step = "complete" if is_complete else "left", ""
    return outcome


def _is_ready(results: Path, step: Step) -> bool:
    is_computed = all(jobs.is_complete(results, job) for job in step.jobs)
    return is_computed and all(receipt_path(results, name).exists() for name in step.after)


def _take(step: Step, setting: Setting, run: str, outcome: Outcome) -> str:
    """Returns why it could not be taken. The next round mends what can be mended."""
    try:
        write_receipt(setting.results, step, run, STAGES[step.kind](step, setting))
    except Damaged as error:
        set_aside(error.path)
        return str(error)
    except MemoryError:
        outcome.starved.append(step.name)
        return f"the step {step.name} ran out of memory"
    except (Failure, BadInput) as error:
        return str(error)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS):
            raise
        traceback.print_exc()
        return f"the step {step.name} failed: {failure_reason(error)}"
    return ""
