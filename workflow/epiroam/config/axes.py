"""Lists and ranges as values."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from epiroam.common.values import Value
from epiroam.config.places import at
from epiroam.config.schema import Range


def length_of(given: Any) -> int:
    """How many values a value, list or range has, without making them."""
    if isinstance(given, list):
        if not given:
            raise ValueError("the list is empty")
        return len(given)
    if not isinstance(given, dict):
        return 1
    span = Range.model_validate(given)
    return span.count or int((_exact(span.to) - _exact(span.start)) / _exact(span.step) + Decimal("1e-9")) + 1


def values_of(given: Any, read: Callable[[Any], Value], whole: bool = False) -> list[Value]:
    """The canonical values of a value, list or range, in the order given."""
    if isinstance(given, dict):
        return [read(value) for value in _spaced(Range.model_validate(given), length_of(given), whole)]
    if not isinstance(given, list):
        return [read(given)]
    values = []
    for index, value in enumerate(given):
        with at(index):
            values.append(read(value))
    return values


def _exact(value: float | None) -> Decimal:
    return Decimal(repr(value))


def _spaced(span: Range, count: int, whole: bool) -> list[float]:
    if span.spacing == "log":
        values = np.geomspace(span.start, span.to, count)
        return list((np.rint(values) if whole else values).tolist())
    # Decimal arithmetic, so that -0.3 + 3 × 0.1 is 0.
    start, width = _exact(span.start), _exact(span.to) - _exact(span.start)
    if span.step:
        step = _exact(span.step)
        return [float(start + index * step) for index in range(count)]
    return [float(start + index * width / max(count - 1, 1)) for index in range(count)]
