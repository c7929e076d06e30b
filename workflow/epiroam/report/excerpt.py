"""The small table that the report shows of a study: a few points, with the leading scalars by method."""

from collections import Counter
from typing import Any

import numpy as np

from epiroam.datasets import status
from epiroam.datasets.contents import Contents
from epiroam.modelling import labels
from epiroam.modelling.flags import reason_for
from epiroam.report.digest import with_error
from epiroam.report.variables import position_of, scalar_names, spread_evenly, values_at, varying_inputs

_ROWS = 10
_COLUMNS = 6
_GAPS = {"failed": status.FAILED, "skipped": status.SKIPPED, "pending": status.PENDING}


def excerpt(dataset: Contents) -> dict[str, Any]:
    """A cell has its `text`, its `state`, and the number of the entry in `notes` that gives the reason, or 0."""
    columns: list[tuple[str, int]] = []
    for name in scalar_names(dataset):
        added = [(name, int(method)) for method in np.flatnonzero(~np.isnan(dataset.by_point(name)).all(axis=0))]
        columns += added if not columns or len(columns) + len(added) <= _COLUMNS else []
    if not columns:
        return {}
    usable = np.flatnonzero(~np.isnan(dataset.by_point(columns[0][0])).all(axis=1) | (dataset.points <= _ROWS))
    inputs, methods = varying_inputs(dataset), dataset["method"].values
    notes: list[str] = []
    rows = []
    for point in usable[spread_evenly(len(usable), _ROWS)].tolist():
        position = position_of(dataset, point)
        settings = [labels.value_text(values_at(dataset, name, position).item()) for name in inputs]
        rows.append({"settings": settings, "cells": [_cell(dataset, point, *column, notes) for column in columns]})
    spans = Counter(name for name, _ in columns)
    return {
        "inputs": [labels.quantity(name, dataset[name].attrs) for name in inputs],
        "groups": [{"label": labels.quantity(name, dataset[name].attrs), "span": span} for name, span in spans.items()],
        "methods": [labels.method_name(dataset, methods[method]) for _, method in columns],
        "rows": rows,
        "notes": notes,
    }


def estimate_text(dataset: Contents, name: str, point: int, method: int) -> str:
    """A scalar observable's value, with its error if it has one."""
    error = dataset.by_point(f"{name}_stderr").item(point, method) if f"{name}_stderr" in dataset else None
    return labels.numbers_set(with_error(dataset.by_point(name).item(point, method), error))


def _cell(dataset: Contents, point: int, name: str, method: int, notes: list[str]) -> dict[str, Any]:
    outcome = dataset.by_point("status").item(point, method)
    cell: dict[str, Any] = {"text": estimate_text(dataset, name, point, method), "state": "", "note": 0}
    if reason := reason_for(outcome, dataset[name].attrs):
        cell["state"] = "flagged"
    for state, prefix in _GAPS.items():
        if outcome.startswith(prefix):
            cell, reason = cell | {"text": state, "state": state}, outcome.removeprefix(prefix)
    if reason:
        if (note := f"{cell['state'].capitalize()}: {reason}") not in notes:
            notes.append(note)
        cell["note"] = notes.index(note) + 1
    return cell
