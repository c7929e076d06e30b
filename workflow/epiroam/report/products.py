"""What assembling leaves in a study's folder: the dataset, its tables, and its values for the explorer."""

import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epiroam.common.files import replacing
from epiroam.config.study import Study
from epiroam.datasets.assemble import Assembly
from epiroam.datasets.zarr_format import DATASET
from epiroam.datasets.zarr_writer import write_dataset
from epiroam.report.answers.outputs import add_answers
from epiroam.report.digest import digest
from epiroam.report.excerpt import excerpt
from epiroam.report.explorer.values import VALUES, write_values
from epiroam.report.exports import add_exports
from epiroam.report.synopsis import synopsis
from epiroam.report.tables import write_summary
from epiroam.store.reader import Reader

SUMMARY = "summary.csv"


@dataclass(frozen=True)
class Products:
    """`digest` is what the report says of the study, and `seconds` the time that its stored units once took."""

    paths: list[Path]
    digest: dict[str, Any]
    seconds: float


def write_products(
    study: Study,
    reader: Reader,
    failures: Mapping[bytes, str],
    folder: Path,
    *,
    pending: bool = False,
    confirm: Callable[[], object] = lambda: None,
) -> Products:
    """Work that is neither stored nor among the `failures` is an error, unless it may be `pending`.

    The previous dataset and table stay until the new ones are whole, and for good if `confirm` then raises.
    """
    reported = {method.name: [item.name for item in study.loaded.reported(method)] for method in study.methods}
    folder.mkdir(parents=True, exist_ok=True)
    # The system's folder for temporary files may be small, or be memory.
    with tempfile.TemporaryFile(dir=folder) as scratch:
        assembly = Assembly(study, reader, failures, pending, scratch)
        dataset, seconds = assembly.dataset, assembly.seconds
        del assembly
        with ExitStack() as writing:
            own = [folder / name for name in (DATASET, SUMMARY, VALUES)]
            arrays, table, values = (writing.enter_context(replacing(path)) for path in own)
            paths, answers = add_answers(study, dataset, folder, writing)
            paths += add_exports(study, dataset, folder, writing)
            shown = digest(dataset) | {"table": excerpt(dataset), "synopsis": synopsis(dataset)}
            shown |= {"model_description": study.loaded.model.description}
            products = Products([*own, *paths], shown | answers, seconds)
            write_dataset(dataset, arrays)
            write_summary(dataset, reported, table)
            write_values(dataset, reported, values)
            confirm()
    return products
