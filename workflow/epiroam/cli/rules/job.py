"""One job, from its start to its marker.

Messages for the user go to standard output, which Snakemake passes on even when the disk is too full for a log. What
a model prints goes to the log.
"""

import math
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from epiroam.cli.messages import FAILED, JOB_PREFIX, message_of, on_stop, reported, say
from epiroam.cli.watch import owner_is_gone, when_owner_dies
from epiroam.common.errors import BadInput, Failure
from epiroam.planning import jobs
from epiroam.planning.jobs import Outcome

# A job ends this long before its time limit: some seconds to save, and a share for a slow file system.
_MARGIN_SECONDS, _MARGIN_SHARE, _LONGEST_MARGIN_SECONDS = 10, 0.03, 300
# What a job is taken to have used before it gets here, if its scheduler cannot be asked.
_START_SECONDS = 20


class _Stopped(BaseException):
    pass


def main(output: str, threads: str, minutes: str, megabytes: str, place: str) -> None:
    """`output` is the rule's. `place` is `local` or `cluster`."""
    user = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    path, is_remote = Path(output), place == "cluster"
    with reported(JOB_PREFIX, user):
        if path.suffix == ".zip":
            return _archive(path, lambda note: say(note, user))
        if path.parent.name == jobs.WORK:
            return _check(path)
        deadline = _deadline(int(minutes)) if is_remote else math.inf
        limits = {"minutes": int(minutes), "megabytes": int(megabytes)} if is_remote else {}
        outcome = run_job(path.parents[2], path.name, int(threads), deadline, is_watched=True, **limits)
        if outcome.state == "error":
            raise Failure(outcome.cause)
        if outcome.state == "lost":
            raise SystemExit(FAILED)
        path.touch()
    return None


def run_job(
    results: Path,
    job: str,
    threads: int = 1,
    deadline: float = math.inf,
    minutes: int | None = None,
    megabytes: int | None = None,
    is_watched: bool = False,
) -> Outcome:
    """If it `is_watched`, the job stops on a signal and, unless it is a scheduler's, when its run is killed."""
    follows_owner = is_watched and minutes is None
    try:
        if jobs.stage_of(job) in jobs.COMPUTING:
            from epiroam.running.batch import Allowance, run_batch

            must_stop = _stop_flag(follows_owner) if is_watched else lambda: False
            outcome = run_batch(results, job, Allowance(threads, deadline, minutes, megabytes, must_stop))
        else:
            from epiroam.cli.rules.stepping import run_steps

            if is_watched:
                _stop_at_once(follows_owner)
            outcome = run_steps(results, job, deadline)
    except _Stopped:
        # The outcome on disk names the step, in case it was the time limit.
        return Outcome("lost")
    except (BadInput, OSError) as error:
        outcome = Outcome("error", message_of(error))
    except Failure as error:
        outcome = Outcome("left", str(error))
    with suppress(OSError, Failure):
        jobs.confirm_planned(results, job)
        outcome.write(results, job)
    return outcome


def _stop_flag(follows_owner: bool) -> Callable[[], bool]:
    """A computing job forks, so it has no thread, and it chooses its own moment to stop."""
    signals: list[int] = []
    on_stop(lambda number, _: signals.append(number))
    next_look = 0.0

    def must_stop() -> bool:
        nonlocal next_look
        if follows_owner and time.monotonic() > next_look:
            next_look = time.monotonic() + 0.25
            signals.extend([0] * owner_is_gone())
        return bool(signals)

    return must_stop


def _stop_at_once(follows_owner: bool) -> None:
    def stop(*_: object) -> NoReturn:
        on_stop(lambda *_: None)
        raise _Stopped

    on_stop(stop)
    if follows_owner:
        when_owner_dies(lambda: os.kill(os.getpid(), signal.SIGTERM))


def _deadline(minutes: int) -> float:
    from epiroam.cli.cluster.slurm import seconds_left

    now, left = time.monotonic(), seconds_left()
    left = 60 * minutes - _START_SECONDS if left is None else left
    return now + left - min(_MARGIN_SECONDS + _MARGIN_SHARE * left, _LONGEST_MARGIN_SECONDS)


def _check(output: Path) -> None:
    from epiroam.planning.jobs import REPORT_STEP
    from epiroam.planning.ledger import Ledger
    from epiroam.planning.receipts import Receipt, required_receipt

    results = output.parents[1]
    error = Ledger.read(results).error
    if problems := error.splitlines() or required_receipt(results, REPORT_STEP, Receipt).failures:
        raise Failure(f"\n{JOB_PREFIX}".join(problems))
    output.touch()


def _archive(output: Path, tell: Callable[[str], None]) -> None:
    from epiroam.report.archive.write import write_archive

    for note in write_archive(output.parent, output):
        tell(note)
