"""What the analysis adds to a study's products."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from epiroam.common.files import replacing
from epiroam.config.study import Study
from epiroam.datasets.contents import Contents
from epiroam.report.answers.analysis import analyse
from epiroam.report.answers.groups import groups_of
from epiroam.report.answers.sentences import describe
from epiroam.report.answers.tables import TABLES, tables_of, write_table


def add_answers(study: Study, dataset: Contents, folder: Path, writing: ExitStack) -> tuple[list[Path], dict[str, Any]]:
    """Give the dataset its groups, and return the paths of the tables and what the report says.

    The tables take their places when `writing` closes without an error. Any that the study no longer has go then.
    """
    tables = tables_of(study)
    writing.push(_removing([folder / name for name in TABLES if name not in tables]))
    if not tables:
        return [], {}
    analysis = analyse(study, dataset, writing.enter_context(tempfile.TemporaryFile(dir=folder)))  # noqa: SIM115
    dataset.groups.update(groups_of(analysis))
    for name, rows in tables.items():
        write_table(rows(analysis), writing.enter_context(replacing(folder / name)))
    return [folder / name for name in tables], describe(analysis, list(tables))


def _removing(paths: list[Path]) -> Callable[..., None]:
    def remove(error: type[BaseException] | None, *_: object) -> None:
        for path in () if error else paths:
            path.unlink(missing_ok=True)

    return remove
