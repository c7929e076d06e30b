"""Call a model's methods, and check what they hand back."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from epiroam.modelling.interface import Derived, Formula, Method, Result, Samples, Simulation
from epiroam.modelling.lazy import Lazy
from epiroam.modelling.parameters import Parameters
from epiroam.modelling.registry import Loaded
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.statistics import Estimate
from epiroam.numerics.streams import Streams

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
        self._dims = {observable.name: observable.dims for observable in loaded.reported(method)}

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
        if isinstance(function, Lazy):
            function.function  # noqa: B018 (its libraries must be loaded before they can be limited)
        return _thread_pools("scipy.linalg" in sys.modules, "scipy.special" in sys.modules).limit(limits=1)

    def solve(self, point: Parameters) -> Result:
        assert isinstance(self.method, Formula)
        result = self._checked(self.method.compute(point, self._keyed_times.copy()))
        if any(isinstance(value, Estimate) for value in result.values.values()):
            raise TypeError("a formula has no standard error; report its error as an observable of its own")
        return result

    def sample(self, point: Parameters, stream: str, start: int, stop: int) -> dict[str, Array]:
        assert isinstance(self.stored, Simulation)
        drawn = self.stored.sample(point, self._keyed_times.copy(), Streams(stream, start, stop))
        samples = {name: np.asarray(values) for name, values in drawn.items()}
        for name, values in samples.items():
            if values.dtype.kind not in "biuf" or values.shape[:1] != (stop - start,) or not name.isidentifier():
                raise ValueError(f"the samples {name!r} need a plain name and a row of numbers for each stream")
        return samples

    def summarise(self, point: Parameters, samples: Samples) -> Result:
        assert not isinstance(self.method, Formula)
        function = self.method.compute if isinstance(self.method, Derived) else self.method.summarise
        return self._checked(function(point, self.times.copy(), samples))

    def _checked(self, outcome: Any) -> Result:
        values, flag = (outcome.values, outcome.flag) if isinstance(outcome, Result) else (outcome, None)
        if type(values) is not dict and not isinstance(values, Mapping):
            raise TypeError(f"method {self.method.name} must return a dict of values by observable")
        checked: dict[str, Any] = {}
        for name, value in values.items():
            dims = self._dims.get(name)
            if dims is None:
                raise ValueError(
                    f"method {self.method.name} returned {name!r}, which it does not list as an observable"
                )
            if not dims and isinstance(value, float):
                checked[name] = value
            elif "time" not in dims or len(self.times):
                array = np.asarray(value.value if isinstance(value, Estimate) else value, dtype=float)
                if array.ndim != len(dims) or ("time" in dims and array.shape[dims.index("time")] != len(self.times)):
                    raise ValueError(f"{name} has the shape {array.shape}, which does not fit its dimensions {dims}")
                checked[name] = value if isinstance(value, Estimate) else array
        return Result(checked, flag)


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
