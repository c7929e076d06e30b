"""A tracking file, or a frame, as `Fixes`."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from epiroam.common import limits
from epiroam.common.errors import BadInput
from epiroam.common.tables import Table, open_table
from epiroam.common.values import shown
from epiroam.numerics.arrays import Array
from epiroam.tracks.cells import Cells
from epiroam.tracks.clock import read_times, universal
from epiroam.tracks.fixes import Account, Fixes, tidy
from epiroam.tracks.headings import CALENDAR, Layout, find_layout, plain, recogniser
from epiroam.tracks.options import METRES, Reading, time_zone
from epiroam.tracks.positions import on_globe, read_coordinates
from epiroam.tracks.projection import named_crs, to_degrees, to_plane

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_TITLE_NAMES = ("animalid", "animal", "ctn", "collarid", "deviceid", "productid")


def read_fixes(source: Source, reading: Reading) -> Fixes:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, reading)
    with _no_collection():
        columns, crs, account = _from_file(Path(source).expanduser(), reading)
    return tidy(columns, crs, reading, account)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Millions of short-lived rows would set off the garbage collector again and again, to no end."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def open_tracks(path: Path, reading: Reading, notices: list[str]) -> tuple[Table, Layout]:
    chosen = reading.columns or {}
    sought = "a time and a position; the option columns names headings of your own"
    table = open_table(path, recogniser(chosen), sought, notices, limits.TRACK_BYTES)
    try:
        return table, find_layout(table.header, chosen)
    except ValueError as error:
        raise BadInput(f"{path}:{table.header_line}: {error}") from None


def _from_file(path: Path, reading: Reading) -> tuple[dict[str, Array], str | None, Account]:
    account, notices = Account(str(path)), list[str]()
    table, layout = open_tracks(path, reading, notices)
    account.notes += [notice.replace(str(path), path.name) + "." for notice in notices]
    roles, cells = layout.roles, Cells.of(table, layout.columns)
    account.keep(np.ones(cells.cut, bool), "cut short")
    account.require(len(cells.lines))

    points = read_coordinates(cells, roles, reading.crs)
    kept = account.keep(np.isnan(points[0]), "without a position")
    for unwanted, reason in _marked(cells, layout):
        kept &= account.keep(unwanted & kept, reason)
    account.require(int(kept.sum()))
    animals = _animals(cells, layout, kept, reading, account)
    kept &= account.keep((animals == "") & kept, "without an animal")
    cells, animals, points = cells.only(kept), animals[kept], (points[0][kept], points[1][kept])

    columns = {"animal": animals, "time": read_times(cells, roles, reading, account.notes)}
    degrees, crs = on_globe(cells, roles, points, animals, reading.crs, account.notes)
    columns |= dict(zip(("longitude", "latitude") if degrees else ("x", "y"), degrees or points, strict=True))
    for role in ("error", "dop"):
        if role in roles and ((errors := cells.numbers(roles[role], lenient=True)) > 0).any():
            columns[role] = np.where(errors > 0, errors, np.nan)
            meaning = "metres per axis, unless the fit finds another scale" if role == "error" else "proportion"
            account.notes.append(f"The column {shown(table.header[roles[role]])} gives each fix's error, in {meaning}.")
            break
    kept = account.keep(np.isnan(columns["time"]), "in an hour that a change of the clocks repeats or skips")
    if degrees:
        kept &= account.keep(np.isnan(degrees[0]) & kept, "not on the globe")
    return {key: values[kept] for key, values in columns.items()}, crs, account


def _marked(cells: Cells, layout: Layout) -> Iterator[tuple[Array, str]]:
    roles = layout.roles
    valid = cells.says(roles["valid"], True) if "valid" in roles else np.zeros(len(cells.lines), bool)
    for column in layout.outliers:
        yield cells.says(column, True) & ~valid, "marked as outliers"
    if "visible" in roles:
        yield cells.says(roles["visible"], False), "marked as not visible"
    if "predeployment" in roles:
        yield cells.says(roles["predeployment"], True), "from before deployment"
    for role in ("stamp", "date", "time", *CALENDAR[:4]):
        if role in roles:
            yield cells.missing(roles[role]), "without a time"


def _animals(cells: Cells, layout: Layout, kept: Array, reading: Reading, account: Account) -> Array:
    """Empty where a row names none, as when a tag was on no animal."""
    table, chosen = cells.table, "animal" in (reading.columns or {})
    for rank, column in enumerate(layout.animals):
        names = np.where(cells.missing(column), "", cells.texts[column])
        distinct = len(set(names[kept].tolist()) - {""})
        counts_rows = distinct == kept.sum() > 3 and plain(table.header[column]) in ("id", "identifier", "name")
        if distinct and (chosen or not counts_rows):
            if rank or plain(table.header[column]).startswith(("tag", "collar", "device")):
                account.notes.append(f"Animals are told apart by the column {shown(table.header[column])}.")
            return names
    if not chosen:
        _refuse_unnamed_groups(table, layout)
    titled = {plain(row[0]): row[1] for row in table.title if len(row) > 1 and row[1]}
    name = next((titled[key] for key in _TITLE_NAMES if key in titled), table.path.name.partition(".")[0] or "animal")
    account.notes.append(f"No column names an animal, so all fixes are taken as those of one, {shown(name)}.")
    return np.full(len(kept), name, object)


def _refuse_unnamed_groups(table: Table, layout: Layout) -> None:
    """People put the animal first, under any heading."""
    names = [row[0].strip() for _, row in islice(table.rows(), 200_000)]
    if 0 not in layout.columns and table.header[0] and 2 <= len(set(names) - {""}) <= len(names) / 4:
        raise BadInput(
            f"{table.path}:{table.header_line}: found no column of animals, though {shown(table.header[0])} could be "
            f"one; say with the option columns: {{animal: {table.header[0]}}}, or {{animal: none}} for a single animal"
        )


def _from_frame(frame: pd.DataFrame, reading: Reading) -> Fixes:
    """A frame as `read_tracks` gives it. Its longitude and latitude count only while they agree with x and y."""
    account = Account("the frame", dict(frame.attrs.get("dropped", {})))
    account.notes += [note for note in frame.attrs.get("notes", ()) if not note.startswith("An impossible speed")]
    headings = {name: name for name in frame.columns} | dict(reading.columns or {})
    given = {role: frame[heading] for role, heading in headings.items() if heading in frame.columns}
    if reading.columns and "longitude" in reading.columns:
        given.pop("x", None)
    if "time" not in given or not ({"x", "y"} <= given.keys() or {"longitude", "latitude"} <= given.keys()):
        raise BadInput(
            "the frame needs time, x and y, or time, longitude and latitude; the option columns names other headings"
        )
    try:
        columns = {"time": _frame_times(given["time"], reading)}
        for key in given.keys() & {"x", "y", "longitude", "latitude", "error", "dop"}:
            columns[key] = given[key].to_numpy(float, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise BadInput(f"the frame: {str(error).splitlines()[0]}") from None
    codes, names = pd.factorize(given["animal"]) if "animal" in given else (np.zeros(len(frame), int), ["animal"])
    columns["animal"] = np.array([*map(str, names), ""], object)[codes]
    place = ("x", "y") if {"x", "y"} <= columns.keys() else ("longitude", "latitude")
    kept = account.keep(~np.isfinite(columns[place[0]] + columns[place[1]]), "without a position")
    kept &= account.keep(np.isnan(columns["time"]) & kept, "without a time")
    kept &= account.keep((codes < 0) & kept, "without an animal")
    account.require(int(kept.sum()))
    columns = {key: values[kept] for key, values in columns.items()}
    for key in ("error", "dop"):
        if key in columns and ((errors := columns.pop(key)) > 0).any() and "error" not in columns:
            columns[key] = np.where((errors > 0) & np.isfinite(errors), errors, np.nan)
    return tidy(columns, _settle_place(columns, frame.attrs.get("crs"), reading.crs), reading, account)


def _settle_place(columns: dict[str, Array], own: str | None, chosen: str | None) -> str | None:
    """Leaves in `columns` the coordinates that count, and returns the system for x and y."""
    if not {"x", "y"} <= columns.keys():
        if np.abs(columns["latitude"]).max() > 90:
            raise BadInput("the frame: a latitude is beyond 90 degrees")
        columns.pop("x", None)
        return chosen if chosen and chosen != METRES and named_crs(chosen).is_projected else None
    degrees, plane = [columns.pop(key, None) for key in ("longitude", "latitude")], (columns["x"], columns["y"])
    if chosen and chosen != METRES:
        columns["longitude"], columns["latitude"] = to_degrees(own or chosen, columns.pop("x"), columns.pop("y"))
        return chosen if named_crs(chosen).is_projected else None
    if not own or chosen or degrees[0] is None or degrees[1] is None:
        return None
    if not np.allclose(to_plane(own, degrees[0], degrees[1]), plane, rtol=0, atol=0.01):
        return None
    columns["longitude"], columns["latitude"] = degrees[0], degrees[1]
    return own


def _frame_times(times: pd.Series, reading: Reading) -> Array:
    if pd.api.types.is_numeric_dtype(times):
        raise ValueError("time holds numbers; convert them with pandas.to_datetime")
    if not pd.api.types.is_datetime64_any_dtype(times):
        try:
            times = pd.to_datetime(times, format="ISO8601", utc=not reading.timezone)
        except ValueError:
            raise ValueError("time holds text that is not in ISO form; convert it with pandas.to_datetime") from None
    index = pd.DatetimeIndex(times).as_unit("ms")
    wall = np.where(index.isna(), np.nan, index.asi8)
    return universal(wall, time_zone(reading.timezone)) if index.tz is None and reading.timezone else wall
