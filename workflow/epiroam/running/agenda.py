"""What a job has left to do, and what becomes of a piece that fails.

A call of many replicates that fails is made again in ever smaller calls, until the one to blame is alone.
"""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest

from epiroam.planning.jobs import Failed
from epiroam.planning.manifests import BatchManifest
from epiroam.running.messages import Piece
from epiroam.store.index import Block, Index, cover

# A lot must fit the pipe that carries it.
_LOT = 1000
_SPLIT = 256
# A point is given up after this many failed replicates in a row, or in all.
_IN_A_ROW, _IN_ALL = 3, 20
_PROBES = 16
_GOLDEN = (math.sqrt(5) - 1) / 2


class Agenda:
    """`failures` is by key. `stored` has what an earlier attempt at this job saved."""

    def __init__(self, manifest: BatchManifest, stored: Index | None, workers: int, is_pilot: bool) -> None:
        self._manifest, self._workers = manifest, workers
        self.failures: dict[str, Failed] = {}
        self._dropped: set[int] = set()
        self._strikes: Counter[int] = Counter()
        pieces = [Piece(task, row[2], row[3]) for task, row in enumerate(manifest.tasks)]
        if stored:
            pieces = [rest for piece in pieces for rest in self._unstored(piece, stored)]
        if workers > 1:
            pieces = [part for piece in pieces for part in self._split(piece, 4 * workers // len(pieces))]
        self._pieces = deque(self._probes_first(pieces) if is_pilot else pieces)

    def __bool__(self) -> bool:
        return bool(self._pieces)

    def __iter__(self) -> Iterator[Piece]:
        return iter(self._pieces)

    def is_whole(self, task: int) -> bool:
        """Whether a precision rule decides the task's replicates."""
        return self._manifest.methods[self._manifest.tasks[task][0]].precision is not None

    def _unstored(self, piece: Piece, stored: Index) -> Iterable[Piece]:
        if self.is_whole(piece.task):
            return [piece]
        blocks = stored.blocks(bytes.fromhex(self._manifest.tasks[piece.task][1]))
        return (Piece(piece.task, *gap) for gap in cover([*blocks, Block(0, piece.start, "", 0)], piece.stop)[1])

    def _split(self, piece: Piece, count: int) -> Iterable[Piece]:
        if count < 2 or self.is_whole(piece.task):
            return [piece]
        step = math.ceil((piece.stop - piece.start) / count)
        return (
            Piece(piece.task, first, min(first + step, piece.stop)) for first in range(piece.start, piece.stop, step)
        )

    def _probes_first(self, pieces: list[Piece]) -> list[Piece]:
        """Some of each method's points in turn, spread over its grid however few of them there is time for."""
        by_method: dict[int, list[Piece]] = {}
        for piece in pieces:
            by_method.setdefault(self._manifest.tasks[piece.task][0], []).append(piece)
        picked = [
            own if len(own) <= _PROBES else [own[int((0.5 + k * _GOLDEN) % 1 * len(own))] for k in range(_PROBES)]
            for own in by_method.values()
        ]
        probes = dict.fromkeys(piece for piece in chain(*zip_longest(*picked)) if piece)
        return [piece._replace(is_probe=True) for piece in probes] + [piece for piece in pieces if piece not in probes]

    def take_lot(self) -> list[Piece]:
        """With several workers the lots shrink towards the end, so that all finish together."""
        count = len(self._pieces) if self._workers == 1 else math.ceil(len(self._pieces) / (4 * self._workers))
        lot = (self._pieces.popleft() for _ in range(min(count, _LOT)))
        return [piece for piece in lot if piece.task not in self._dropped]

    def put_back(self, pieces: list[Piece]) -> None:
        self._pieces.extendleft(reversed(pieces))

    def put_last(self, piece: Piece, start: int) -> None:
        self._pieces.append(piece._replace(start=start, is_probe=False))

    def drop(self, task: int) -> None:
        self._dropped.add(task)

    def narrow(self, piece: Piece, start: int, stop: int) -> None:
        """Go on from a call of several replicates that failed."""
        self._pieces.appendleft(Piece(piece.task, start, piece.stop, stop, math.ceil((stop - start) / _SPLIT)))

    def fail(self, piece: Piece, replicate: int | None, reason: str) -> None:
        """Note the failure of a replicate or, with None, of the whole point, and go on with the piece's rest."""
        key = self._manifest.tasks[piece.task][1]
        if replicate is None:
            failed = Failed(reason, is_whole=True)
        else:
            failed = Failed(f"replicate {replicate}: {reason}", [replicate], self.is_whole(piece.task))
        self.failures[key] = failed = failed.joined(self.failures.get(key))
        if replicate is not None:
            self._strikes[piece.task] += 1
            in_a_row = all(replicate - back in failed.replicates for back in range(_IN_A_ROW))
            failed.is_whole |= in_a_row or self._strikes[piece.task] >= _IN_ALL
            if not failed.is_whole and replicate + 1 < piece.stop:
                self._pieces.appendleft(piece._replace(start=replicate + 1, is_probe=False))
        if failed.is_whole:
            self.drop(piece.task)
