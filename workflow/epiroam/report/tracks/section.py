"""What the report and an archive take from a finished fit. It imports nothing heavy."""

import json
from pathlib import Path
from typing import Any

from epiroam.config.tracks import TRACKS
from epiroam.planning.manifests import TracksEntry
from epiroam.planning.receipts import TracksReceipt, read_receipt, required_receipt
from epiroam.planning.tracks import FIT, private_folder

SECTION, WITHHELD = "section.json", "withheld"


def section_of(results: Path, entry: TracksEntry) -> dict[str, Any]:
    """With a `failure`, or if it is `pending` as in a peek, there is nothing more to show."""
    receipt = read_receipt(results, f"{FIT}.{entry.name}", TracksReceipt)
    section = {"name": entry.name, "folder": f"{TRACKS}/{entry.name}/", "failure": "", "pending": receipt is None}
    if receipt is None or receipt.failures:
        return section | {"failure": receipt.failures[0] if receipt else ""}
    return section | json.loads((private_folder(results, entry.name) / SECTION).read_text())


def for_archive(section: dict[str, Any], entry: TracksEntry) -> dict[str, Any]:
    if entry.archive_positions:
        return section
    return section | {"figures": [one for one in section["figures"] if one["part"] != "map"], "withheld": True}


def archived_files(results: Path, entry: TracksEntry) -> dict[str, Path]:
    """By their names in the archive."""
    public, receipt = f"{TRACKS}/{entry.name}", required_receipt(results, f"{FIT}.{entry.name}", TracksReceipt)
    source = results / public if entry.archive_positions else private_folder(results, entry.name) / WITHHELD
    paths = (results / name for name in receipt.files)
    return {f"{public}/{path.relative_to(source).as_posix()}": path for path in paths if path.is_relative_to(source)}


def archived_config(results: Path, entry: TracksEntry) -> dict[str, Any]:
    """The entry of `tracks` that fits an archive's own fixes again."""
    crs = required_receipt(results, f"{FIT}.{entry.name}", TracksReceipt).crs
    given = {key: value for key, value in entry.options.items() if value is not None}
    return {"file": f"{TRACKS}/{entry.name}/fixes.csv", "crs": crs or "metres", "archive_positions": True} | given
