"""Check what a method hands back, and give every NaN in it a reason."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epiroam.modelling.interface import Observable, Result, Samples, Values
from epiroam.modelling.masks import marks, with_masks_marked
from epiroam.numerics.arrays import Array
from epiroam.numerics.statistics import Estimate

_CAUSES = _NAN, _ABSENT, _MASKED, _LONE, _NO_ERROR = (
    "the method gave no number for {}",
    "the method did not return {}",
    "the method masked {}",
    "one replicate gives no standard error of {}",
    "there is no standard error of {}",
)


@dataclass(frozen=True)
class WithGaps(Result):
    """A result whose numbers are sound, with the reason why some are missing."""

    gaps: str = ""


class Expected:
    """The observables that one method owes. Without times, curves are not among them.

    A NaN that the model did not foresee flags its result, unless the model is `vetted` to flag its own doubts.
    """

    def __init__(self, method: str, observables: Sequence[Observable], times: int, vetted: bool) -> None:
        self._method, self._times, self._vetted = method, times, vetted
        self._listed = {observable.name: observable for observable in observables}
        self._owed = [observable.name for observable in observables if times or "time" not in observable.dims]

    def checked(self, outcome: Any) -> Result:
        values, flag = (outcome.values, outcome.flag) if isinstance(outcome, Result) else (outcome, None)
        if type(values) is not dict and not isinstance(values, Mapping):
            raise TypeError(f"method {self._method} must return a dict of values by observable")
        if flag and not isinstance(flag, str):
            raise TypeError(f"the flag of method {self._method} must be text that gives the reason")
        checked: dict[str, Any] = {}
        for name, value in values.items():
            if name not in self._listed:
                raise ValueError(f"method {self._method} returned {name!r}, which it does not list as an observable")
            dims = self._listed[name].dims
            if not dims and isinstance(value, float):
                checked[name] = value
            elif "time" not in dims or self._times:
                array = _real(name, value.value if isinstance(value, Estimate) else value)
                if array.ndim != len(dims) or ("time" in dims and array.shape[dims.index("time")] != self._times):
                    raise ValueError(f"{name} has the shape {array.shape}, which does not fit its dimensions {dims}")
                checked[name] = _real_estimate(name, array, value) if isinstance(value, Estimate) else array
        return Result(checked, flag or None)

    def explained(self, result: Result, samples: Samples | None = None) -> Result:
        """`result` with the reasons for its NaNs and masked replicates. A method's own flag is reason enough."""
        if result.flag:
            return result
        owed = (name for name in self._owed if name in result.values or not self._listed[name].optional)
        odd = [name for name in owed if _is_odd(result.values.get(name))]
        if not odd and not samples:
            return result
        reasons = [*self._nan_reasons(odd, result.values, samples or {}), *self._mask_reasons(samples or {})]
        flags = [text for text, foreseen in reasons if not (foreseen or self._vetted)]
        text = "; ".join(text for text, _ in reasons)
        return Result(result.values, text) if flags else WithGaps(result.values, gaps=text)

    def _nan_reasons(self, odd: list[str], values: Values, samples: Samples) -> Iterator[tuple[str, bool]]:
        """Each reason, and whether the model foresaw it."""
        count = len(next(iter(samples.values()), ()))
        causes: dict[str, list[str]] = {}
        for name in odd:
            cause = _cause(values.get(name), count)
            causes.setdefault(cause if cause == _LONE else self._listed[name].gaps or cause, []).append(name)
        unexplained = causes.pop(_NAN, [])
        for cause, names in causes.items():
            listed = ", ".join(names)
            yield (cause.format(listed), cause == _LONE) if cause in _CAUSES else (f"{listed}: {cause}", True)
        if not unexplained:
            return
        found = {name: np.isnan(drawn) & ~np.asarray(getattr(drawn, "mask", False)) for name, drawn in samples.items()}
        found = {name: np.asarray(where) for name, where in found.items() if np.asarray(where).any()}
        if rest := [name for name in unexplained if name not in found]:
            yield _NAN.format(", ".join(rest)), False
        yield from ((_counted(name, found[name], "NaN"), False) for name in (found if rest else unexplained))

    def _mask_reasons(self, samples: Samples) -> Iterator[tuple[str, bool]]:
        for name, drawn in samples.items():
            if hasattr(drawn, "mask"):
                observable = self._listed.get(name)
                yield _counted(name, drawn.mask, "masked"), bool(observable and (observable.among or observable.gaps))


def _cause(value: Any, replicates: int) -> str:
    if value is None:
        return _ABSENT
    array = np.asarray(value.value if isinstance(value, Estimate) else value)
    if marks(array) is not None:
        return _MASKED
    if np.isnan(array).any():
        return _NAN
    return _LONE if replicates == 1 else _NO_ERROR


def _is_odd(value: Any) -> bool:
    if isinstance(value, float):
        return value != value
    if isinstance(value, Estimate):
        return _is_odd(value.value) or _is_odd(value.stderr)
    return value is None or bool(np.isnan(value).any())


def _counted(name: str, found: Array, what: str) -> str:
    rows = found.reshape(len(found), -1).any(axis=1)
    return f"{name} is {what} in {np.count_nonzero(rows)} of {len(found)} replicates"


def _real(name: str, value: Any) -> Array:
    array = with_masks_marked(value)
    if array.dtype.kind == "c" or (array.dtype.kind == "O" and any(map(np.iscomplexobj, array.flat))):
        raise ValueError(f"{name} is complex; return its real part or its modulus, whichever is meant")
    try:
        return np.asarray(array, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} is not a number or an array of numbers") from None


def _real_estimate(name: str, value: Array, given: Estimate) -> Estimate:
    stderr = _real(f"the standard error of {name}", given.stderr)
    if stderr.shape != value.shape and np.broadcast_shapes(stderr.shape, value.shape) != value.shape:
        raise ValueError(f"the standard error of {name} has the shape {stderr.shape}, and not {value.shape}")
    samples = given.samples
    if samples is not None and (type(samples) is not np.ndarray or samples.dtype.kind not in "biuf"):
        samples = _real(f"a sample of {name}", samples)
    return Estimate(value[()], stderr[()], samples)


def checked_samples(drawn: Any, count: int) -> dict[str, Array]:
    if not isinstance(drawn, Mapping):
        raise TypeError("a simulation must return a dict of samples by name")
    samples = {name: with_masks_marked(values) for name, values in drawn.items()}
    for name, values in samples.items():
        if values.dtype.kind == "c":
            _real(name, values)
        if values.dtype.kind not in "biuf" or values.shape[:1] != (count,) or not str(name).isidentifier():
            raise ValueError(f"the samples {name!r} need a plain name and a row of numbers for each stream")
    return samples
