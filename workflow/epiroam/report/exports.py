"""The files that a model writes in formats of its own, with a table that says which result each belongs to."""

from contextlib import ExitStack
from pathlib import Path

from epiroam.common.files import remove, replacing
from epiroam.config.study import Study
from epiroam.datasets import status
from epiroam.datasets.contents import Contents
from epiroam.modelling.interface import Export
from epiroam.report.tables import text_cell
from epiroam.report.variables import position_of, varying_inputs

INDEX = "index.csv"


def add_exports(study: Study, dataset: Contents, folder: Path, writing: ExitStack) -> list[Path]:
    """The folders take their places when `writing` closes without an error. Any that the study no longer has go."""
    paths = []
    for export in study.loaded.model.exports:
        target = folder / export.name
        if all(name in dataset for name in export.observables):
            _write(export, study, dataset, writing.enter_context(replacing(target)))
            paths.append(target)
        elif (target / INDEX).exists():
            writing.push(lambda error, value, trace, stale=target: None if error else remove(stale))
    return paths


def _write(export: Export, study: Study, dataset: Contents, folder: Path) -> None:
    folder.mkdir()
    inputs, statuses = varying_inputs(dataset), dataset.by_point("status")
    rows, digits = [["file", *inputs, "method", "status"]], len(str(dataset.points - 1))
    reported = [{item.name for item in study.loaded.reported(method)} for method in study.methods]
    for index, point in enumerate(study.points()):
        values = {name: dataset.by_point(name, range(index, index + 1))[0] for name in export.observables}
        position = position_of(dataset, index)
        place = [dataset[name].values[tuple(position[dim] for dim in dataset[name].dims)] for name in inputs]
        for column, method in enumerate(study.method_names):
            if statuses[index, column].startswith(status.DONE) and reported[column] >= set(export.observables):
                stem = folder.absolute() / (method if dataset.points == 1 else f"{index:0{digits}}-{method}")
                for path in export.write(point, {name: value[column] for name, value in values.items()}, stem):
                    rows.append([path.name, *place, method, statuses[index, column]])
    lines = (",".join(text_cell(cell) if isinstance(cell, str) else str(cell) for cell in row) for row in rows)
    (folder / INDEX).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="")
