"""Compare what the studies need with what the store holds."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from epiroam.common.errors import BadInput
from epiroam.config.load import Project
from epiroam.config.study import Study
from epiroam.modelling.runner import failure_reason
from epiroam.planning.demand import Demand
from epiroam.planning.editions import Edition
from epiroam.planning.jobs import Failed, short_hash
from epiroam.planning.manifests import MethodOrder
from epiroam.planning.tasks import Section, Task
from epiroam.planning.wants import Ask, Wants
from epiroam.store.index import Block, Index, cover, survey_index

_UNIT_SECONDS = 3e-5
_BLOCK_SECONDS = 3e-4
_AXIS_LENGTH = 100
_RULE = b"rule"


@dataclass
class Tally:
    """A study's evaluations. Of those that are `missing`, `failed` have been given up in this run.

    `failures` has each key that failed, and `batches` the store files that hold the rest.
    """

    total: int = 0
    missing: int = 0
    failed: int = 0
    sample_bytes: float = 0.0
    largest_point_bytes: float = 0.0
    open_ended: bool = False
    skipped: Counter[str] = field(default_factory=Counter)
    batches: set[str] = field(default_factory=set)
    failures: dict[str, Failed] = field(default_factory=dict)


class Survey:
    """After construction, `sections` has all the work to do, with none of it twice.

    `known` keeps each study's wants from one survey to the next. The files in `damaged` count as absent.
    """

    def __init__(
        self,
        project: Project,
        results: Path,
        failures: Mapping[str, Failed] | None = None,
        known: dict[str, Wants] | None = None,
        damaged: frozenset[Path] = frozenset(),
    ) -> None:
        self.sections: list[Section] = []
        self.tallies: dict[str, Tally] = {}
        self.wants = {} if known is None else known
        # For each key that is asked for, the count so far, and the tasks that will supply it.
        self._wanted: dict[bytes, int] = {}
        self._planned: dict[bytes, tuple[Task, ...]] = {}
        # The same two for each scope, since models that differ in their inputs alone have the same keys.
        self._scopes: dict[str, tuple[dict[bytes, int], dict[bytes, tuple[Task, ...]]]] = {}
        self._failures = {bytes.fromhex(key): failed for key, failed in (failures or {}).items()}
        self.total = self.missing = self.failed = 0
        models = {study.loaded.origin: study.loaded for study in project.studies}
        self.editions = {origin: Edition(loaded, results) for origin, loaded in models.items()}
        keys: dict[str, list[bytes]] = {}
        for study in project.studies:
            wants, loaded = self.wants.get(study.name), self.editions[study.loaded.origin].loaded
            if not wants or wants.given is not study or wants.study.loaded.source_hash != loaded.source_hash:
                with _placed(project, study):
                    wants = self.wants[study.name] = Wants(study, loaded)
            keys.setdefault(loaded.origin, []).extend(wants.all_keys())
        self.indexes = {
            origin: survey_index(results, models[origin].model.name, own, damaged, self.editions[origin].admits)
            for origin, own in keys.items()
        }
        for study in project.studies:
            with _placed(project, study):
                self._survey(self.wants[study.name], project.settings.studies[study.name].timeout)

    def wanted_of(self, model: str, batch: str) -> list[dict[bytes, int]]:
        """The counts that are asked for by key, of each edition that may use this store file."""
        editions = (edition for edition in self.editions.values() if edition.loaded.model.name == model)
        return [self._scopes[edition.scope][0] for edition in editions if edition.admits(batch)]

    def as_used(self, study: Study) -> Study:
        """With the inputs that its stored work has read."""
        return replace(study, loaded=self.editions[study.loaded.origin].as_used(self.tallies[study.name].batches))

    def _survey(self, wants: Wants, timeout: float | None) -> None:
        tally = self.tallies[wants.study.name] = Tally(skipped=wants.skipped)
        edition, index = self.editions[wants.study.loaded.origin], self.indexes[wants.study.loaded.origin]
        self._wanted, self._planned = self._scopes.setdefault(edition.scope, ({}, {}))
        for ask in wants.asks:
            section = _section(replace(wants.study, loaded=edition.loaded), ask.demand, timeout)
            self.sections.append(section)
            asked = zip(ask.keys, ask.values, strict=True)
            for key, values in self._unusual(wants, ask, section, index, tally) if ask.demand.deterministic else asked:
                if (lack := self._lack(ask.demand, section, key, index, tally)) is not None:
                    self._plan(wants, ask, section, key, values, *lack)

    def _unusual(
        self, wants: Wants, ask: Ask, section: Section, index: Index, tally: Tally
    ) -> list[tuple[bytes, tuple[Any, ...]]]:
        """A short cut for a formula's millions of points. It leaves the keys that have failed or were met before."""
        wanted, planned, failures, names = self._wanted, self._planned, self._failures, (wants.study.name,)
        price, count, before = _pricing(wants, ask), 0, len(section.tasks)
        unusual = []
        for key, values in zip(ask.keys, ask.values, strict=True):
            if key in wanted or key in failures:
                unusual.append((key, values))
                continue
            wanted[key], count = 1, count + 1
            if blocks := index.blocks(key):
                tally.batches.add(blocks[0].batch)
                continue
            seconds, megabytes = price(values)
            section.tasks.append(task := Task(section, key, values, 0, 1, seconds, seconds, megabytes, names))
            planned[key] = (task,)
        missing = len(section.tasks) - before
        tally.total, tally.missing = tally.total + count, tally.missing + missing
        self.total, self.missing = self.total + count, self.missing + missing
        return unusual

    def _lack(
        self, demand: Demand, section: Section, key: bytes, index: Index, tally: Tally
    ) -> tuple[list[Block], int] | None:
        """Count a key. If work is to be done for it, returns the blocks that need none, and the count to reach."""
        count = demand.count
        record = demand.stopping_record(key, index)
        used, gaps = cover(index.blocks(key), record.stop if record else count)
        is_settled = not gaps and (record is not None or demand.precision is None)
        if demand.precision:
            self._wanted[demand.stopping_key(key)] = count
        if record and is_settled:
            count = record.stop
            tally.batches.add(record.batch)
        elif record:
            used, gaps = cover(index.blocks(key), count)
        for block in used:
            tally.batches.add(block.batch)
        before = self._wanted.get(key, 0)
        if count > before:
            self._wanted[key] = count
            self.total += count - before
        tally.total += count
        if not demand.deterministic:
            tally.sample_bytes += count * section.order.bytes_each
            tally.largest_point_bytes = max(tally.largest_point_bytes, count * section.order.bytes_each)
        if is_settled:
            return None
        missing, unshared = _length(gaps), _length(gaps, before)
        tally.missing += missing
        self.missing += unshared
        if failed := self._failures.get(key):
            tally.failures[key.hex()] = failed
            lost = [(0, count)] if failed.is_whole else [(number, number + 1) for number in failed.replicates]
            used = [*used, *(Block(start, stop, "", 0) for start, stop in lost)]
            gaps = cover(used, count)[1]
            tally.failed += missing - _length(gaps)
            self.failed += unshared - _length(gaps, before)
            if not gaps:
                return None
        tally.open_ended |= demand.precision is not None
        return used, count

    def _plan(
        self,
        wants: Wants,
        ask: Ask,
        section: Section,
        key: bytes,
        values: tuple[Any, ...],
        used: list[Block],
        count: int,
    ) -> None:
        demand, name = ask.demand, wants.study.name
        seconds, megabytes = _pricing(wants, ask)(values)
        task_key = demand.stopping_key(key) if demand.precision else key
        planned = self._planned.get(task_key, ())
        # Where a precision rule stops is not known ahead. So it takes turns, a round each, with all else at its key.
        rivals = self._planned.get(_RULE + key, ()) + (self._planned.get(key, ()) if demand.precision else ())
        if rivals and not (demand.precision and planned):
            for task in rivals:
                task.studies += () if name in task.studies else (name,)
            return
        for task in planned:
            if name not in task.studies:
                task.studies += (name,)
            # A point that two studies share gets the longer of their timeouts.
            if (section.order.timeout or math.inf) > (task.section.order.timeout or math.inf):
                task.section = section
                section.tasks.append(task)
        gaps = cover([*used, *(Block(task.start, task.stop, "", 0) for task in planned)], count)[1]
        reads: tuple[str, ...] = ()
        if demand.precision:
            # The job needs no more than is missing, wherever the gaps lie.
            gaps = [] if planned else [(min(count - _length(gaps), count - 1), count)]
            reads = tuple(block.batch for block in used if block.batch)
        for start, stop in gaps:
            task = Task(section, key, values, start, stop, seconds, seconds, megabytes, (name,), reads)
            section.tasks.append(task)
            self._planned[task_key] = planned = (*planned, task)
            if demand.precision:
                self._planned[_RULE + key] = planned

    def work(self) -> list[Section]:
        """The sections that have tasks."""
        for section in self.sections:
            section.tasks = [task for task in section.tasks if task.section is section]
        return [section for section in self.sections if section.tasks]


