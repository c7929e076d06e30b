"""Lists, ranges and samples as values."""

import math
import warnings
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from epiroam.common.values import Value
from epiroam.config.places import at
from epiroam.config.points import Input
from epiroam.config.schema import Interval, Range, Sample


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


def sampled_columns(sample: Sample, inputs: dict[str, Input]) -> dict[str, list[Value]]:
    """A column for each range. `inputs` has the input that each key of `sample.ranges` names."""
    from scipy.stats import qmc

    engine = qmc.Sobol if sample.design == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties of Sobol")
        shares = engine(len(inputs), rng=np.random.default_rng(sample.seed)).random(sample.count)
    columns = {}
    # Dimensions are dealt out by name, so the order in the config does not move the points.
    for key, column in zip(sorted(inputs, key=lambda key: inputs[key].name), shares.T, strict=True):
        item, interval = inputs[key], sample.ranges[key]
        with at("ranges", key):
            item.read(interval.start), item.read(interval.to)
            columns[item.name] = [item.read(value) for value in _scaled(column, interval, item.type is int)]
    return columns


def _scaled(shares: Any, interval: Interval, whole: bool) -> list[float]:
    low, high = sorted((interval.start, interval.to))
    top = high + 1 if whole else high
    values = low * np.exp(shares * math.log(top / low)) if interval.spacing == "log" else low + shares * (top - low)
    return list(np.clip(np.floor(values) if whole else values, low, high).tolist())
