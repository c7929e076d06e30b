"""Run a `theory` or `simulate` job: compute the tasks of its manifest and write one batch file."""

import json
import time
import traceback
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from epiroam.common.files import write_whole
from epiroam.config.grid import Grid
from epiroam.config.study import Precision, Study, thaw_model
from epiroam.modelling.runner import Runner, failure_reason, join_samples
from epiroam.models import Parameters
from epiroam.planning.demand import Demand
from epiroam.planning.jobs import batch_of, read_body, read_receipt, receipt_bytes, receipt_path
from epiroam.running.precision import ladder, verdict
from epiroam.store.batch import Unit, write_batch
from epiroam.store.container import Damaged, open_sealed
from epiroam.store.index import batch_path
from epiroam.store.reader import Reader, trimmed

_REPLICATES_PER_CALL = 65_536
_TRACEBACKS = 10


def run_batch(results: Path, job: str, threads: int = 1) -> None:
    """Failures go into the receipt and never into the store, so the next run tries them again."""
    manifest = read_body(results, job)
    loaded = thaw_model(manifest["model"])
    path = batch_path(results, loaded.model.name, batch_of(job))
    if _is_complete(path):
        write_whole(receipt_path(results, job), receipt_bytes(results))
        return
    reader = Reader(results, loaded.model.name, manifest["reads"])
    units: list[Unit] = []
    failures: dict[str, str] = {}
    for section in manifest["sections"]:
        precision = section["precision"] and Precision(**section["precision"])
        times, seed, replicates = tuple(section["times"]), section["seed"], section["replicates"]
        study = Study(
            "", loaded, [section["method"]], Grid({}, {}, {}, []), times, seed, replicates, precision, False, {}
        )
        worker = _Worker(study, reader, failures)
        with worker.runner.one_thread(), ThreadPoolExecutor(threads) as pool:
            tasks = section["tasks"] if threads == 1 or precision else _split(section["tasks"], threads)
            for done in (pool.map if threads > 1 else map)(worker.run, tasks):
                units += done
    if units:
        write_batch(path, units, complete=not failures)
    write_whole(receipt_path(results, job), receipt_bytes(results, failures=failures))


def _is_complete(path: Path) -> bool:
    """Whether an earlier attempt, or a job that outlived its run, has already done this batch."""
    try:
        with open_sealed(path) as archive:
            return bool(json.loads(archive.read(".zattrs"))["complete"])
    except (FileNotFoundError, Damaged):
        return False


def read_failures(results: Path, jobs: list[str]) -> dict[bytes, str]:
    """Why each key failed in these jobs."""
    receipts = (read_receipt(results, job) or {} for job in jobs)
    return {bytes.fromhex(key): reason for receipt in receipts for key, reason in receipt.get("failures", {}).items()}


def _split(tasks: list[list[Any]], threads: int) -> Iterator[list[Any]]:
    for start, stop, *values in tasks:
        step = -(-(stop - start) // threads)
        for first in range(start, stop, step):
            yield [first, min(first + step, stop), *values]


class _Worker:
    def __init__(self, study: Study, reader: Reader, failures: dict[str, str]) -> None:
        self._demand = Demand(study, study.methods[0])
        self.runner: Runner = self._demand.runner
        self._parameters = study.loaded.model.parameters
        self._names = list(self._parameters.model_fields)
        self._reader, self._failures = reader, failures

    def run(self, task: list[Any]) -> list[Unit]:
        start, stop, *values = task
        point = self._parameters.model_validate(dict(zip(self._names, values, strict=True)))
        key = self._demand.keys.key(point)
        units: list[Unit] = []
        try:
            if self._demand.deterministic:
                began = time.thread_time()
                result = self.runner.solve(point)
                units.append(Unit(key, 0, 1, result.values, result.flag, time.thread_time() - began))
            elif self._demand.precision:
                self._until_precise(point, key, self._demand.precision, units)
            else:
                units.append(self._sample(point, key, start, stop))
        except (Exception, SystemExit) as error:
            self._failures[key.hex()] = failure_reason(error)
            if len(self._failures) <= _TRACEBACKS:
                traceback.print_exc()
        return units

    def _sample(self, point: Parameters, key: bytes, start: int, stop: int) -> Unit:
        began, stream = time.thread_time(), self._demand.keys.stream(point)
        blocks = [
            self.runner.sample(point, stream, first, min(first + _REPLICATES_PER_CALL, stop))
            for first in range(start, stop, _REPLICATES_PER_CALL)
        ]
        return Unit(key, start, stop, join_samples(blocks), seconds=time.thread_time() - began)

    def _until_precise(self, point: Parameters, key: bytes, precision: Precision, new: list[Unit]) -> None:
        stored = self._reader.replicates(key, self._demand.count)
        used: list[Unit] = []
        reached = 0
        for count in ladder(self._demand.count):
            while reached < count:
                ahead = next((unit for unit in stored if unit.stop > reached), None)
                if ahead and ahead.start <= reached:
                    used.append(trimmed(ahead, reached, min(ahead.stop, count)))
                else:
                    new.append(self._sample(point, key, reached, min(ahead.start, count) if ahead else count))
                    used.append(new[-1])
                reached = used[-1].stop
            result = self.runner.summarise(point, join_samples([unit.values for unit in used]))
            stop, flag = verdict(precision, result, count)
            if stop:
                break
        new.append(Unit(self._demand.stopping_key(key), 0, count, flag=flag))
