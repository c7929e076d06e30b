"""The child process that calls the model. It hands over each result as soon as it has it."""

import math
import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from epiroam.common.errors import Failure
from epiroam.config.grid import Grid
from epiroam.config.study import Precision, Study
from epiroam.modelling.file import File
from epiroam.modelling.frozen import thaw_model
from epiroam.modelling.parameters import file_parameters
from epiroam.modelling.randomness import StrayRandomness
from epiroam.modelling.registry import Loaded
from epiroam.modelling.runner import failure_reason, join_samples
from epiroam.models import Parameters
from epiroam.planning.demand import Demand
from epiroam.planning.jobs import COPIES
from epiroam.planning.manifests import BatchManifest, MethodOrder
from epiroam.running import messages
from epiroam.running.messages import BEGAN, LEAVE, PAUSED, PLACE, START, STOP, Inbox, Piece, call_seconds, send
from epiroam.running.pace import Pace
from epiroam.running.precision import ladder, verdict
from epiroam.store.batch import Unit
from epiroam.store.container import Damaged
from epiroam.store.index import set_aside
from epiroam.store.provenance import Provenance
from epiroam.store.reader import Reader, trimmed

_TRACEBACKS = 10
_PROBE_SECONDS = 0.05


class _Leaving(BaseException):
    """The rest is for the next round."""


class _Method:
    def __init__(self, loaded: Loaded, order: MethodOrder) -> None:
        grid, times = Grid({}, {}, {}, []), tuple(order.times)
        study = Study("", loaded, [order.method], grid, times, order.seed, order.replicates, order.precision, False, {})
        self.demand = Demand(study, study.methods[0])
        self.runner = self.demand.runner
        self.pace = Pace(order.is_built_in, order.together, order.timeout, order.bytes_each)
        self.is_cold = True
        self.seconds_each = 0.0


def serve(
    results: Path, manifest: BatchManifest, inward: int, outward: int, shared: "memoryview[float]", deadline: float
) -> None:
    """Work through each lot of pieces that arrives, until the pipe is closed."""
    try:
        with ExitStack() as limits:
            worker = _Worker(results, manifest, outward, shared, deadline, limits)
            inbox = Inbox()
            while data := os.read(inward, 2**16):
                for reads, lot in inbox.add(data):
                    send(outward, (messages.IDLE, worker.work(reads, list(map(Piece._make, lot)))))
    except Damaged as error:
        set_aside(error.path)
        send(outward, (messages.BROKEN, str(error)))
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        send(outward, (messages.BROKEN, str(error) if isinstance(error, Failure) else failure_reason(error)))


