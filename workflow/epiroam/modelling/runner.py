"""Call a model's methods, and check what they hand back."""

import inspect
import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from threadpoolctl import ThreadpoolController

from epiroam.modelling.interface import Derived, Formula, Method, Result, Samples, Simulation
from epiroam.modelling.lazy import Lazy
from epiroam.modelling.masks import with_masks_restored
from epiroam.modelling.parameters import Parameters
from epiroam.modelling.registry import Loaded
from epiroam.modelling.returned import Expected, checked_samples
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.statistics import Estimate
from epiroam.numerics.streams import Streams

if TYPE_CHECKING:
    from epiroam.modelling.randomness import Guard

_NO_TIMES = np.empty(0)
_UNSTATED_SECONDS = 1e-3


class Runner:
    """One method of one model at a study's times."""

    def __init__(self, loaded: Loaded, method: Method, times: Sequence[float]) -> None:
        self.method = method
        self.stored = loaded.stored(method)
        self.times: FloatArray = np.array(times, dtype=float)
        self.times.flags.writeable = False
        # A method is never shown what is not in its key.
        self._keyed_times = _NO_TIMES if "times" in self.stored.ignores else self.times
        self._loaded = loaded
        self._expected = Expected(method.name, loaded.reported(method), len(self.times), loaded.is_built_in)
        # Told the count of replicates before each call of a simulation. `sample` may call it again to check it.
        self.before_call: Callable[[int], None] = lambda count: None

    def skip_reason(self, point: Parameters) -> str | None:
        own = self.method.skip and self.method.skip(point, self.times)
        if own or self.stored is self.method:
            return own
        return self.stored.skip(point, self.times) if self.stored.skip else None

    def refusal(self, point: Parameters) -> str | None:
        return self.stored.refuse(point, self.times) if self.stored.refuse else None

    def seconds(self, point: Parameters) -> float:
        cost = _UNSTATED_SECONDS if self.stored.cost is None else self.stored.cost
        return float(cost(point, self._keyed_times) if callable(cost) else cost)

    def megabytes(self, point: Parameters) -> float:
        memory = self.stored.memory
        return float(memory(point, self._keyed_times) if callable(memory) else memory)

    def one_thread(self) -> AbstractContextManager[Any]:
        """Keep linear algebra to one thread, so that rounding does not depend on the machine's cores."""
        function = self.stored.compute if isinstance(self.stored, Formula) else self.stored.sample
        if isinstance(function := inspect.unwrap(function), Lazy):
            function.function  # noqa: B018 (its libraries must be loaded before they can be limited)
        return _thread_pools("scipy.linalg" in sys.modules, "scipy.special" in sys.modules).limit(limits=1)

    def solve(self, point: Parameters) -> Result:
        assert isinstance(self.method, Formula)
        result = self._expected.checked(self.method.compute(point, self._keyed_times.copy()))
        if any(isinstance(value, Estimate) for value in result.values.values()):
            raise TypeError("a formula has no standard error; report its error as an observable of its own")
        return result

    def completed(self, point: Parameters, result: Result) -> Result:
        """A formula's result, with its `curves` and a reason for any NaN. These are not stored."""
        if len(self.times) and isinstance(self.stored, Formula) and self.stored.curves:
            try:
                with self.one_thread():
                    more = self._expected.checked(self.stored.curves(point, self.times.copy()))
            except Exception as error:
                more = Result({}, f"the curves failed: {failure_reason(error)}")
            result = Result({**result.values, **more.values}, "; ".join(filter(None, (result.flag, more.flag))))
        return self.explained(result)

    def explained(self, result: Result) -> Result:
        return self._expected.explained(result)

    def sample(self, point: Parameters, stream: str, start: int, stop: int) -> dict[str, Array]:
        simulation = self.stored
        assert isinstance(simulation, Simulation)

        def draw(streams: Streams) -> dict[str, Array]:
            self.before_call(len(streams))
            return checked_samples(simulation.sample(point, self._keyed_times.copy(), streams), len(streams))

        if self._loaded.is_built_in:
            return draw(Streams(stream, start, stop))
        return self._guard.sample(draw, stream, start, stop)

    @cached_property
    def _guard(self) -> "Guard":
        from epiroam.modelling.randomness import Guard

        assert isinstance(self.stored, Simulation)
        own = getattr(inspect.unwrap(self.stored.sample), "__globals__", {})
        helpers = self._loaded.home and self._loaded.home.helpers
        timings = [observable.name for observable in self._loaded.model.observables if observable.diagnostic]
        return Guard(lambda: [own, *(helpers.namespaces if helpers else ())], timings)

    def summarise(self, point: Parameters, samples: Samples) -> Result:
        assert not isinstance(self.method, Formula)
        function = self.method.compute if isinstance(self.method, Derived) else self.method.summarise
        if not self._loaded.is_built_in:
            samples = {name: with_masks_restored(values) for name, values in samples.items()}
        return self._expected.explained(self._expected.checked(function(point, self.times.copy(), samples)), samples)


def join_samples(blocks: Sequence[Samples]) -> dict[str, Array]:
    """Consecutive blocks of replicates as one. Blocks that an earlier release stored may lack some of the arrays."""
    shared = [name for name in blocks[0] if all(name in block for block in blocks)]
    return {name: np.concatenate([block[name] for block in blocks]) for name in shared}


def failure_reason(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:500]


@cache
def _thread_pools(*loaded: bool) -> ThreadpoolController:
    """Finding the pools takes milliseconds, so it is redone only when SciPy may have brought its own."""
    return ThreadpoolController()
