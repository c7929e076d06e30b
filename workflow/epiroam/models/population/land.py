"""A landscape with open edges, from a habitat raster or from a table of homes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from epiroam.common.columns import read_numbers
from epiroam.common.errors import BadInput
from epiroam.models import File
from epiroam.models.population.rasters import Frame, Raster, checked_unit, read_raster
from epiroam.numerics.arrays import FloatArray

MOVEMENT_COLUMNS = ("diffusion", "attraction")
_MARGIN = 0.05
_NEIGHBOURS = 5
_SAMPLED_HOMES = 2000


@dataclass(frozen=True, eq=False)
class Land:
    """`frame` covers it, and `span` is the least and the greatest x at which a home can be.

    A habitat has an `area`, the integral of its values, and a `crowding`, the value about the average home. A table
    has its `columns`, in which an empty cell is NaN, their `medians`, and the `density` about its typical home.
    """

    frame: Frame
    span: tuple[float, float]
    habitat: Raster | None = None
    area: float = 0.0
    crowding: float = 1.0
    columns: Mapping[str, FloatArray] = field(default_factory=dict)
    medians: Mapping[str, float] = field(default_factory=dict)
    density: float = 0.0


def land_of(values: Mapping[str, Any]) -> Land | None:
    """None for the periodic rectangle. Raises `BadInput`, with the file's name and the cause."""
    if values["habitat"] is None and values["homes_file"] is None:
        return None
    land = _read(values["habitat"], values["homes_file"])
    if isinstance(land, str):
        raise BadInput(land)
    return land


@lru_cache(maxsize=8)
def _read(habitat: File | None, table: File | None) -> Land | str:
    """A fault is kept too, since every point of a sweep asks."""
    if habitat and table:
        return "habitat and homes_file both place the homes; keep one"
    try:
        return _from_table(table) if table else _from_habitat(read_raster(habitat))
    except ValueError as error:
        return str(error) if table or not habitat else f"the habitat {habitat.path.name}: {error}"


def _from_habitat(raster: Raster) -> Land:
    frame, total = raster.frame, float(raster.values.sum(dtype=float))
    if total == 0:
        raise ValueError("every cell is 0 or has no data")
    settled = np.flatnonzero(raster.values.any(axis=0))
    span = frame.west + settled[0] * frame.cell_width, frame.west + (settled[-1] + 1) * frame.cell_width
    crowding = float(np.square(raster.values).sum(dtype=float)) / total
    return Land(frame, span, raster, total * frame.cell_width * frame.cell_height, crowding)


def _from_table(file: File) -> Land:
    read, lines = read_numbers(file.path, ("home_x", "home_y"), MOVEMENT_COLUMNS, [], ignored=("animal",))
    columns = {name: np.array(column) for name, column in read.items()}
    for name, column in columns.items():
        if (wrong := np.flatnonzero(np.isinf(column) | ((column <= 0) & (name in MOVEMENT_COLUMNS)))).size:
            allowed = "finite and above 0" if name in MOVEMENT_COLUMNS else "finite"
            raise ValueError(f"{file}:{lines[wrong[0]]}: {name}: {column[wrong[0]]:g} must be {allowed}")
    columns = {name: column for name, column in columns.items() if not np.isnan(column).all()}
    x, y = columns["home_x"], columns["home_y"]
    margin = _MARGIN * float(max(np.ptp(x), np.ptp(y))) or 1.0
    width, height = float(np.ptp(x)) + 2 * margin, float(np.ptp(y)) + 2 * margin
    frame = Frame(float(x.min()) - margin, float(y.max()) + margin, width, height, 1, 1, _crs_beside(file))
    if frame.crs:
        try:
            checked_unit(frame)
        except ValueError as error:
            raise ValueError(f"the homes_file {file.path.name}: {error}") from None
    medians = {name: float(np.nanmedian(columns[name])) for name in MOVEMENT_COLUMNS if name in columns}
    density = _local_density(x, y) or len(x) / (width * height)
    return Land(frame, (float(x.min()), float(x.max())), columns=columns, medians=medians, density=density)


def _crs_beside(file: File) -> str:
    """A table's coordinate system is in a .prj file of the same name, as a GIS expects."""
    path = file.path.with_suffix(".prj")
    return path.read_text("utf-8", "replace").strip() if path.is_file() else ""


def _local_density(x: FloatArray, y: FloatArray) -> float:
    """From the median distance to a near neighbour, so that the empty land between groups does not count."""
    from scipy.spatial import KDTree

    places, rank = np.column_stack([x, y]), min(_NEIGHBOURS, len(x) - 1)
    distances = KDTree(places).query(places[:: -(-len(x) // _SAMPLED_HOMES)], [rank + 1])[0]
    distance = float(np.median(distances))
    # Among random homes, the median count expected within the k-th neighbour's distance is about k − 1/3.
    return (rank - 1 / 3) / (math.pi * distance**2) if distance else 0.0
