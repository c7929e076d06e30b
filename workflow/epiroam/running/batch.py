"""Run a `theory` or `simulate` job: hand its tasks to workers, watch them, and save what they finish.

The job's own process never loads the model, so nothing that a model does can lose finished work.
"""

import math
import select
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from epiroam.common.wording import duration
from epiroam.planning import jobs
from epiroam.planning.jobs import Outcome
from epiroam.planning.manifests import BatchManifest, parsed
from epiroam.running import messages
from epiroam.running.agenda import Agenda
from epiroam.running.messages import BEGAN, LEAVE, PLACE, START, STOP, Piece, call_seconds
from epiroam.running.process import Process, ending
from epiroam.running.saving import Saver
from epiroam.running.stopwatch import Stopwatch
from epiroam.running.worker import serve
from epiroam.store.batch import Unit
from epiroam.store.index import Index, set_aside
from epiroam.store.provenance import joint_provenance

_TICK_SECONDS, _NAP_SECONDS, _BEAT_SECONDS = 0.1, 0.01, 2.0
# Less work than this is not worth another round.
_ROUND_SECONDS = 3.0
# A scheduler signals all of a job's processes, so what fails just before the job is stopped was not at fault.
_INNOCENT_SECONDS = 1.0
_MEMORY_SHARE = 0.8


@dataclass(frozen=True)
class Allowance:
    """What a job has been given. `deadline` is on the monotonic clock, and `megabytes` is set on a cluster alone."""

    threads: int = 1
    deadline: float = math.inf
    minutes: int | None = None
    megabytes: int | None = None
    must_stop: Callable[[], bool] = lambda: False


def run_batch(results: Path, job: str, allowance: Allowance) -> Outcome:
    """Failures go into the outcome and never into the store, so the next run tries them again."""
    return _Job(results, job, allowance).run()


