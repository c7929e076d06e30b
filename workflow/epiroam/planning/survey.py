"""Compare what the studies need with what the store holds."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epiroam.common.errors import BadInput
from epiroam.config.load import Project
from epiroam.config.points import Conflict
from epiroam.config.study import Study
from epiroam.modelling.runner import failure_reason
from epiroam.models import Parameters
from epiroam.planning.demand import Demand
from epiroam.planning.packing import Section, Task
from epiroam.store.index import Block, Index, cover, stored_batches

_UNIT_SECONDS = 3e-5
_BLOCK_SECONDS = 3e-4
_AXIS_LENGTH = 100


@dataclass
class Tally:
    """A study's evaluations. `seconds` is the estimated cost of the missing work that no earlier study shares."""

    total: int = 0
    missing: int = 0
    seconds: float = 0.0
    sample_bytes: float = 0.0
    largest_point_bytes: float = 0.0
    open_ended: bool = False
    skipped: Counter[str] = field(default_factory=Counter)
    batches: set[str] = field(default_factory=set)


class Survey:
    """After construction, `tasks` is all the missing work, with none of it twice."""

    def __init__(self, project: Project, results: Path) -> None:
        self.tasks: list[Task] = []
        self.tallies: dict[str, Tally] = {}
        self.indexes: dict[str, Index] = {}
        # For each key that is asked for, the count so far, and the tasks that will supply it.
        self.wanted: dict[bytes, int] = {}
        self._planned: dict[bytes, tuple[Task, ...]] = {}
        self.total = self.missing = 0
        for study in project.studies:
            name = study.loaded.model.name
            if name not in self.indexes:
                self.indexes[name] = Index(results, name, stored_batches(results, name))
            try:
                self._survey(study, self.indexes[name])
            except BadInput as error:
                raise BadInput(f"{project.place('studies', study.name)}: {error}") from None
            except Exception as error:
                place = project.place("studies", study.name, "model")
                raise BadInput(
                    f"{place}: the model failed while its points were checked: {failure_reason(error)}"
                ) from error

    def _survey(self, study: Study, index: Index) -> None:
        tally = self.tallies[study.name] = Tally()
        demands = [Demand(study, method) for method in study.methods]
        sections = {demand.stored.name: _section(study, demand) for demand in demands}
        waiting, conflicts, first = (study.name,), 0, ""
        for point in study.points():
            if isinstance(point, Conflict):
                conflicts, first = conflicts + 1, first or str(point)
                tally.skipped[reason_kind(str(point))] += len(demands)
                continue
            asked = []
            for demand in demands:
                if reason := demand.runner.skip_reason(point):
                    tally.skipped[reason_kind(reason)] += 1
                elif demand.stored.name not in asked:
                    asked.append(demand.stored.name)
                    self._ask(demand, sections[demand.stored.name], point, index, tally, waiting)
        if conflicts == study.grid.size:
            raise BadInput(f"no point of this study is valid: {first}")

    def _ask(
        self, demand: Demand, section: Section, point: Parameters, index: Index, tally: Tally, waiting: tuple[str]
    ) -> None:
        key, count = demand.keys.key(point), demand.count
        record = demand.stopping_record(key, index)
        used, gaps = cover(index.blocks(key), record.stop if record else count)
        if record and not gaps:
            count = record.stop
            used.append(record)
        undecided = demand.precision is not None and (record is None or bool(gaps))
        if demand.precision:
            self.wanted[demand.stopping_key(key)] = demand.count
        if record and gaps:
            used, gaps = cover(index.blocks(key), count)
        for block in used:
            tally.batches.add(block.batch)
        before = self.wanted.get(key, 0)
        if count > before:
            self.wanted[key] = count
            self.total += count - before
        tally.total += count
        if not demand.deterministic:
            tally.sample_bytes += count * section.bytes_each
            tally.largest_point_bytes = max(tally.largest_point_bytes, count * section.bytes_each)
        if not gaps and not undecided:
            return
        if reason := demand.runner.refusal(point):
            values = ", ".join(f"{name} = {value}" for name, value in point.__dict__.items())
            raise BadInput(f"method {demand.stored.name} is refused: {reason} (at {values})")
        for start, stop in gaps:
            tally.missing += stop - start
            self.missing += max(0, stop - max(start, before))
        tally.open_ended |= undecided
        task_key = demand.stopping_key(key) if undecided else key
        planned = self._planned.get(task_key, ())
        for task in planned:
            if waiting[0] not in task.studies:
                task.studies += waiting
        if undecided:
            # The job needs no more than is missing, wherever the gaps lie.
            gaps = [] if planned else [(count - sum(stop - start for start, stop in gaps), count)]
        elif planned:
            gaps = cover([*used, *(Block(task.start, task.stop, "", 0) for task in planned)], count)[1]
        reads = tuple(block.batch for block in used) if undecided else ()
        for start, stop in gaps:
            seconds, megabytes = max(demand.runner.seconds(point), 1e-9), demand.runner.megabytes(point)
            task = Task(
                section, tuple(point.__dict__.values()), min(start, stop - 1), stop, seconds, megabytes, waiting, reads
            )
            self.tasks.append(task)
            self._planned[task_key] = planned = (*planned, task)
            tally.seconds += task.seconds


def _section(study: Study, demand: Demand) -> Section:
    settings: dict[str, Any] = {
        "origin": study.loaded.origin,
        "method": demand.stored.name,
        "times": study.times,
        "seed": study.seed,
        "replicates": demand.count,
        "precision": demand.precision and vars(demand.precision),
    }
    lengths = (
        (len(study.times) if "time" in observable.dims else _AXIS_LENGTH) if observable.dims else 1
        for observable in study.loaded.reported(demand.stored)
        if demand.deterministic or "time" not in observable.dims or "times" not in demand.stored.ignores
    )
    stage, overhead = ("theory", _UNIT_SECONDS) if demand.deterministic else ("simulate", _BLOCK_SECONDS)
    return Section(study.loaded.origin, stage, settings, overhead, 8.0 * max(sum(lengths), 1))


def reason_kind(reason: str) -> str:
    """A reason with the numbers in brackets or after an equals sign left out, so that like reasons count together."""
    return re.sub(r"(?<=[(=] )[-+.\de]+|(?<=\()[-+.\de]+(?=\))", "…", reason)
