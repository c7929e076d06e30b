"""Which units the store holds, and where."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from epiroam.store.container import SUFFIX, Damaged, open_sealed, read_index


class Block(NamedTuple):
    """Replicates `start` to `stop - 1` of a key (0 and 1 for a deterministic unit), in a row of a batch file."""

    start: int
    stop: int
    batch: str
    row: int


def store_folder(results: Path) -> Path:
    return results / "_store"


def batch_path(results: Path, model: str, batch: str) -> Path:
    return store_folder(results) / model / f"{batch}{SUFFIX}"


def stored_batches(results: Path, model: str) -> list[str]:
    return sorted(path.name.removesuffix(SUFFIX) for path in (store_folder(results) / model).glob(f"[!.]*{SUFFIX}"))


class Index:
    """The units in some batch files of one model. Every file is checked against its checksum."""

    def __init__(self, results: Path, model: str, batches: Iterable[str]) -> None:
        self.damaged: list[Path] = []
        self._blocks: dict[bytes, tuple[Block, ...]] = {}
        for batch in batches:
            path = batch_path(results, model, batch)
            try:
                with open_sealed(path) as archive:
                    rows = read_index(archive).tolist()
            except Damaged:
                self.damaged.append(path)
                continue
            except FileNotFoundError:
                continue
            for row, (key, start, stop) in enumerate(rows):
                self._blocks[key] = (*self._blocks.get(key, ()), Block(start, stop, batch, row))

    def blocks(self, key: bytes) -> tuple[Block, ...]:
        return self._blocks.get(key, ())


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
