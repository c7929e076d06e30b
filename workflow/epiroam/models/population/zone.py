"""The control zone: which homes are in it, and which lie beyond it."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epiroam.models import File
from epiroam.models.population.land import Land
from epiroam.models.population.parameters import Population
from epiroam.models.population.rasters import Frame, Raster, read_raster, resampled
from epiroam.numerics.arrays import Array, FloatArray

NEAR, INSIDE, BEYOND = 0, 1, 2

_MOST_CELLS = 4_000_000
_RAYS = 2048
# Homes on a grid lie exactly on a band's edge, but for rounding.
_ROUNDING = 1e-9


class Zone(NamedTuple):
    """A band from `start` up to `stop` along the width, or else a raster of `sides`."""

    start: float
    stop: float
    sides: Raster | None

    def side_of(self, x: FloatArray, y: FloatArray, first_x: float) -> Array:
        """NEAR, INSIDE or BEYOND for each place, in the landscape's own coordinates."""
        if self.sides:
            return self.sides.values.ravel()[self.sides.frame.cells_of(x, y)]
        distance = np.abs(x - first_x)
        return (distance >= self.start).astype(np.int8) + (distance >= self.stop)


def zone_of(point: Population) -> Zone:
    """Raises ValueError if the control map cannot be used."""
    slack = _ROUNDING * point.frame.width
    file, first = point.control_map, (point.first_x, point.first_y)
    try:
        sides = _sides(file, point.frame, point.land, first) if file else None
    except ValueError as error:
        raise ValueError(f"the control_map {file and file.path.name}: {error}") from None
    return Zone(point.control_from - slack, point.control_to - slack, sides)


def _working_frame(frame: Frame, control: Frame) -> Frame:
    """The landscape in cells as fine as either map's."""
    if control.crs == frame.crs or not (control.crs and frame.crs):
        fine = control.cell_width, control.cell_height
        if frame.columns * frame.rows == 1:
            # With no grid of its own, the landscape takes the control map's.
            west, north = (frame.west - control.west) % fine[0], (control.north - frame.north) % fine[1]
            frame = Frame(frame.west - west, frame.north + north, frame.width + west, frame.height + north, 1, 1)
            frame = frame.with_cells(*fine)
    else:
        fine = frame.cell_width / 4, frame.cell_height / 4
    splits = np.ceil(np.array([frame.cell_width, frame.cell_height]) / fine - 1e-6)
    room = math.sqrt(_MOST_CELLS / (frame.columns * frame.rows))
    splits = np.minimum(splits, math.floor(room) or room)
    return frame.with_cells(frame.cell_width / splits[0], frame.cell_height / splits[1])


@lru_cache(maxsize=8)
def _sides(file: File, landscape: Frame, land: Land | None, first: tuple[float, float]) -> Raster:
    """A stretch of habitat is beyond the zone if it does not join that of the first case, and lies behind the zone.

    So a band from coast to coast has a far side, and an island on the near side is not on it.
    """
    from scipy import ndimage

    control = read_raster(file)
    frame = _working_frame(landscape, control.frame)
    inside = resampled(control, frame) > 0
    if not inside.any():
        raise ValueError("none of its cells above 0 lies on the landscape; are both in the same coordinates?")
    open_land = ~inside
    if land and land.habitat:
        open_land &= resampled(land.habitat, replace(frame, crs="")) > 0
    stretches = ndimage.label(open_land)[0].ravel()
    x, y = (along.ravel() for along in np.meshgrid(*frame.centres))
    behind = _behind(Raster(frame, inside), x - first[0], y - first[1], first)
    beyond = 2 * np.bincount(stretches, behind) > np.bincount(stretches)
    nearest = np.where(open_land.ravel() | inside.ravel(), np.hypot(x - first[0], y - first[1]), np.inf).argmin()
    beyond[[0, stretches[nearest]]] = False
    sides = np.where(inside, INSIDE, np.where(beyond[stretches].reshape(inside.shape), BEYOND, NEAR))
    return Raster(frame, sides.astype(np.int8))


def _behind(zone: Raster, along: FloatArray, across: FloatArray, first: tuple[float, float]) -> Array:
    """Whether the straight line from the first case to each of these offsets from it passes through the zone."""
    distances = np.hypot(along, across)
    paces = np.arange(0, distances.max(), min(zone.frame.cell_width, zone.frame.cell_height) / 2)
    met = np.full(_RAYS, np.inf)
    for ray, angle in enumerate(2 * np.pi * np.arange(_RAYS) / _RAYS):
        if (hits := zone.at(first[0] + paces * math.cos(angle), first[1] + paces * math.sin(angle))).any():
            met[ray] = paces[hits.argmax()]
    return distances > met[np.rint(np.arctan2(across, along) * _RAYS / (2 * np.pi)).astype(int) % _RAYS]
