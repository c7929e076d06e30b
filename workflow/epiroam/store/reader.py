"""Fetch units from the store, for assembly and for jobs that extend stored replicates."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from epiroam.store.batch import Batch, Unit
from epiroam.store.container import Damaged
from epiroam.store.index import Block, Index, batch_path, cover
from epiroam.store.provenance import joint_provenance

# Points are packed in grid order, so only a few files are in use at a time.
_OPEN_BATCHES = 64


class Reader:
    def __init__(self, results: Path, model: str, batches: Iterable[str]) -> None:
        self._files = results, model, list(batches)
        self.index = Index(*self._files)
        if self.index.damaged:
            raise Damaged(self.index.damaged[0])
        self.batch = lru_cache(_OPEN_BATCHES)(lambda batch: Batch(batch_path(results, model, batch)))

    def numpy_versions(self) -> list[str]:
        """Those that drew the replicates of a user's model."""
        return joint_provenance(*self._files).numpy

    def unit(self, block: Block) -> Unit:
        return self.batch(block.batch).unit(block.row)

    def replicates(self, key: bytes, count: int) -> list[Unit]:
        """What is stored of replicates 0 to `count - 1`, in order, with each replicate once."""
        units, reached = [], 0
        for block in cover(self.index.blocks(key), count)[0]:
            units.append(trimmed(self.unit(block), max(reached, block.start), min(block.stop, count)))
            reached = block.stop
        return units


def trimmed(unit: Unit, start: int, stop: int) -> Unit:
    values = {name: samples[start - unit.start : stop - unit.start] for name, samples in unit.values.items()}
    return Unit(unit.key, start, stop, values, seconds=unit.seconds * (stop - start) / (unit.stop - unit.start))
