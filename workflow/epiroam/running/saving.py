"""Put a job's units into the store as they come, and leave one file.

A file is never written twice under one name, so a reader is never misled. While a job's units are few, each save
replaces the last. When they are many, the saves stay side by side until the job ends.
"""

import time
import uuid
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from epiroam.modelling.runner import join_samples
from epiroam.store.batch import Batch, Unit, write_batch
from epiroam.store.index import batch_path, batches_of

_SAVE_SECONDS = 10.0
_REWRITTEN_BYTES, _HELD_BYTES = 4e6, 64e6
_UNIT_BYTES = 100
# How the name of a file goes on if its job has yet to end.
PART = "-part"


class Saver:
    """`batches` names the job's files, those of an earlier attempt included."""

    def __init__(self, results: Path, model: str, start: str) -> None:
        self._results, self._model, self._start = results, model, start
        self._sealed = batches_of(results, model, [start])
        self._latest: list[str] = []
        self._units: list[Unit] = []
        self._bytes = self._unsaved = 0
        self._due = time.monotonic() + _SAVE_SECONDS

    @property
    def batches(self) -> list[str]:
        return self._sealed + self._latest

    @property
    def kept(self) -> list[str]:
        """The files that stay until the job ends."""
        return self._sealed

    def add(self, unit: Unit) -> None:
        self._units.append(unit)
        self._unsaved += 1
        self._bytes += _UNIT_BYTES + sum([getattr(value, "nbytes", 8) for value in unit.values.values()])

    @property
    def is_due(self) -> bool:
        return self._unsaved > 0 and (self._bytes > _HELD_BYTES or time.monotonic() > self._due)

    def save(self, notes: dict[str, Any], keep: bool = False) -> None:
        """With `keep`, the files stay until the job ends, so that a worker may read them."""
        if self._unsaved:
            self._units = list(_joined(self._units))
            self._latest = [self._write(PART, self._units, notes, self._latest)]
            self._unsaved, self._due = 0, time.monotonic() + _SAVE_SECONDS
        if keep or self._bytes > _REWRITTEN_BYTES:
            self._sealed, self._latest, self._units, self._bytes = self.batches, [], [], 0

    def finish(self, notes: dict[str, Any]) -> None:
        is_one_already = len(self._sealed) == 1 and PART not in self._sealed[0] and not self._units
        if (self._sealed or self._units) and not is_one_already:
            self._sealed, self._latest = [self._write("-", self._all_units(), notes, self.batches)], []
            self._units, self._unsaved = [], 0

    def _all_units(self) -> Iterator[Unit]:
        for name in self._sealed:
            batch = Batch(batch_path(self._results, self._model, name))
            yield from map(batch.unit, range(len(batch.index)))
        yield from _joined(self._units)

    def _write(self, infix: str, units: Iterable[Unit], notes: dict[str, Any], replaced: list[str]) -> str:
        name = f"{self._start}{infix}{uuid.uuid4().hex[:8]}"
        write_batch(batch_path(self._results, self._model, name), units, complete=infix != PART, notes=notes)
        for earlier in replaced:
            batch_path(self._results, self._model, earlier).unlink(missing_ok=True)
        return name


def _joined(units: list[Unit]) -> Iterator[Unit]:
    """Consecutive calls at a point as one unit, so that the index has few rows."""
    if len({unit.key for unit in units}) == len(units):
        yield from units
        return
    by_key: dict[bytes, list[Unit]] = {}
    for unit in units:
        by_key.setdefault(unit.key, []).append(unit)
    for own in by_key.values():
        if len(own) == 1:
            yield own[0]
            continue
        own.sort(key=lambda unit: unit.start)
        for _, alike in groupby(own, lambda unit: [(name, value.shape[1:]) for name, value in unit.values.items()]):
            yield from map(_as_one, _stretches(alike))


def _stretches(units: Iterable[Unit]) -> list[list[Unit]]:
    stretches: list[list[Unit]] = []
    for unit in units:
        if stretches and stretches[-1][-1].stop == unit.start:
            stretches[-1].append(unit)
        else:
            stretches.append([unit])
    return stretches


def _as_one(units: list[Unit]) -> Unit:
    values, seconds = join_samples([unit.values for unit in units]), sum(unit.seconds for unit in units)
    return Unit(units[0].key, units[0].start, units[-1].stop, values, seconds=seconds)
