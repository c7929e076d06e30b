"""From a study's `parameters`, `together`, `cases` and `sample` to its grid."""

from functools import reduce
from pathlib import Path
from typing import Any

from epiroam.common import limits
from epiroam.common.values import Value, shown
from epiroam.config import schema
from epiroam.config.axes import length_of, values_of
from epiroam.config.cases import inline_columns, table_columns
from epiroam.config.document import beside
from epiroam.config.factors import Known
from epiroam.config.grid import LABEL, Columns, Grid, crossed, distinct_rows
from epiroam.config.places import at
from epiroam.config.points import AUTOMATIC, Input, Space
from epiroam.config.samples import resolve_sample, sample_size
from epiroam.config.sampling import Sampling


def resolve_grid(
    study: schema.Study, space: Space, folder: Path, points_so_far: int, notices: list[str], known: Known
) -> tuple[Grid, Sampling | None]:
    with at("cases"):
        listed = _listed_cases(study.cases, space, folder, notices)
    _check_size(study, listed, points_so_far)
    names = [name for name in listed if name in space.inputs]
    fixed: dict[str, Value] = {}
    axes: Columns = {}
    for key, given in study.parameters.items():
        with at("parameters", key):
            item = _claim(space, key, names)
            values = values_of(given, item.read, item.type is int)
            if not isinstance(given, list | dict) or (item.notes.automatic and set(values) == {AUTOMATIC}):
                fixed[item.name] = values[0]
            elif item.notes.automatic and AUTOMATIC in values:
                raise ValueError("an axis needs a number for each value; list automatic and set values under cases")
            else:
                axes[item.name] = sorted(set(values), key=item.choices.index if item.choices else None)
    sets = [listed] if listed else []
    for index, group in enumerate(study.together):
        with at("together", index):
            sets.append(_together(group, space, names))
    sets, sampling = [distinct_rows(columns) for columns in sets], None
    if study.sample:
        with at("sample"):
            drawn, sampling = resolve_sample(study, space, lambda key: _claim(space, key, names), names, known)
            sets.append(drawn)
    with at("parameters"):
        space.check_names(names)
    cases: Columns = reduce(crossed, sets, {})
    labels = [] if LABEL in space.inputs else cases.pop(LABEL, [])
    fixed = space.defaults_beside(names) | {name: value for name, value in fixed.items() if value != AUTOMATIC}
    return Grid(_ordered(fixed, space), _ordered(axes, space), _ordered(cases, space), labels), sampling


def _ordered(by_name: dict[str, Any], space: Space) -> dict[str, Any]:
    return {name: by_name[name] for name in space.inputs if name in by_name}


def _claim(space: Space, key: str, names: list[str]) -> Input:
    names.append(space.name(key))
    space.check_names(names, complete=False)
    return space.inputs[names[-1]]


def _listed_cases(cases: Any, space: Space, folder: Path, notices: list[str]) -> Columns:
    if cases is None:
        return {}
    if isinstance(cases, str):
        columns = table_columns(space, beside(folder, cases), notices)
    elif isinstance(cases, list):
        columns = inline_columns(space, cases)
    else:
        raise ValueError(f"expected a list of cases or the path of a table, not {shown(cases)}")
    names = [name for name in columns if name in space.inputs]
    if not names:
        raise ValueError("the cases set no parameter")
    space.check_names(names, complete=False)
    return columns


def _together(group: dict[str, Any], space: Space, names: list[str]) -> Columns:
    columns = {}
    for key, given in group.items():
        with at(key):
            item = _claim(space, key, names)
            columns[item.name] = values_of(given, item.read, item.type is int)
    return columns


def _check_size(study: schema.Study, listed: Columns, points_so_far: int) -> None:
    """Count the points from the lengths alone."""
    size = len(next(iter(listed.values()))) if listed else 1

    def grow(length: int) -> None:
        nonlocal size
        size *= length
        limits.check(points_so_far + size, limits.POINTS, "grid points")

    for key, given in study.parameters.items():
        with at("parameters", key):
            grow(length_of(given))
    for index, group in enumerate(study.together):
        lengths = {}
        for key, given in group.items():
            with at("together", index, key):
                lengths[key] = length_of(given)
        with at("together", index):
            if len(set(lengths.values())) != 1:
                found = ", ".join(f"{key} has {length}" for key, length in lengths.items()) or "there are none"
                raise ValueError(f"axes that move together need the same number of values, but {found}")
            grow(max(lengths.values()))
    with at("sample", "count"):
        grow(sample_size(study.sample) if study.sample else 1)
