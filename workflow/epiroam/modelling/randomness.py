"""Catch a user's simulation whose replicates vary by something other than their streams.

The proof is a replicate that comes out differently when it is run again. That costs time, so it is sought only upon a
sign that costs none: a stream was not drawn from, another generator moved, or an outside program ran.
"""

import contextlib
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiroam.modelling import audit
from epiroam.numerics.arrays import Array
from epiroam.numerics.streams import Streams

Rows = dict[str, Array]
Draw = Callable[[Streams], Rows]

_UNDRAWN, _OTHER_GENERATOR, _PROGRAM = "undrawn", "other generator", "program"
# Outcomes such as yes and no often agree by chance, so up to this many replicates of a point are repeated.
_REPEATS = 32
# Repeats may take this long in a process, and this share of its time beyond that.
_ALLOWANCE_SECONDS = 0.25
_SHARE = 0.02
# A slow model is repeated once all the same, at a replicate's number that is the lower, the graver the signs. That
# bounds the waste however the replicates are split among jobs.
_SLOW_UNDRAWN, _SLOW_DRAWN = 1, 4
# A vectorised sum may round differently for another number of rows.
_TOLERANCE = 1e-6


class StrayRandomness(ValueError):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"{name} varies by something other than the replicate's own stream. Draw each replicate from its generator "
            "in `streams` (for rng in streams: rng.random()), or seed any other generator or program from that one"
        )


class _Watched(Streams):
    """Streams that can tell whether the last of them was used."""

    def __init__(self, label: str, start: int, stop: int) -> None:
        super().__init__(label, start, stop)
        self._given_out = False
        self._last: list[tuple[Any, Any]] = []

    def __iter__(self) -> Iterator[np.random.Generator]:
        *others, last = super().states
        for state in others:
            yield np.random.Generator(np.random.PCG64(state))
        bits = np.random.PCG64(last)
        self._last.append((bits, bits.state))
        yield np.random.Generator(bits)

    @property
    def states(self) -> NDArray[np.uint64]:
        self._given_out = True
        return super().states

    @property
    def drawn(self) -> bool:
        return self._given_out or any(
            bits.state != state or bits.seed_seq.n_children_spawned for bits, state in self._last
        )