class _Worker:
    def __init__(
        self,
        results: Path,
        manifest: BatchManifest,
        outward: int,
        shared: "memoryview[float]",
        deadline: float,
        limits: ExitStack,
    ) -> None:
        self._results, self._manifest, self._outward = results, manifest, outward
        self._shared, self._deadline = shared, deadline
        self._loaded = loaded = thaw_model(manifest.model, results.absolute() / COPIES)
        self._files = file_parameters(loaded.model.parameters)
        self._told: Provenance | None = None
        self._parameters = loaded.model.parameters
        self._names = list(self._parameters.model_fields)
        self._methods = [_Method(loaded, order) for order in manifest.methods]
        for method in self._methods:
            limits.enter_context(method.runner.one_thread())
            # A check may make a call again, which must not count against the first.
            method.runner.before_call = self._restart_clock
        self._reads: list[str] = []
        self._reader: Reader | None = None
        self._tracebacks = 0
        # What the clock showed as each call of a simulation began.
        self._earlier: list[float] = []
        self._has_called = self._is_listening = False

    def work(self, reads: list[str], lot: list[Piece]) -> bool:
        """Returns whether some of the lot was left."""
        self._reads, self._reader = reads, None
        shared = self._shared
        for place, piece in enumerate(lot):
            shared[PLACE], shared[START], shared[STOP] = place, piece.start, piece.start
            try:
                self._take(place, piece)
            except _Leaving:
                return True
            except Damaged:
                raise
            except (Exception, SystemExit) as error:
                shared[BEGAN] = 0
                if isinstance(error, StrayRandomness):
                    shared[STOP] = shared[START]
                reason = "it ran out of memory" if isinstance(error, MemoryError) else failure_reason(error)
                send(self._outward, (messages.FAILED, place, int(shared[START]), int(shared[STOP]), reason))
                if (shared[STOP] - shared[START] <= 1) and self._tracebacks < _TRACEBACKS:
                    self._tracebacks += 1
                    traceback.print_exc()
        return False

    def _take(self, place: int, piece: Piece) -> None:
        number, key, _, _, seconds_each, _, values = self._manifest.tasks[piece.task]
        method = self._methods[number]
        named = dict(zip(self._names, values, strict=True))
        named |= {name: File(path, self._manifest.files[path]) for name in self._files if (path := named[name])}
        point = self._parameters.model_validate(named)
        if method.demand.deterministic:
            self._begin_call(method, 0, 1, max(seconds_each, method.seconds_each))
            result = method.runner.solve(point)
            plain = {name: float(value) if isinstance(value, float) else value for name, value in result.values.items()}
            self._end_call(method, piece, 0, 1, plain, result.flag)
            return
        method.pace.begin(seconds_each)
        if method.demand.precision:
            self._until_precise(method, piece, point, bytes.fromhex(key), method.demand.precision)
            return
        began = time.monotonic()
        for unit in self._sample(method, piece, point, piece.start, piece.stop):
            is_timed = time.monotonic() > began + _PROBE_SECONDS and not method.pace.is_trying
            if piece.is_probe and is_timed and unit.stop < piece.stop:
                send(self._outward, (messages.PROBED, place, unit.stop))
                return

    def _sample(self, method: _Method, piece: Piece, point: Parameters, start: int, stop: int) -> Iterator[Unit]:
        stream, pace = method.demand.keys.stream(point), method.pace
        each = self._manifest.tasks[piece.task][4]
        while start < stop:
            last = min(start + pace.size, stop)
            if start < piece.careful_until:
                last = min(last, start + piece.most, piece.careful_until)
            self._begin_call(method, start, last, each * (last - start))
            self._earlier.clear()
            samples = method.runner.sample(point, stream, start, last)
            if len(self._earlier) > 1:
                self._shared[BEGAN] = time.monotonic() - self._earlier[1]
            seconds = call_seconds(self._shared)
            pace.note(last - start, seconds, sum(values.nbytes for values in samples.values()), method.is_cold)
            self._end_call(method, piece, start, last, samples, None)
            yield Unit(b"", start, last, samples)
            start, each = last, method.seconds_each

    def _until_precise(self, method: _Method, piece: Piece, point: Parameters, key: bytes, rule: Precision) -> None:
        self._reader = self._reader or Reader(self._results, self._manifest.model_name, self._reads)
        stored = self._reader.replicates(key, method.demand.count)
        used: list[Unit] = []
        reached = 0
        for count in ladder(method.demand.count):
            while reached < count:
                ahead = next((unit for unit in stored if unit.stop > reached), None)
                if ahead and ahead.start <= reached:
                    used.append(trimmed(ahead, reached, min(ahead.stop, count)))
                else:
                    used += self._sample(method, piece, point, reached, min(ahead.start, count) if ahead else count)
                reached = used[-1].stop
            # A failure from here on is the point's, and no replicate's.
            self._shared[START] = self._shared[STOP] = 0
            self._shared[BEGAN] = time.monotonic()
            result = method.runner.summarise(point, join_samples([unit.values for unit in used]))
            self._shared[BEGAN] = 0
            is_enough, flag = verdict(rule, result, count)
            if is_enough:
                break
        self._tell_reads(method)
        send(self._outward, (messages.SETTLED, piece.task, method.demand.stopping_key(key), count, flag))

    def _begin_call(self, method: _Method, start: int, stop: int, expected_seconds: float) -> None:
        shared, now = self._shared, time.monotonic()
        # Each method is timed before a job hands its work back, and the first call is made whatever it may take.
        if shared[LEAVE] and not method.is_cold and not method.pace.is_trying:
            raise _Leaving
        if self._has_called and self._deadline < math.inf and now + 1.2 * expected_seconds > self._deadline:
            raise _Leaving
        if not self._is_listening and "numba" in sys.modules:
            self._is_listening = True
            _leave_out_compiling(shared)
        self._has_called = True
        shared[START], shared[STOP], shared[BEGAN] = start, stop, now

    def _restart_clock(self, count: int) -> None:
        """Replicates that are repeated as a check count towards neither the timeout nor the cost."""
        self._earlier.append(call_seconds(self._shared))
        self._shared[BEGAN] = time.monotonic()

    def _tell_reads(self, method: _Method) -> None:
        if (loaded := self._loaded).home:
            numpy = [] if method.demand.deterministic else [np.__version__]
            if (now := Provenance(loaded.code_hash, loaded.source_hash, loaded.reads, numpy)) != self._told:
                send(self._outward, (messages.READ, now))
                self._told = now

    def _end_call(self, method: _Method, piece: Piece, start: int, stop: int, values: Any, flag: str | None) -> None:
        seconds = call_seconds(self._shared)
        self._shared[BEGAN] = 0
        together = 0 if method.demand.deterministic else method.pace.together or 0
        self._tell_reads(method)
        send(self._outward, (messages.DONE, piece.task, start, stop, values, flag, seconds, method.is_cold, together))
        method.is_cold, method.seconds_each = False, seconds / (stop - start)


def _leave_out_compiling(shared: "memoryview[float]") -> None:
    """Compiling, and loading what is compiled, counts towards neither a point's cost nor its timeout."""
    from numba.core import event

    class Listener(event.Listener):
        depth = 0

        def on_start(self, _: object) -> None:
            self.depth += 1
            if self.depth == 1:
                shared[PAUSED] = time.monotonic()

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                if shared[BEGAN]:
                    shared[BEGAN] += time.monotonic() - shared[PAUSED]
                shared[PAUSED] = 0

    event.register("numba:compiler_lock", Listener())
