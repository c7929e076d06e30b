"""`uncertainty.csv`, `sensitivity.csv`, `posterior.csv` and `threshold.csv`."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from epiroam.config.sampling import WEIGHT, WEIGHTS_FILE
from epiroam.config.study import Study
from epiroam.report.answers import sensitivity, threshold, uncertainty
from epiroam.report.answers.analysis import Analysis
from epiroam.report.tables import text_cell
from epiroam.report.variables import inner_dims

# The header, and then the rows.
Rows = Iterator[Sequence[Any]]


def tables_of(study: Study) -> dict[str, Callable[[Analysis], Rows]]:
    """The tables that a study has, by file name."""
    sampling = study.sampling
    wanted = sampling, sampling and sampling.design == "saltelli", sampling and sampling.observed, study.target
    return {name: rows for (name, rows), has in zip(TABLES.items(), wanted, strict=True) if has}


def write_table(rows: Rows, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(",".join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return text_cell(value)
    if isinstance(value, float):
        return "" if value != value else f"{value:.12g}"
    return str(value)


def _header(names: Sequence[str], own: Sequence[str]) -> list[str]:
    """A model's name that the table needs for itself gets a suffix."""
    return [*(f"{name}_value" if name in own else name for name in names), *own]


def _uncertainty(analysis: Analysis) -> Rows:
    cases, dataset = analysis.cases, analysis.cases.dataset
    dims = {name: [] if name in cases.inputs else inner_dims(dataset, name) for name in analysis.uncertainty}
    dims = {name: own for name, own in dims.items() if len(own) < 2}
    along = list(dict.fromkeys(dim for own in dims.values() for dim in own))
    yield _header([*cases.settings[0], *along], ["method", "name", *uncertainty.STATISTICS, "units"])
    for scenario, column, name in product(range(cases.scenarios), range(len(cases.methods)), dims):
        if column in cases.reporting(name):
            start, unit = list(cases.settings[scenario].values()), dataset[name].attrs["units"]
            numbers = [analysis.uncertainty[name][key][scenario, column].tolist() for key in uncertainty.STATISTICS]
            places = dataset[dims[name][0]].values.tolist() if dims[name] else [""]
            for place, *row in zip(places, *numbers, strict=True):
                inner = [place if dim in dims[name] else "" for dim in along]
                yield [*start, *inner, cases.methods[column], name, *row, unit]


def _sensitivity(analysis: Analysis) -> Rows:
    cases = analysis.cases
    yield _header(list(cases.settings[0]), ["method", "observable", "input", *sensitivity.STATISTICS])
    for scenario, (column, method) in product(range(cases.scenarios), enumerate(cases.methods)):
        for name, found in analysis.sensitivity.items():
            numbers = [found[key][scenario, column].tolist() for key in sensitivity.STATISTICS]
            if found["rows"][scenario, column, 0] > 0:
                for row in zip(cases.sampling.factors, *numbers, strict=True):
                    yield [*cases.settings[scenario].values(), method, name, *row]


def _posterior(analysis: Analysis) -> Rows:
    cases = analysis.cases
    drawn = cases.sampling.drawn(cases.study.grid)
    yield _header([*cases.settings[0], *drawn], ["draw", WEIGHT])
    for setting, weights in zip(cases.settings, analysis.weights.posterior.tolist(), strict=True):
        for row in zip(*drawn.values(), range(cases.draws), weights, strict=True):
            yield [*setting.values(), *row]


def _threshold(analysis: Analysis) -> Rows:
    cases, target = analysis.cases, analysis.cases.study.target
    assert target is not None
    others = [name for name in cases.settings[0] if name != target.along]
    yield _header(others, ["method", "observable", "side", "limit", "along", "holds", *threshold.NUMBERS])
    for found in analysis.crossings:
        start = [cases.settings[found.scenarios[0]][name] for name in others]
        asked = [target.observable, target.side, float(target.limit), target.along]
        numbers = [getattr(found, key) for key in threshold.NUMBERS]
        yield [*start, cases.methods[found.method], *asked, found.holds, *numbers]


TABLES = {
    "uncertainty.csv": _uncertainty,
    "sensitivity.csv": _sensitivity,
    WEIGHTS_FILE: _posterior,
    "threshold.csv": _threshold,
}
