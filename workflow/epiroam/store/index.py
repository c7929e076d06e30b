"""Which units the store holds, and where."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epiroam.store.container import SUFFIX, Damaged, index_of

# A job joins its files when it ends, so one that was listed may have gone by the time that it is opened.
_LISTINGS = 5

# Whether a batch's work may be used.
Admits = Callable[[str], bool]


class Block(NamedTuple):
    """Replicates `start` to `stop - 1` of a key (0 and 1 for a deterministic unit), in a row of a batch file."""

    start: int
    stop: int
    batch: str
    row: int


def store_folder(results: Path) -> Path:
    return results / "_store"


def batch_path(results: Path, model: str, batch: str) -> Path:
    return results.joinpath("_store", model, batch + SUFFIX)


def stored_batches(results: Path, model: str) -> list[str]:
    try:
        names = os.listdir(store_folder(results) / model)
    except (FileNotFoundError, NotADirectoryError):
        return []
    return sorted(name.removesuffix(SUFFIX) for name in names if name.endswith(SUFFIX) and name[0] != ".")


def batches_of(results: Path, model: str, starts: Collection[str]) -> list[str]:
    """The files that some jobs wrote. Each is named `<start>-<something unique>`, and is never written again."""
    return [batch for batch in stored_batches(results, model) if batch.partition("-")[0] in starts]


def set_aside(path: Path) -> None:
    with suppress(FileNotFoundError):
        path.replace(path.with_name(f"{path.name}.damaged"))


class Index:
    """The units in some batch files of one model or, given `keys`, those of them that have these keys.

    Only the files' indexes are read, so damage elsewhere in a large file shows when that is read.
    """

    def __init__(
        self,
        results: Path,
        model: str,
        batches: Iterable[str],
        keys: Collection[bytes] | None = None,
        admits: Admits | None = None,
    ) -> None:
        self.damaged: list[Path] = []
        self.has_lost_a_file = False
        self._blocks: dict[bytes, tuple[Block, ...]] = {}
        blocks, wanted = self._blocks, None
        for batch in batches:
            path = batch_path(results, model, batch)
            try:
                rows = index_of(path)
            except Damaged:
                self.damaged.append(path)
                continue
            except FileNotFoundError:
                self.has_lost_a_file = True
                continue
            numbers: Iterable[int] = range(len(rows))
            if keys is not None:
                if wanted is None:
                    # A key's first word is enough to pass over nearly all others. The last entry ends each search.
                    wanted = np.sort(np.frombuffer(b"".join(keys) + b"\xff" * 16, "<u8")[::2])
                words = rows.view("<u8")[::4]
                found = np.flatnonzero(wanted[wanted.searchsorted(words)] == words)
                rows, numbers = rows[found], found.tolist()
            if admits and len(rows) and not admits(batch):
                continue
            for row, (key, start, stop) in zip(numbers, rows.tolist(), strict=True):
                blocks[key] = (*blocks.get(key, ()), Block(start, stop, batch, row))

    def blocks(self, key: bytes) -> tuple[Block, ...]:
        return self._blocks.get(key, ())


def survey_index(
    results: Path, model: str, keys: Collection[bytes], damaged: Collection[Path] = (), admits: Admits | None = None
) -> Index:
    """Of all the model's files, but for those known to be `damaged`, also while jobs are writing."""
    for _ in range(_LISTINGS):
        batches = stored_batches(results, model)
        known = {batch for batch in batches if damaged and batch_path(results, model, batch) in damaged}
        index = Index(results, model, (batch for batch in batches if batch not in known), keys, admits)
        if not index.has_lost_a_file:
            break
    index.damaged += [batch_path(results, model, batch) for batch in sorted(known)]
    return index


def cover(blocks: Sequence[Block], count: int) -> tuple[list[Block], list[tuple[int, int]]]:
    """The blocks that supply replicates 0 to `count - 1`, in order, and the gaps that they leave."""
    used, gaps, reached = [], [], 0
    for block in sorted(blocks, key=lambda block: (block.start, -block.stop)) if len(blocks) > 1 else blocks:
        if block.start >= count or reached >= count:
            break
        if block.stop > reached:
            if block.start > reached:
                gaps.append((reached, block.start))
            used.append(block)
            reached = block.stop
    if reached < count:
        gaps.append((reached, count))
    return used, gaps
