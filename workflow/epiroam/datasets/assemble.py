"""Assemble a study's dataset from the store."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any

from epiroam._version import __version__
from epiroam.common.errors import Failure
from epiroam.config.points import Conflict
from epiroam.config.study import Study
from epiroam.datasets import status
from epiroam.datasets.bulk import Bulk
from epiroam.datasets.collector import Collector
from epiroam.datasets.contents import Contents
from epiroam.datasets.coordinates import Coordinates
from epiroam.modelling.inputs import path_of
from epiroam.modelling.parameters import file_parameters
from epiroam.modelling.runner import failure_reason, join_samples
from epiroam.models import Parameters, Result
from epiroam.planning.demand import Demand
from epiroam.store.reader import Reader


class Assembly:
    """`dataset` is the result, and `seconds` the time that its stored units once took.

    The dataset's curves and samples lie in `scratch`, which must stay open while they are read.
    """

    def __init__(
        self, study: Study, reader: Reader, failures: Mapping[bytes, str], pending: bool, scratch: IO[bytes]
    ) -> None:
        self._reader, self._failures, self._pending = reader, failures, pending
        self._timed: set[bytes] = set()
        self.seconds = 0.0
        self._collector = collector = Collector(
            study.loaded, study.methods, study.grid.size, study.keep_samples, scratch
        )
        coordinates = Coordinates(study)
        demands = [Demand(study, method) for method in study.methods]
        self._bulks: dict[int, Bulk] = {}
        for column, (method, demand) in enumerate(zip(study.methods, demands, strict=True)):
            owed = [item for item in study.loaded.reported(method) if study.times or "time" not in item.dims]
            if demand.deterministic and not any(item.dims for item in owed):
                self._bulks[column] = Bulk(demand.runner, [item.name for item in owed], column)
        for index, point in enumerate(study.points()):
            if isinstance(point, Conflict):
                collector.status[index] = status.SKIPPED + str(point)
                continue
            coordinates.note(index, point)
            for column, demand in enumerate(demands):
                if reason := demand.runner.skip_reason(point):
                    collector.status[index, column] = status.SKIPPED + reason
                elif demand.deterministic:
                    self._add_unit(demand, point, index, column)
                else:
                    self._add_replicates(demand, point, index, column)
        self.seconds += sum(bulk.copy(reader, collector) for bulk in self._bulks.values())
        dataset = collector.contents(study.grid.sizes, study.times, study.units)
        self.dataset = Contents(
            dataset.data_vars, dataset.coords | coordinates.variables(), _attributes(study) | _sources(study, reader)
        )

    def _add_unit(self, demand: Demand, point: Parameters, index: int, column: int) -> None:
        key = demand.keys.key(point)
        if not (blocks := self._reader.index.blocks(key)):
            return self._add_failure(key, index, column)
        if column in self._bulks:
            return self._bulks[column].note(index, blocks[0])
        unit = self._reader.unit(blocks[0])
        self._count_time(key, unit.seconds)
        return self._collector.add(index, column, demand.runner.completed(point, Result(unit.values, unit.flag)))

    def _add_replicates(self, demand: Demand, point: Parameters, index: int, column: int) -> None:
        key = demand.keys.key(point)
        record = demand.stopping_record(key, self._reader.index)
        count = record.stop if record else demand.count
        units = self._reader.replicates(key, count)
        if (demand.precision and not record) or sum(unit.stop - unit.start for unit in units) < count:
            return self._add_failure(key, index, column)
        self._count_time(key, sum(unit.seconds for unit in units))
        try:
            samples = join_samples([unit.values for unit in units])
            del units
            result = demand.runner.summarise(point, samples)
        except (Exception, SystemExit) as error:
            self._collector.status[index, column] = status.FAILED + failure_reason(error)
            return None
        flags = (result.flag, self._reader.unit(record).flag if record else None)
        self._collector.replicates[index, column] = count
        return self._collector.add(index, column, replace(result, flag="; ".join(filter(None, flags))))

    def _add_failure(self, key: bytes, index: int, column: int) -> None:
        if key in self._failures:
            self._collector.status[index, column] = status.FAILED + self._failures[key]
        elif self._pending:
            self._collector.status[index, column] = status.PENDING
        else:
            raise Failure("a result has gone from the store since this run was planned; run again to recompute it")

    def _count_time(self, key: bytes, seconds: float) -> None:
        if key not in self._timed:
            self._timed.add(key)
            self.seconds += seconds


def _attributes(study: Study) -> dict[str, object]:
    model = study.loaded.model
    return {
        "study": study.name,
        "model": model.name,
        "reference": model.reference,
        "seed": study.seed,
        # JSON has no infinity, and a config reads the word.
        "config": json.dumps(_with_words(study.as_config()), ensure_ascii=False),
        "model_versions": json.dumps(study.loaded.versions),
        "epiroam_version": __version__,
    }


def _sources(study: Study, reader: Reader) -> dict[str, object]:
    """The files that the results rest on, by digest, with no path of this machine."""
    grid, found = study.grid, {}
    columns: dict[str, Any] = {name: [value] for name, value in grid.fixed.items()} | grid.axes | grid.cases
    files = {
        name: {label: grid.files[label][1] for label in columns[name] if label in grid.files}
        for name in file_parameters(study.loaded.model.parameters)
    }
    if files := {name: digests for name, digests in files.items() if digests}:
        found["file_digests"] = json.dumps(files)
    if near := {name: digest for name, digest in study.loaded.inputs.items() if not os.path.isabs(path_of(name))}:
        found["model_inputs"] = json.dumps(near)
    if study.loaded.home and (versions := reader.numpy_versions()):
        found["numpy_versions"] = " ".join(versions)
    return dict(found)


def _with_words(value: object) -> object:
    if isinstance(value, dict):
        return {key: _with_words(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_words(item) for item in value]
    return str(value) if isinstance(value, float) and abs(value) == float("inf") else value