class Guard:
    """Watches one simulation. `namespaces` gives the globals of its modules; `exempt` samples may be timings."""

    def __init__(self, namespaces: Callable[[], list[dict[str, Any]]], exempt: Collection[str]) -> None:
        self._namespaces, self._exempt = namespaces, exempt
        self._repeated: Counter[frozenset[str]] = Counter()
        self._caught: dict[str, str] = {}
        self._undrawn: tuple[str, Rows] = ("", {})
        self._label, self._repeated_here = "", 0
        self._uses_copies = False
        self._credit = _ALLOWANCE_SECONDS
        _count_fresh_seeds()

    def sample(self, draw: Draw, label: str, start: int, stop: int) -> Rows:
        if label in self._caught:
            raise StrayRandomness(self._caught[label])
        if label != self._label:
            self._label, self._repeated_here = label, 0
        streams, launches, before = _Watched(label, start, stop), audit.launches(), self._other_generators()
        began = time.perf_counter()
        samples = draw(streams)
        seconds = time.perf_counter() - began
        self._credit += _SHARE * seconds
        seen = {
            _UNDRAWN: not (streams.drawn or self._uses_copies),
            _OTHER_GENERATOR: self._other_generators() != before,
            _PROGRAM: audit.launches() != launches,
        }
        signs, replicates = frozenset(sign for sign, shown in seen.items() if shown), range(start, stop)
        name = self._varying(draw, samples, replicates) if _UNDRAWN in signs else None
        signs -= {_UNDRAWN} if self._uses_copies else set()
        if signs and not name and (count := self._due(signs, replicates, seconds / len(replicates))):
            began = time.perf_counter()
            name = self._stray(draw, samples, replicates[-count:], _UNDRAWN in signs)
            self._credit -= time.perf_counter() - began
            self._repeated[signs] += count
            self._repeated_here += count
        if name:
            self._caught[label] = name
            raise StrayRandomness(name)
        return samples

    def _varying(self, draw: Draw, samples: Rows, replicates: range) -> str | None:
        """Replicates that drew nothing must be alike, unless the model draws from copies, as in other processes."""
        if self._undrawn[0] != self._label:
            self._undrawn = self._label, _row(samples, 0)
        first = self._undrawn[1]
        if not self._differing(first, samples):
            return None
        odd = next((row for row in range(len(replicates)) if self._differing(first, _row(samples, row))), 0)
        name = self._differing(_row(samples, odd), draw(Streams(self._label, replicates[odd], replicates[odd] + 1)))
        self._uses_copies = not name
        return name

    def _due(self, signs: frozenset[str], replicates: range, seconds: float) -> int:
        """How many of these replicates, of so many seconds each, to run again."""
        wanted = min(_REPEATS - self._repeated_here, len(replicates))
        affordable = int(max(self._credit, 0) / max(seconds, 1e-9))
        chosen = _SLOW_DRAWN if _UNDRAWN not in signs else 0 if _OTHER_GENERATOR in signs else _SLOW_UNDRAWN
        is_new = not self._repeated[signs] and chosen in replicates
        return min(wanted, max(affordable, int(is_new or bool(self._caught))))

    def _stray(self, draw: Draw, samples: Rows, replicates: range, undrawn: bool) -> str | None:
        """The name of a sample that the last of the `replicates` do not give again."""
        count = len(replicates)
        last = {name: rows[-count:] for name, rows in samples.items()}
        if undrawn and count == 1:
            # A generator that is seeded anew in each call repeats a lone replicate. It shows as the second of two,
            # unless the simulation is written for one alone.
            with contextlib.suppress(Exception):
                both = range(replicates.start, replicates.stop + 1)
                pair = draw(Streams(self._label, both.start, both.stop))
                return self._differing(last, _row(pair, 0)) or self._varying(draw, pair, both)
        return self._differing(last, draw(Streams(self._label, replicates.start, replicates.stop)))

    def _differing(self, first: Rows, second: Rows) -> str | None:
        for name in (name for name in first if name not in self._exempt):
            if name not in second or second[name].shape[1:] != first[name].shape[1:]:
                return name
            ours, theirs = first[name].astype(float), second[name].astype(float)
            floor = _TOLERANCE**2 * np.abs(ours[np.isfinite(ours)]).max(initial=0)
            if not np.allclose(ours, theirs, _TOLERANCE, floor, equal_nan=True):
                return name
        return None

    def _other_generators(self) -> list[Any]:
        """Something that changes when a global generator is drawn from, or a new one is seeded by the system."""
        found: list[Any] = [np.random.mtrand._rand, random]
        for namespace in self._namespaces():
            found += [value for value in list(namespace.values()) if issubclass(type(value), _GENERATORS)]
        states = [_fresh_seeds, *map(_state_of, found)]
        if compiled := sys.modules.get("numba._helperlib"):
            pointers = compiled.rnd_get_np_state_ptr(), compiled.rnd_get_py_state_ptr()
            states += map(compiled.rnd_get_state, pointers)
        return states


_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_fresh_seeds = 0


def _row(samples: Rows, row: int) -> Rows:
    return {name: rows[row : row + 1].copy() for name, rows in samples.items()}


def _state_of(generator: Any) -> Any:
    if isinstance(generator, random.SystemRandom):
        return object()
    if isinstance(generator, ModuleType | random.Random):
        return generator.getstate()
    if isinstance(generator, np.random.RandomState):
        return _flat(generator.get_state(legacy=False))
    return _flat(getattr(generator, "bit_generator", generator).state)


def _flat(state: Any) -> Any:
    if isinstance(state, dict):
        return [_flat(value) for value in state.values()]
    return state.tobytes() if isinstance(state, np.ndarray) else state


def _count_fresh_seeds() -> None:
    """`default_rng()` takes its seed from this function, and raises no audit event."""
    module: Any = np.random.bit_generator
    original = getattr(module, "randbits", None)
    if original is None or original.__module__ == __name__:
        return

    def randbits(count: int) -> int:
        global _fresh_seeds
        _fresh_seeds += 1
        return int(original(count))

    module.randbits = randbits
