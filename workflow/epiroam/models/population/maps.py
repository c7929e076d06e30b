"""Maps of risk and of arrival time, on a landscape with open edges."""

import math
from typing import Any

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Estimate
from epiroam.models.population.parameters import Population
from epiroam.models.population.rasters import Frame
from epiroam.models.population.zone import INSIDE, zone_of
from epiroam.numerics.arrays import Array, FloatArray

# Each replicate keeps three numbers for each cell.
_MOST_CHOSEN_CELLS = 25_000


def map_frame(point: Population) -> Frame | None:
    """The habitat's own cells, or blocks of them if they are many. A table gets cells of about one home each."""
    if (land := point.land) is None:
        return None
    frame = land.frame
    if point.map_cell:
        return frame.with_cells(point.map_cell, point.map_cell)
    if land.habitat:
        block = math.ceil(math.sqrt(frame.columns * frame.rows / _MOST_CHOSEN_CELLS))
        return frame.with_cells(block * frame.cell_width, block * frame.cell_height)
    side = max(land.density**-0.5, math.sqrt(frame.width * frame.height / _MOST_CHOSEN_CELLS))
    side = float(f"{min(side, max(frame.width, frame.height) / 8):.2g}")
    return frame.with_cells(side, side)


def tally_cells(frame: Frame, x: FloatArray, y: FloatArray, infected_at: FloatArray) -> tuple[Array, Array, Array]:
    """In each cell of one run: the homes, those ever infected, and the time of the first infection."""
    cells, size, ever = frame.cells_of(x, y), frame.columns * frame.rows, infected_at < math.inf
    arrival = np.full(size, math.inf)
    np.minimum.at(arrival, cells[ever], infected_at[ever])
    return np.bincount(cells, minlength=size), np.bincount(cells[ever], minlength=size), arrival


def _ratio(tops: Any, bottoms: Any, frame: Frame) -> Estimate:
    """The ratio of two sums over the runs, given a run at a time, with its error by the delta method."""
    sums = np.zeros((6, frame.rows * frame.columns))
    for top, bottom in zip(tops, bottoms, strict=True):
        top, bottom = top.astype(float), bottom.astype(float)
        sums += (top, bottom, top * top, top * bottom, bottom * bottom, bottom > 0)
    top, bottom, top_squared, product, bottom_squared, seen = sums.reshape(6, frame.rows, frame.columns)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = top / bottom
        scatter = np.maximum(top_squared - 2 * ratio * product + ratio**2 * bottom_squared, 0)
        return Estimate(ratio, np.where(seen > 1, np.sqrt(scatter * seen / (seen - 1)) / bottom, np.nan))


def _density(point: Population, frame: Frame, homes: Array) -> FloatArray:
    """The habitat as the model sees it, in the map's cells."""
    land, area = point.land, frame.cell_width * frame.cell_height
    if not (land and land.habitat) or frame.cell_width < land.frame.cell_width:
        return (homes.mean(axis=0) / area).reshape(frame.rows, frame.columns)
    x, y = land.frame.centres
    cells, size = frame.cells_of(x[None, :], y[:, None]).ravel(), frame.rows * frame.columns
    mean = np.bincount(cells, land.habitat.values.ravel(), size) / np.maximum(np.bincount(cells, minlength=size), 1)
    return point.density * mean.reshape(frame.rows, frame.columns)


def map_values(point: Population, samples: Samples) -> dict[str, Any]:
    """The risk is the share of a cell's homes that are ever infected. The arrival time is the mean, over the runs
    that reach a cell, of its first infection."""
    if (frame := map_frame(point)) is None:
        return {}
    arrivals, (x, y) = samples["cell_arrival"], frame.centres
    reached = (run < math.inf for run in arrivals)
    sides = zone_of(point).side_of(*np.meshgrid(x, y), point.first_x)
    return {
        "infection_risk": _ratio(samples["cell_cases"], samples["cell_homes"], frame),
        "arrival_time": _ratio((np.where(run < math.inf, run, 0) for run in arrivals), reached, frame),
        "home_density": _density(point, frame, samples["cell_homes"]),
        "control_zone": ((sides == INSIDE) & point.controlled).astype(float),
        "map_x": x,
        "map_y": y,
    }
