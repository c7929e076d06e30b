"""The files of a set of tracks, and what its section of the report shows."""

import base64
import math
import shutil
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from epiroam.common.files import remove, replacing, write_whole
from epiroam.datasets.contents import Contents
from epiroam.datasets.zarr_format import DATASET
from epiroam.datasets.zarr_writer import write_dataset
from epiroam.report.figures.saving import for_page, new_figure, rendered, styled, write_figure
from epiroam.report.tables import text_cell
from epiroam.report.tracks import wording
from epiroam.report.tracks.figures import pictures
from epiroam.tracks.analysis import Analysis
from epiroam.tracks.dataset import to_dataset
from epiroam.tracks.typical import TYPICAL

FIGURES, FIXES, PROJECTION = "figures", "fixes.csv", "homes.prj"
_DATA = ("fits.csv", "homes.csv", "pairs.csv", DATASET)
# Everything that `write_tracks` may leave in its folder.
FILES = (*_DATA, TYPICAL, FIGURES, FIXES, PROJECTION)


def write_tracks(analysis: Analysis, name: str, style: dict[str, Any], folder: Path, fixes: bool) -> dict[str, Any]:
    """Writes `FILES`, with the cleaned `fixes` only if they are wanted, and returns the report's section."""
    _write_data(analysis, to_dataset(analysis, pairs=True), folder)
    remove(folder / PROJECTION)
    if analysis.fixes.crs:
        write_whole(folder / PROJECTION, pyproj.CRS(analysis.fixes.crs).to_wkt().encode())
    remove(folder / FIXES)
    if fixes:
        frame = analysis.fixes.to_frame()
        frame["animal"] = frame["animal"].map({name: text_cell(name) for name in analysis.fits})
        frame["time"] = np.datetime_as_string(analysis.fixes.columns["time"].astype("datetime64[ms]"), timezone="UTC")
        _write_table({key: frame[key].tolist() for key in frame}, folder / FIXES, spelt=("animal",))
    with replacing(folder / FIGURES) as fresh:
        fresh.mkdir()
        figures = _write_figures(analysis, style, fresh)
    sentence = wording.synopsis(analysis)
    return {
        "name": name,
        "synopsis": sentence,
        "warnings": analysis.warnings,
        "answers": [sentence, *(f"Warning: {warning}" for warning in analysis.warnings)],
        "reading": wording.reading(analysis),
        "animals": wording.animals_table(analysis),
        "typical": wording.typical_table(analysis),
        "pairs": wording.pairs_table(analysis)
        if sum(bool(fit.process) for fit in analysis.fits.values()) > 1
        else None,
        "figures": figures,
        "files": [*_DATA, *[FIXES] * fixes],
        "withheld": False,
    }


def write_withheld(analysis: Analysis, written: Path, folder: Path) -> None:
    """A copy of `written` from which no place can be found: no map, no `crs`, and homes shifted."""
    dataset = to_dataset(analysis, pairs=True).assign_attrs(crs="withheld")
    for axis in ("home_x", "home_y"):
        homes = dataset[axis].values[np.isfinite(dataset[axis].values)]
        for key in (axis, f"{axis}_low", f"{axis}_high"):
            dataset[key] = dataset[key].copy(data=dataset[key].values - (homes.mean() if homes.size else 0))
    _write_data(analysis, dataset, folder)
    with replacing(folder / FIGURES) as fresh:
        shutil.copytree(written / FIGURES, fresh, ignore=shutil.ignore_patterns("map.*"))


def _write_data(analysis: Analysis, dataset: xr.Dataset, folder: Path) -> None:
    with replacing(folder / DATASET) as fresh:
        write_dataset(Contents.of(dataset), fresh)
    with replacing(folder / TYPICAL) as fresh:
        analysis.typical.save(fresh)
    fits, pairs = along(dataset, "animal"), along(dataset, "pair")
    _write_table(fits, folder / "fits.csv")
    _write_table(pairs, folder / "pairs.csv")
    rows = [(index, fit) for index, fit in enumerate(analysis.fits.values()) if fit.process]
    homes = {key: [fits[key][index] for index, _ in rows] for key in ("animal", "home_x", "home_y")}
    for key in ("diffusion", "attraction"):
        homes[key] = [fit[key] if fit.has_movement else math.nan for _, fit in rows]
    _write_table(homes, folder / "homes.csv")


def along(dataset: xr.Dataset, dim: str) -> dict[str, list[Any]]:
    names = (*dataset.coords, *dataset.data_vars)
    return {str(name): dataset[name].values.tolist() for name in names if dataset[name].dims == (dim,)}


def _write_table(columns: Mapping[str, list[Any]], path: Path, spelt: Iterable[str] = ()) -> None:
    def cell(value: Any) -> str:
        return text_cell(value) if isinstance(value, str) else "" if value != value else repr(value)

    cells = [values if key in spelt else map(cell, values) for key, values in columns.items()]
    lines = [",".join(columns), *map(",".join, zip(*cells, strict=True)), ""]
    write_whole(path, "\n".join(lines).encode())


def _write_figures(analysis: Analysis, style: dict[str, Any], folder: Path) -> list[dict[str, Any]]:
    drawn = []
    with styled(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for name, part, draw in pictures(analysis):
            figure = new_figure()
            caption = draw(figure, analysis)
            preview, files = rendered(figure, style)
            write_figure(files, folder, name)
            image = base64.b64encode(preview).decode()
            drawn.append({"name": name, "part": part, "caption": caption, "image": image} | for_page(figure, preview))
    return drawn
