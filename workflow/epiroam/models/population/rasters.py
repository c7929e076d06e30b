"""Read a raster whose coordinates are true lengths, or say why it cannot be used."""

import math
import warnings
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from epiroam.models import File
from epiroam.numerics.arrays import Array, FloatArray

_MOST_CELLS = 100_000_000
_MOST_DISTORTION = 0.05
# Without a coordinate system, finer cells than this within the range of longitudes and latitudes are taken for degrees.
_COARSEST_IN_DEGREES = 0.1


@dataclass(frozen=True)
class Frame:
    """A grid of cells, whose first row is the northern one. `crs` is well-known text, or empty if it is not known."""

    west: float
    north: float
    cell_width: float
    cell_height: float
    columns: int
    rows: int
    crs: str = ""

    @property
    def width(self) -> float:
        return self.columns * self.cell_width

    @property
    def height(self) -> float:
        return self.rows * self.cell_height

    @property
    def middle(self) -> tuple[float, float]:
        return self.west + self.width / 2, self.north - self.height / 2

    @property
    def centres(self) -> tuple[FloatArray, FloatArray]:
        """The x of each column and the y of each row."""
        columns, rows = np.arange(self.columns) + 0.5, np.arange(self.rows) + 0.5
        return self.west + columns * self.cell_width, self.north - rows * self.cell_height

    def with_cells(self, width: float, height: float) -> "Frame":
        """The grid of such cells that covers this one from its north-western corner."""
        columns, rows = (max(math.ceil(count - 1e-6), 1) for count in (self.width / width, self.height / height))
        return replace(self, cell_width=width, cell_height=height, columns=columns, rows=rows)

    def cells_of(self, x: Array, y: Array) -> Array:
        """The number of the cell that each place is in, or nearest to."""
        column = ((x - self.west) / self.cell_width).clip(0, self.columns - 1).astype(np.int64)
        return ((self.north - y) / self.cell_height).clip(0, self.rows - 1).astype(np.int64) * self.columns + column

    def holds(self, x: Array, y: Array) -> Array:
        return (self.west <= x) & (x <= self.west + self.width) & (self.north - self.height <= y) & (y <= self.north)


@dataclass(frozen=True, eq=False)
class Raster:
    """`values` are 0 where the file has no data. `unit` is the name of its unit of length, if that is known."""

    frame: Frame
    values: Array
    unit: str = ""

    def at(self, x: Array, y: Array) -> Array:
        """The value at each place; 0 outside."""
        return self.values.ravel()[self.frame.cells_of(x, y)] * self.frame.holds(x, y)


def could_be_degrees(west: float, east: float, south: float, north: float) -> bool:
    """Whether a box fits longitudes and latitudes. One that touches the origin is taken for a drawing in lengths."""
    fits = west >= -180.5 and east <= 360.5 and south >= -90.5 and north <= 90.5
    return fits and not (west <= 0 <= east and south <= 0 <= north)


def how_to_project(frame: Frame) -> str:
    longitude, latitude = frame.middle
    code = (32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)
    return f"project it first, say to EPSG:{code} (for a raster, `rio warp old.tif new.tif --dst-crs EPSG:{code}`)"


@lru_cache(maxsize=8)
def read_raster(file: File) -> Raster:
    """Raises ValueError with the cause."""
    import rasterio

    # Other formats can point to further files or addresses, which no key would cover.
    for driver in ("GTiff", "AAIGrid"):
        try:
            with warnings.catch_warnings(action="ignore"), rasterio.open(file.path, driver=driver) as source:
                return _raster_of(source)
        except rasterio.errors.RasterioError:
            continue
    raise ValueError("it cannot be read as a GeoTIFF or an ESRI ASCII grid")


def _raster_of(source: Any) -> Raster:
    step = source.transform
    if source.count != 1:
        raise ValueError(f"it has {source.count} bands; save the one that you mean by itself")
    if step.is_identity:
        raise ValueError("it is a plain picture, with no place and no cell size")
    if step.b or step.d or step.a < 0:
        raise ValueError("its grid is rotated; warp it to a north-up grid first")
    if source.width * source.height > _MOST_CELLS:
        raise ValueError(f"it has more than {_MOST_CELLS:,} cells; resample it to cells about as wide as a home range")
    north = max(step.f, step.f + step.e * source.height)
    crs = source.crs.to_wkt() if source.crs else ""
    frame = Frame(step.c, north, step.a, abs(step.e), source.width, source.height, crs)
    unit = checked_unit(frame)
    read = source.read(1, masked=True, out_dtype="float32") * source.scales[0] + source.offsets[0]
    values = np.ma.filled(read, 0).astype(np.float32, copy=False)[:: 1 if step.e < 0 else -1]
    values[np.isnan(values)] = 0
    if (wrong := values[(values < 0) | np.isinf(values)]).size:
        raise ValueError(f"it holds the value {wrong[0]:g}; if that stands for no data, declare it so in the file")
    return Raster(frame, np.ascontiguousarray(values), unit)


def checked_unit(frame: Frame) -> str:
    """The name of the frame's unit, if it is known. Raises ValueError if its coordinates are not true lengths."""
    if not frame.crs:
        box = (frame.west, frame.west + frame.width, frame.north - frame.height, frame.north)
        if could_be_degrees(*box) and frame.cell_width < _COARSEST_IN_DEGREES:
            raise ValueError(
                "it has no coordinate system, and its coordinates look like degrees. If they are, "
                f"{how_to_project(frame)}; if they are lengths, save it with its coordinate system"
            )
        return ""
    import pyproj

    try:
        crs = pyproj.CRS(frame.crs)
    except pyproj.exceptions.CRSError:
        raise ValueError("its coordinate system cannot be read") from None
    if crs.is_geographic:
        raise ValueError(f"it is in degrees ({crs.name}), which are not lengths; {how_to_project(frame)}")
    if crs.is_projected:
        projection = pyproj.Proj(crs)
        longitude, latitude = projection(*frame.middle, inverse=True)
        factors = projection.get_factors(longitude, latitude)
        scale = max(factors.meridional_scale, factors.parallel_scale, key=lambda factor: abs(factor - 1))
        if math.isfinite(scale) and abs(scale - 1) > _MOST_DISTORTION:
            raise ValueError(
                f"its projection ({crs.name}) shows lengths there at {scale:.2f} times their true size; "
                + how_to_project(Frame(longitude, latitude, 0, 0, 0, 0))
            )
    return str(crs.axis_info[0].unit_name) if crs.axis_info else ""


def resampled(raster: Raster, frame: Frame) -> Array:
    """The raster's values at the centres of the frame's cells. A missing coordinate system is taken for the other."""
    x, y = np.meshgrid(*frame.centres)
    if frame.crs and raster.frame.crs and frame.crs != raster.frame.crs:
        import pyproj

        x, y = pyproj.Transformer.from_crs(frame.crs, raster.frame.crs, always_xy=True).transform(x, y)
    return raster.at(x, y)
