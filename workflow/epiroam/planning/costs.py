"""Correct stated costs, and supply unstated ones, from the timings of stored work.

A point's cost is the stated one, times the ratio of measured to stated time at the nearest points that were timed.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median_high
from typing import Any

import numpy as np

from epiroam.numerics.arrays import FloatArray
from epiroam.planning.tasks import Section
from epiroam.store.timings import Timing, read_timings

_NEIGHBOURS = 3
_POINTS_AT_ONCE = 4096
# Distances to more timings than this, in all, are not worth their time.
_MOST_DISTANCES = 20_000_000
# A built-in model's cost is known to follow its parameters, so timings only tell how fast the machine is.
_MACHINES = (0.1, 10.0)
_TELLING_SECONDS = 0.02


def estimate_costs(results: Path, sections: Sequence[Section]) -> dict[str, list[Timing]]:
    """Sets each task's `seconds_each`, and says of each section whether that is known. Returns the timings used."""
    found: dict[str, list[Timing]] = {}
    for model in {section.loaded.model.name for section in sections}:
        subjects = {section.order.subject for section in sections if section.loaded.model.name == model}
        found |= read_timings(results, model, subjects)
    for section in sections:
        timings = found[section.order.subject]
        section.is_known = section.is_stated or bool(timings)
        if tried := [timing.together for timing in timings if timing.together]:
            section.order = replace(section.order, together=median_high(tried))
        if timings:
            for task, ratio in zip(section.tasks, _ratios(section, timings), strict=True):
                task.seconds_each = max(task.stated * ratio, 1e-9)
    return found


def _ratios(section: Section, timings: list[Timing]) -> list[float]:
    tasks = section.tasks
    if section.order.is_built_in and section.is_stated:
        telling = [row for row in timings if row.evaluations * max(row.seconds, row.stated) > _TELLING_SECONDS]
        taken = sum(row.evaluations * row.seconds for row in telling)
        stated = sum(row.evaluations * row.stated for row in telling)
        return [float(np.clip(taken / stated, *_MACHINES)) if telling else 1.0] * len(tasks)
    timings = timings[: max(32, _MOST_DISTANCES // len(tasks))]
    ratios = np.array([timing.seconds / timing.stated for timing in timings])
    is_slight = max(timing.seconds for timing in timings) * sum(task.stop - task.start for task in tasks) < 5
    if is_slight or ratios.max() < 1.2 * ratios.min():
        return [float(ratios.mean())] * len(tasks)
    names = list(section.loaded.model.parameters.model_fields)
    timed = [tuple(timing.values.get(name) for name in names) for timing in timings]
    return nearest_mean(timed, ratios, [task.values for task in tasks]).tolist()


def nearest_mean(known: Sequence[tuple[Any, ...]], values: FloatArray, asked: Sequence[tuple[Any, ...]]) -> FloatArray:
    """At each asked point, the mean of the values at the nearest known ones, weighted by 1/distance²."""
    columns = [place for column in zip(*known, *asked, strict=True) if (place := _placed(column)) is not None]
    means = np.empty(len(asked))
    for first in range(0, len(asked), _POINTS_AT_ONCE):
        part = slice(len(known) + first, len(known) + first + _POINTS_AT_ONCE)
        squares = np.full((min(_POINTS_AT_ONCE, len(asked) - first), len(known)), 1e-12)
        for column in columns:
            # Unlike choices lie a whole number apart, and so count as far as the two ends of a range.
            squares += np.minimum(np.abs(column[part, None] - column[: len(known)]), 1) ** 2
        reach = np.partition(squares, rank := min(_NEIGHBOURS, len(known)) - 1, axis=1)[:, rank, None]
        weights = (squares <= reach) / squares
        means[first : first + _POINTS_AT_ONCE] = weights @ values / weights.sum(axis=1)
    return means


def _placed(column: tuple[Any, ...]) -> FloatArray | None:
    """Numbers by their rank among the distinct values, from 0 to 1, which suits any spacing. Choices by number."""
    distinct = set(column)
    if len(distinct) == 1:
        return None
    if all(isinstance(value, int | float) for value in distinct):
        return np.unique(np.array(column, dtype=float), return_inverse=True)[1] / (len(distinct) - 1)
    numbers = {value: number for number, value in enumerate(distinct)}
    return np.array([numbers[value] for value in column], dtype=float)
