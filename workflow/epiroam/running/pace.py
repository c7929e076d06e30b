"""How many replicates to ask a model for in one call.

Short calls lose little when they are cut off. But some models spend most of a call on work that its replicates share,
such as loading a table or stepping them all as one array. Growing the calls shows which kind a model is.
"""

import math

# A built-in kernel is known to be safe, and gains from long calls.
_CALL_SECONDS, _BUILT_IN_CALL_SECONDS = 0.4, 1.0
_MOST_REPLICATES = 65_536
_MOST_BYTES = 32e6
_GROWTH, _SLOW_GROWTH = 16, 4
# Less shared work than this is not worth a long first call at the next point.
_TELLING_SECONDS = 0.02


class Pace:
    """One method's calls. `together` is the fewest replicates that are worth a call, or None until that is known."""

    def __init__(self, is_built_in: bool, together: int | None, timeout: float | None, bytes_each: float) -> None:
        self._is_built_in, self._timeout = is_built_in, timeout or math.inf
        self._target = min(_BUILT_IN_CALL_SECONDS if is_built_in else _CALL_SECONDS, self._timeout / 4)
        self._most = max(1, int(min(_MOST_REPLICATES, _MOST_BYTES / bytes_each)))
        self.together = 1 if is_built_in else together
        self.size = 1
        # Whether the last call was cheaper by the replicate than the one before, or could not be compared.
        self.is_trying = False
        self._last: tuple[int, float] | None = None

    def begin(self, seconds_each: float) -> None:
        """At a new point."""
        wanted = self._target / seconds_each if self._is_built_in else self.together or 1
        self.size, self._last, self.is_trying = max(1, int(min(wanted, self._most))), None, False

    def note(self, count: int, seconds: float, size_bytes: int, is_cold: bool = False) -> None:
        """A call's time and size. A `cold` one may have paid for imports, which no later call does."""
        seconds = max(seconds, 1e-9)
        self._most = max(1, int(min(_MOST_REPLICATES, _MOST_BYTES * count / max(size_bytes, 1))))
        wanted = min(_GROWTH * count, self._target * count / seconds)
        self.is_trying = False
        if not self._is_built_in:
            wanted = max(wanted, self._worth_a_call(count, seconds))
        self.size = max(1, int(min(wanted, self._most, self._timeout / 2 * count / seconds)))
        self._last = None if is_cold and seconds < self._target else (count, seconds)

    def _worth_a_call(self, count: int, seconds: float) -> int:
        if self._last is None or count <= self._last[0]:
            self.is_trying = self.together is None and self._last is None and seconds > _TELLING_SECONDS
            return 2 * count if self.is_trying else self.together or 1
        fewer, earlier = self._last
        shared = earlier - fewer * max(0.0, (seconds - earlier) / (count - fewer))
        if shared > max(earlier / 2, _TELLING_SECONDS):
            self.together, self.is_trying = count, seconds < 3 * shared
            return _SLOW_GROWTH * count if self.is_trying else count
        if shared < max(earlier / 10, _TELLING_SECONDS) or self.together is None:
            self.together = 1
        return self.together
