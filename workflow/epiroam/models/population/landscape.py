"""Where the homes are, and the patches that tell which homes are near each other."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from epiroam.models.population.parameters import Population
from epiroam.models.population.rasters import Raster
from epiroam.numerics.arrays import Array, FloatArray, IntArray

# The steps of the R₂ sequence, which thins a lattice evenly.
_THINNING = (0.7548776662466927, 0.5698402909980532)
_JUST_BELOW_ONE = 1 - 2**-52


class Patches(NamedTuple):
    """A cut of the landscape into equal rectangles, numbered up each column in turn."""

    columns: int
    rows: int
    width: float
    height: float


class Settlement(NamedTuple):
    """Homes in the order of their patches. Patch k holds those from `starts[k]` up to `starts[k + 1]`.

    Places are measured from the middle of the landscape. `order` gives each home's place before sorting, which for a
    table of homes is its row.
    """

    x: FloatArray
    y: FloatArray
    patch: IntArray
    starts: IntArray
    order: IntArray
    first_case: int


def cut(point: Population, side: float, *, per_animal: float, fewest: int = 1) -> Patches:
    """Patches no smaller than `side`, and at most about `per_animal` of them to an animal, `fewest` along a side."""
    most, frame = per_animal * point.animals, point.frame
    side = max(side, math.sqrt(frame.width * frame.height / most))
    columns, rows = (max(int(min(length / side, most)), fewest) for length in (frame.width, frame.height))
    return Patches(columns, rows, frame.width / columns, frame.height / rows)


def offsets_within(patches: Patches, reach: float, *, turns: float) -> tuple[IntArray, FloatArray]:
    """The offsets (columns, rows) to the patches that come within `reach` of a patch, and their least distances.

    An offset goes round the landscape `turns` times at most: a half finds each patch, and infinity all its images.
    """
    ranges = []
    for count, side in ((patches.columns, patches.width), (patches.rows, patches.height)):
        span = math.ceil(min(reach / side, np.floor(turns * count)))
        ranges.append(np.arange(-span, span + 1))
    offsets = np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1).reshape(-1, 2)
    gaps = np.hypot(*(np.maximum(np.abs(offsets) - 1, 0) * (patches.width, patches.height)).T)
    return offsets[gaps < reach], gaps[gaps < reach]


def _grid_shares(point: Population) -> FloatArray:
    """Even rows of evenly spaced homes. Rows differ by one home where the animals do not divide among them."""
    rows = point.grid_rows
    firsts = np.arange(rows + 1) * point.animals // rows
    row = np.repeat(np.arange(rows), np.diff(firsts))
    along = (np.arange(point.animals) - firsts[row]) / np.diff(firsts)[row]
    return (np.array([along, row / rows]) + 0.5) % 1


def _thinned_grid_shares(point: Population, habitat: Raster) -> FloatArray:
    """A lattice at the density of the best habitat, thinned evenly in proportion to the habitat's value."""
    frame, per_length = habitat.frame, math.sqrt(point.density * habitat.values.max())
    while True:
        counts = [math.ceil(length * per_length - 1e-6) for length in (frame.width, frame.height)]
        indices = np.indices(counts).reshape(2, -1)
        shares = (indices + 0.5) / np.array(counts)[:, None]
        values = habitat.at(frame.west + shares[0] * frame.width, frame.north - (1 - shares[1]) * frame.height)
        if len(usable := np.flatnonzero(values)) >= point.animals:
            ranks = (_THINNING @ indices[:, usable]) % 1 / values[usable]
            return shares[:, usable[np.argsort(ranks, kind="stable")[: point.animals]]]
        per_length *= 1.02


def _habitat_sampler(animals: int, habitat: Raster) -> Callable[[np.random.Generator], FloatArray]:
    frame, total = habitat.frame, habitat.values.ravel().cumsum(dtype=float)

    def shares(generator: np.random.Generator) -> FloatArray:
        cells = total.searchsorted(np.sort(generator.random(animals)) * total[-1], side="right")
        row, column = np.divmod(cells, frame.columns)
        places = np.array([column, frame.rows - 1 - row]) + generator.random((2, animals))
        return np.minimum(places / [[frame.columns], [frame.rows]], _JUST_BELOW_ONE)

    return shares


def _fixed_shares(point: Population) -> FloatArray | None:
    """Where the homes are, in shares of the width and the height, if that is the same in every run."""
    land, frame = point.land, point.frame
    if land and not land.habitat:
        x, y = land.columns["home_x"], land.columns["home_y"]
        return np.array([(x - frame.west) / frame.width, 1 - (frame.north - y) / frame.height])
    if point.homes == "random":
        return None
    return _thinned_grid_shares(point, land.habitat) if land and land.habitat else _grid_shares(point)


def settlements(
    point: Population, patches: Patches, generators: Iterable[np.random.Generator]
) -> Iterator[tuple[Settlement, Array, np.random.Generator]]:
    """For each generator, the homes of a run, the seed of its epidemic, and the generator for what else it draws."""
    land, frame, animals = point.land, point.frame, point.animals
    wanted_x, wanted_y = point.first_x - frame.middle[0], point.first_y - frame.middle[1]

    def settle(shares: FloatArray) -> Settlement:
        if land is None:
            shares[:, 0] = 0.5
        column, row = (shares[0] * patches.columns).astype(np.int64), (shares[1] * patches.rows).astype(np.int64)
        patch = column * patches.rows + row
        order = np.argsort(patch, kind="stable")
        starts = np.searchsorted(patch[order], np.arange(patches.columns * patches.rows + 1))
        x, y = (shares[0, order] - 0.5) * frame.width, (shares[1, order] - 0.5) * frame.height
        first = ((x - wanted_x) ** 2 + (y - wanted_y) ** 2).argmin() if land else order.argmin()
        return Settlement(x, y, patch[order], starts, order, int(first))

    fixed = None if (shares := _fixed_shares(point)) is None else settle(shares)
    draw = _habitat_sampler(animals, land.habitat) if land and land.habitat and not fixed else None
    for generator in generators:
        homes = fixed or settle(draw(generator) if draw else generator.random((2, animals)))
        yield homes, generator.bit_generator.random_raw(4), generator
