"""How long stored work took. Each batch file notes a sample of its points, by method."""

import json
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from epiroam.store.index import batch_path, stored_batches

NOTE = "timings"
_MOST_FILES = 400
_MOST_TIMINGS = 512


class Timing(NamedTuple):
    """The wall `seconds`, without compiling, of each of some `evaluations` at a point, and what the model `stated`.

    `together` is the fewest replicates that were found to be worth a call, or 0 if that was not found out.
    """

    values: dict[str, Any]
    evaluations: int
    seconds: float
    stated: float
    together: int


def read_timings(results: Path, model: str, subjects: Iterable[str]) -> dict[str, list[Timing]]:
    """The latest timings of these methods. They steer packing alone, so a file that does not open is passed over."""
    found: dict[str, list[Timing]] = {subject: [] for subject in subjects}
    dated = []
    for batch in stored_batches(results, model):
        with suppress(OSError):
            path = batch_path(results, model, batch)
            dated.append((path.stat().st_mtime, path))
    for _, path in sorted(dated, reverse=True)[:_MOST_FILES]:
        with suppress(Exception), zipfile.ZipFile(path) as archive:
            for subject, rows in json.loads(archive.read(".zattrs")).get(NOTE, {}).items():
                if subject in found and len(found[subject]) < _MOST_TIMINGS:
                    found[subject] += [Timing(*row) for row in rows]
        if all(len(timings) >= _MOST_TIMINGS for timings in found.values()):
            break
    return found
