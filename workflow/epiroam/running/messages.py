"""What a job and its workers tell each other, over pipes and through a few shared numbers."""

import mmap
import os
import pickle
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

_LENGTH_BYTES = 8


class Piece(NamedTuple):
    """Evaluations `start` to `stop - 1` of a task. It ends at its first failure.

    Before `careful_until`, a call takes at most `most` of them. A probe takes only as many as it needs to time them.
    """

    task: int
    start: int
    stop: int
    careful_until: int = 0
    most: int = 1
    is_probe: bool = False


# The kinds of message from a worker, with what follows each.
DONE = 0  # task, start, stop, values, flag, seconds, whether the call was cold, `Pace.together`
SETTLED = 1  # task, the key of a precision rule's record, its count, its flag
FAILED = 2  # the piece's place in its lot, start, stop, reason
PROBED = 3  # the piece's place in its lot, the first evaluation not done
IDLE = 4  # whether work was left
BROKEN = 5  # reason
READ = 6  # a `Provenance` to add to that of all that follows

# The shared numbers. `BEGAN` is 0 between calls, and `PAUSED` is 0 unless Numba is compiling.
PLACE, START, STOP, BEGAN, PAUSED, LEAVE = range(6)


def shared_numbers() -> "memoryview[float]":
    """They outlive a worker's crash, and so tell which evaluation it was."""
    return memoryview(mmap.mmap(-1, 8 * 6)).cast("d")


def call_seconds(shared: "memoryview[float]") -> float:
    """The time that the call in progress has taken, without compiling."""
    paused, began = shared[PAUSED], shared[BEGAN]
    return max(0.0, (paused or time.monotonic()) - began) if began else 0.0


def send(descriptor: int, message: object) -> None:
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    data = len(content).to_bytes(_LENGTH_BYTES, "little") + content
    written = os.write(descriptor, data)
    while written < len(data):
        written += os.write(descriptor, memoryview(data)[written:])


class Inbox:
    """Cuts the bytes of a pipe into messages."""

    def __init__(self) -> None:
        self._held = bytearray()

    def add(self, data: bytes) -> Iterator[Any]:
        held, at = self._held, 0
        held += data
        while (first := at + _LENGTH_BYTES) <= len(held):
            if (last := first + int.from_bytes(held[at:first], "little")) > len(held):
                break
            at = last
            yield pickle.loads(held[first:last])
        del held[:at]