def _pricing(wants: Wants, ask: Ask) -> Callable[[tuple[Any, ...]], tuple[float, float]]:
    """The stated seconds and megabytes of one evaluation at a point's values. It raises if the point is refused."""
    method, runner = ask.demand.stored, ask.demand.runner
    is_asked = method.refuse or callable(method.cost) or callable(method.memory)

    def price(values: tuple[Any, ...]) -> tuple[float, float]:
        point: Any = wants.point(values) if is_asked else None
        if reason := runner.refusal(point):
            raise BadInput(f"method {method.name} is refused: {reason} (at {wants.described(values)})")
        seconds, megabytes = runner.seconds(point), runner.megabytes(point)
        if not math.isfinite(seconds + megabytes):
            raise BadInput(f"method {method.name} states no finite cost or memory (at {wants.described(values)})")
        return seconds if seconds > 1e-9 else 1e-9, megabytes

    return price


def _length(gaps: list[tuple[int, int]], first: int = 0) -> int:
    total = 0
    for start, stop in gaps:
        total += max(0, stop - max(start, first))
    return total


@contextmanager
def _placed(project: Project, study: Study) -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{project.place('studies', study.name)}: {error}") from None
    except Exception as error:
        place = project.place("studies", study.name, "model")
        raise BadInput(f"{place}: the model failed while its points were checked: {failure_reason(error)}") from error


def _section(study: Study, demand: Demand, timeout: float | None) -> Section:
    method, loaded = demand.stored, study.loaded
    lengths = (
        (len(study.times) if "time" in observable.dims else _AXIS_LENGTH) if observable.dims else 1
        for observable in loaded.reported(method)
        if demand.deterministic or "time" not in observable.dims or "times" not in method.ignores
    )
    read_times = () if "times" in method.ignores else study.times
    identity = short_hash(repr((method.version, loaded.source_hash, read_times)).encode())
    order = MethodOrder(
        method=method.name,
        subject=f"{loaded.model.name}.{method.name}.{identity}",
        times=list(study.times),
        seed=study.seed,
        replicates=demand.count,
        precision=demand.precision,
        timeout=timeout,
        bytes_each=8.0 * max(sum(lengths), 1),
        is_simulation=not demand.deterministic,
        is_built_in=loaded.is_built_in,
    )
    stage, overhead = ("theory", _UNIT_SECONDS) if demand.deterministic else ("simulate", _BLOCK_SECONDS)
    return Section(loaded, stage, order, overhead, is_stated=method.cost is not None)
