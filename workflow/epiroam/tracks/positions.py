"""The positions of a tracking file: as longitude and latitude wherever the file or an option ties them to the globe."""

import re

import numpy as np

from epiroam.common.errors import BadInput
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.tracks.cells import Cells
from epiroam.tracks.options import METRES, BadOption
from epiroam.tracks.projection import Points, named_crs, to_degrees, utm_crs

# What receivers and people write for no fix.
_NO_FIX = (0, -999, 999, -9999, 9999, -99999)


def read_coordinates(cells: Cells, roles: dict[str, int], crs: str | None) -> Points:
    """As the file has them, with NaN where there is no fix."""
    degrees = "longitude" in roles
    names = ("longitude", "latitude") if degrees else ("x", "y")
    angles = degrees or (crs not in (None, METRES) and named_crs(str(crs)).is_geographic)
    first, second = (cells.numbers(roles[name], angles) for name in names)
    blank = (first == second) & np.isin(first, _NO_FIX)
    if not degrees and not blank.all() and np.isfinite(first + second)[~blank].any():
        # On a plot whose corner is the origin, these are places like any other.
        others = np.column_stack([first, second])[~blank]
        middle, spread = np.nanmedian(others, axis=0), np.nanmax(np.nanstd(others, axis=0))
        blank &= np.hypot(first - middle[0], second - middle[1]) > 10 * spread
    blank |= np.isnan(first + second)
    return np.where(blank, np.nan, first), np.where(blank, np.nan, second)


def on_globe(
    cells: Cells, roles: dict[str, int], points: Points, animals: Array, crs: str | None, notes: list[str]
) -> tuple[Points | None, str | None]:
    """Longitude and latitude, which are NaN where a cell is out of range, and the system to give metres in."""
    place = f"{cells.table.path}:{cells.table.header_line}"
    if "longitude" in roles:
        if crs == METRES:
            raise BadOption("crs", "the file has longitude and latitude; to read metres, name x and y in columns")
        if crs and named_crs(crs).is_geographic:
            return _in_range(cells, roles["latitude"], to_degrees(crs, *points)), None
        return _in_range(cells, roles["latitude"], points), crs
    if crs == METRES:
        return None, None
    if "zone" in roles and (not crs or named_crs(crs).utm_zone) and not cells.missing(roles["zone"]).all():
        zones = cells.texts[roles["zone"]]
        systems = np.array(cells.each(roles["zone"], lambda zone: utm_crs(zone, points[1][zones == zone], crs)))
        degrees = np.empty((2, len(systems)))
        names, counts = np.unique(systems, return_counts=True)
        for name in names.tolist():
            degrees[:, systems == name] = to_degrees(name, points[0][systems == name], points[1][systems == name])
        if not crs:
            notes.append(f"The UTM zones are read as {', '.join(names)}. The option crs gives another system.")
        return _in_range(cells, roles["y"], (degrees[0], degrees[1])), crs or str(names[counts.argmax()])
    if crs:
        return _in_range(cells, roles["y"], to_degrees(crs, *points)), None if named_crs(crs).is_geographic else crs
    heading = cells.table.header[roles["x"]]
    if not re.search(r"[\W_](m|metres|meters)\W*$", heading.lower()) and _could_be_degrees(points, animals):
        raise BadInput(
            f"{place}: {heading} and {cells.table.header[roles['y']]} could be degrees or metres; "
            f"say with the option crs: EPSG:4326 for longitude and latitude, or {METRES}"
        )
    return None, None


def _could_be_degrees(points: Points, animals: Array) -> bool:
    if np.abs(points).max() > 360 or np.abs(points).max(axis=1).min() > 90:
        return False
    own = (np.array(points)[:, animals == name] for name in dict.fromkeys(animals[:: max(1, len(animals) // 50)]))
    return bool(np.median([np.hypot(*part.std(axis=1)) for part in own]) < 5)


def _in_range(cells: Cells, column: int, degrees: Points) -> Points:
    longitude, latitude = degrees
    wrong = ~((np.abs(latitude) <= 90) & (longitude >= -180) & (longitude <= 360))
    if wrong.mean() > 0.5:
        cause = (
            "most positions are not on the globe. If the columns are swapped or hold metres, "
            "say so with the options columns and crs"
        )
        raise cells.refusal(column, int(wrong.argmax()), cause)
    folded: FloatArray = np.where(longitude > 180, longitude - 360, longitude)
    return np.where(wrong, np.nan, folded), np.where(wrong, np.nan, latitude)
