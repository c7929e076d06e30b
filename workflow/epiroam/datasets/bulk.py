"""Copy a formula's scalars from the store a file at a time, since a grid may have millions of points."""

from array import array
from collections import defaultdict

import numpy as np

from epiroam.datasets import status
from epiroam.datasets.collector import Collector
from epiroam.modelling.runner import Runner
from epiroam.models import Result
from epiroam.store.index import Block
from epiroam.store.reader import Reader


class Bulk:
    """For the method in a `column` of the dataset, all of whose observables, the `names`, are scalars."""

    def __init__(self, runner: Runner, names: list[str], column: int) -> None:
        self._runner, self._names, self._column = runner, names, column
        self._places: defaultdict[str, array[int]] = defaultdict(lambda: array("q"))

    def note(self, point: int, block: Block) -> None:
        self._places[block.batch].extend((point, block.row))

    def copy(self, reader: Reader, collector: Collector) -> float:
        """Returns the time that the units once took."""
        seconds = 0.0
        for name, places in self._places.items():
            batch, (points, rows) = reader.batch(name), np.array(places).reshape(-1, 2).T
            seconds += batch.seconds(np.unique(rows))
            flags, positions = batch.flags(rows)
            collector.status[points, self._column] = np.array(list(map(status.done, flags)), dtype=object)[positions]
            lacking = np.zeros(len(rows), bool)
            for observable in self._names:
                collector.scalars(observable)[points, self._column] = values = batch.scalars(observable, rows)
                lacking |= np.isnan(values)
            for point, row in zip(points[lacking].tolist(), rows[lacking].tolist(), strict=True):
                unit = batch.unit(row)
                collector.add(point, self._column, self._runner.explained(Result(unit.values, unit.flag)))
        return seconds