class _Job:
    def __init__(self, results: Path, job: str, allowance: Allowance) -> None:
        self._results, self._name, self._allowance = results, job, allowance
        self._manifest = manifest = parsed(BatchManifest, jobs.read_body(results, job))
        self._head = jobs.read_head(results, job)
        self._saver = Saver(results, manifest.model_name, jobs.batch_of(job))
        stored = Index(results, manifest.model_name, self._saver.batches) if self._saver.batches else None
        if stored and stored.damaged:
            for path in stored.damaged:
                set_aside(path)
            self._saver = Saver(results, manifest.model_name, jobs.batch_of(job))
        self._agenda = Agenda(manifest, stored, allowance.threads, self._head.is_pilot)
        self._stopwatch = Stopwatch(manifest)
        # A precision rule's record rests on the replicates that it read, too.
        self._provenance = joint_provenance(results, manifest.model_name, [*manifest.reads, *self._saver.batches])
        self._workers: list[Process] = []
        self._outcome = Outcome(threads=allowance.threads, failures=self._agenda.failures)
        self._outcome.evaluations = self._head.evaluations - sum(piece.stop - piece.start for piece in self._agenda)
        self._work = sum((piece.stop - piece.start) * manifest.tasks[piece.task][4] for piece in self._agenda)
        # Of each task under a precision rule, the evaluations that have been counted.
        self._counted: dict[int, int] = {}
        self._failed_at: dict[str, float] = {}
        self._is_leaving = self._must_keep = False
        most = self._head.request.most_megabytes
        is_overridden = allowance.megabytes != self._head.request.memory(allowance.threads)
        self._can_ask_for_more = allowance.megabytes not in (None, most) and not is_overridden

    def run(self) -> Outcome:
        outcome, beat = self._outcome, 0.0
        try:
            while not self._allowance.must_stop() and time.monotonic() < self._allowance.deadline and self._hand_out():
                if (now := time.monotonic()) > beat:
                    outcome.write(self._results, self._name)
                    beat = now + max(_BEAT_SECONDS, 50 * (time.monotonic() - now))
                self._listen()
                for worker in list(self._workers):
                    self._watch(worker)
                if self._saver.is_due:
                    self._saver.save(self._notes())
            if self._failed_at and self._allowance.megabytes:
                time.sleep(max(0.0, max(self._failed_at.values()) + _INNOCENT_SECONDS / 4 - time.monotonic()))
            return self._end()
        finally:
            for worker in self._workers:
                worker.close()

    def _notes(self) -> dict[str, Any]:
        return self._stopwatch.notes() | self._provenance.notes()

    def _hand_out(self) -> bool:
        """Give each idle worker a lot. Returns whether any is busy."""
        while self._agenda and not self._is_leaving:
            worker = next((worker for worker in self._workers if not worker.lot), None)
            if worker is None and len(self._workers) >= self._allowance.threads:
                break
            if lot := self._agenda.take_lot():
                if worker is None:
                    task = partial(serve, self._results, self._manifest, deadline=self._allowance.deadline)
                    self._workers.append(worker := Process(task))
                worker.give(self._reads(), lot)
        return any(worker.lot for worker in self._workers)

    def _reads(self) -> list[str]:
        """A precision rule that starts again reads what it has computed so far from the store."""
        if self._must_keep:
            self._saver.save(self._notes(), keep=True)
            self._must_keep = False
        return self._manifest.reads + self._saver.kept

    def _listen(self) -> None:
        ready = select.select([worker.descriptor for worker in self._workers], [], [], _TICK_SECONDS)[0]
        heard = [self._hear(worker) for worker in self._workers if worker.descriptor in ready]
        # Waking for each of many small results would cost more than they do.
        if ready and all(worker.lot for worker in self._workers) and any(heard):
            time.sleep(_NAP_SECONDS)

    def _hear(self, worker: Process) -> bool:
        is_heard = False
        for kind, *content in worker.messages():
            is_heard = True
            if kind == messages.DONE:
                self._note_done(*content)
            elif kind == messages.READ:
                self._provenance.add(content[0])
            elif kind == messages.SETTLED:
                self._note_settled(*content)
            elif kind == messages.FAILED:
                self._note_failure(worker.lot[content[0]], *content[1:])
            elif kind == messages.PROBED:
                self._agenda.put_last(worker.lot[content[0]], content[1])
            elif kind == messages.IDLE:
                worker.lot = []
                self._is_leaving |= content[0]
            else:
                self._lose(worker, content[0])
        return is_heard

    def _note_done(
        self, task: int, start: int, stop: int, values: Any, flag: str | None, seconds: float, *timing: Any
    ) -> None:
        method, key = self._manifest.tasks[task][:2]
        self._saver.add(Unit(bytes.fromhex(key), start, stop, values, flag, seconds))
        self._stopwatch.note(method, task, stop - start, seconds, *timing)
        self._outcome.busy += seconds
        self._credit(task, stop - start)
        if self._manifest.methods[method].precision:
            self._counted[task] = self._counted.get(task, 0) + stop - start

    def _note_settled(self, task: int, key: bytes, count: int, flag: str | None) -> None:
        self._saver.add(Unit(key, 0, count, flag=flag))
        start, stop = self._manifest.tasks[task][2:4]
        self._credit(task, stop - start - self._counted.pop(task, 0))

    def _credit(self, task: int, count: int) -> None:
        self._outcome.evaluations += count
        self._outcome.work += count * self._manifest.tasks[task][4]

    def _note_failure(self, piece: Piece, start: int, stop: int, reason: str) -> None:
        method, key = self._manifest.tasks[piece.task][:2]
        if stop - start > 1:
            self._agenda.narrow(piece, start, stop)
            self._must_keep |= self._agenda.is_whole(piece.task)
        else:
            is_replicate = stop > start and self._manifest.methods[method].is_simulation
            self._agenda.fail(piece, start if is_replicate else None, reason)
            self._failed_at[key] = time.monotonic()

    def _lose(self, worker: Process, cause: str) -> None:
        """Something is wrong that is no point's fault, so there is no use in going on."""
        self._outcome.cause, self._is_leaving, worker.lot = cause, True, []

    def _watch(self, worker: Process) -> None:
        shared, outcome = worker.shared, self._outcome
        if worker.has_ended():
            assert worker.status is not None
            if -worker.status in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
                time.sleep(_INNOCENT_SECONDS / 2)
            if not self._allowance.must_stop():
                self._bury(worker, ending(worker.status), is_starved=-worker.status == signal.SIGKILL)
            return None
        if not worker.lot:
            return None
        place, seconds = int(shared[PLACE]), call_seconds(shared)
        if seconds and place < len(worker.lot):
            timeout = self._manifest.methods[self._manifest.tasks[worker.lot[place].task][0]].timeout
            if timeout and seconds > timeout:
                return self._bury(worker, f"it passed the timeout of {timeout:g} s", least_seconds=timeout)
        most = self._allowance.megabytes
        # The scheduler might end the whole job, and then nobody could name the point.
        if most and not self._can_ask_for_more and worker.megabytes() > _MEMORY_SHARE * most / outcome.threads:
            return self._bury(worker, f"it ran out of memory, of which its job had {most:,} MB")
        taken = outcome.busy / outcome.threads + seconds
        rest = (self._work - outcome.work) * outcome.busy / outcome.work if outcome.work else math.inf
        shared[LEAVE] = taken > self._manifest.patience and rest > _ROUND_SECONDS * outcome.threads
        return None

    def _bury(self, worker: Process, reason: str, is_starved: bool = False, least_seconds: float = 0) -> None:
        """End a worker, and blame the call that it was making if that had taken `least_seconds`."""
        worker.kill()
        self._hear(worker)
        self._workers.remove(worker)
        worker.close()
        shared, lot = worker.shared, worker.lot
        if not lot:
            return
        if not shared[BEGAN] or call_seconds(shared) < least_seconds:
            # Between calls, as while the model loads. The next round sees what is left.
            self._lose(worker, "" if least_seconds else f"the model did not get to compute: {reason}")
            return
        place, start, stop = int(shared[PLACE]), int(shared[START]), int(shared[STOP])
        self._agenda.put_back(lot[place + 1 :])
        if is_starved and self._can_ask_for_more and stop - start <= 1:
            self._outcome.starved.append(self._manifest.methods[self._manifest.tasks[lot[place].task][0]].subject)
            self._is_leaving = True
        else:
            self._note_failure(lot[place], start, stop, reason)

    def _end(self) -> Outcome:
        outcome, is_stopped = self._outcome, self._allowance.must_stop()
        is_unfinished = self._is_leaving or bool(self._agenda) or any(worker.lot for worker in self._workers)
        for worker in self._workers:
            if worker.lot:
                worker.kill()
                self._hear(worker)
                if worker.lot and worker.shared[BEGAN] and not is_stopped:
                    self._note_overrun(worker)
        if is_stopped:
            self._saver.save(self._notes())
            for key, failed_at in self._failed_at.items():
                if failed_at > time.monotonic() - 2 * _INNOCENT_SECONDS:
                    del outcome.failures[key]
            outcome.state, outcome.is_blameless, outcome.cause = "lost", True, "the job was told to stop"
            return outcome
        self._saver.finish(self._notes())
        for worker in self._workers:
            worker.dismiss()
        outcome.state = "left" if is_unfinished else "complete"
        return outcome

    def _note_overrun(self, worker: Process) -> None:
        """The time limit has cut a call short. It is too long for any job if it had nearly all of the longest."""
        shared, minutes = worker.shared, self._allowance.minutes or 0
        piece, seconds = worker.lot[int(shared[PLACE])], call_seconds(shared)
        if shared[STOP] - shared[START] > 1:
            return
        self._outcome.overran[self._manifest.tasks[piece.task][1]] = seconds
        is_longest = minutes >= (self._manifest.most_minutes or math.inf) or minutes != self._head.request.minutes
        if is_longest and self._outcome.busy < 0.05 * seconds * self._outcome.threads:
            reason = f"it does not fit the limit of {minutes:,} min for a job: it was stopped after {duration(seconds)}"
            self._note_failure(piece, int(shared[START]), int(shared[STOP]), reason)
            self._outcome.failures[self._manifest.tasks[piece.task][1]].is_whole = True
