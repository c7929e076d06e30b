"""The independent parts of a sample: each range, the fitted tracks, and another study's posterior."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from epiroam.common.values import Value, folded
from epiroam.config.grid import Columns
from epiroam.config.places import at
from epiroam.config.points import Input, Space
from epiroam.config.priors import prior_values
from epiroam.config.questions import open_axes
from epiroam.config.sample_schema import Prior
from epiroam.config.sampling import POSTERIOR, TRACKS
from epiroam.config.study import Study
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.tracks.typical import INPUTS, Typical

_METRES = {"length": 1, "m": 1, "metre": 1, "meter": 1, "km": 1000, "kilometre": 1000, "kilometer": 1000}
_DAYS = {"time": 1, "d": 1, "day": 1, "h": 1 / 24, "hr": 1 / 24, "hour": 1 / 24, "min": 1 / 1440, "minute": 1 / 1440}
_DAYS |= {"s": 1 / 86400, "second": 1 / 86400, "week": 7, "y": 365.25, "yr": 365.25, "year": 365.25}


@dataclass(frozen=True)
class Known:
    """What a sample draws from. Without `typical`, or the `weights` that `upstream` needs, its draws are stand-ins."""

    typical: Typical | None = None
    upstream: Study | None = None
    weights: Sequence[float] | None = None


@dataclass(frozen=True)
class Factor:
    """`draw` turns each row of so many uniform numbers into a value of each of the `inputs`."""

    name: str
    inputs: list[str]
    dimensions: int
    draw: Callable[[FloatArray], Columns]
    remarks: list[str] = field(default_factory=list)


def range_factor(key: str, prior: Prior, item: Input) -> Factor:
    def draw(shares: FloatArray) -> Columns:
        with at("ranges", key):
            return {item.name: prior_values(shares[:, 0], prior, item)}

    return Factor(item.name, [item.name], 1, draw)


def tracks_factor(typical: Typical | None, space: Space, taken: list[str], units: Mapping[str, str]) -> Factor:
    """The model's inputs that tracks can give, less those that the study has `taken` for itself."""
    offered = [name for name in INPUTS if name in space.parameters]
    if not offered:
        raise ValueError(f"tracks give {', '.join(INPUTS)}, and {space.model.name} has no such parameter")
    names, remarks = _left_open(offered, space, taken, "the tracks")
    metres, days = unit_sizes(units)
    scales = dict(zip(INPUTS, (days / metres**2, days, 1.0), strict=True))

    def draw(shares: FloatArray) -> Columns:
        if typical is None:
            return {name: [1.0] * len(shares) for name in names}
        with at(TRACKS):
            drawn = typical.draws(shares, varied=INPUTS[-1] in names)
            return {name: _read(space.inputs[name], (drawn[name] * scales[name]).tolist()) for name in names}

    return Factor(TRACKS, names, len(INPUTS), draw, remarks)


def posterior_factor(known: Known, space: Space, taken: list[str], units: Mapping[str, str]) -> Factor:
    """Cases of the upstream study, each about as often as its weight says."""
    upstream = known.upstream
    assert upstream is not None
    assert upstream.sampling is not None
    if axes := open_axes(upstream):
        raise ValueError(
            f"{upstream.name} has a posterior for each value of {axes[0]}; "
            f"say under which its observations were made, with `at: {{{axes[0]}: ...}}`"
        )
    columns = upstream.sampling.drawn(upstream.grid)
    offered = [name for name in columns if name in space.inputs]
    if not offered:
        raise ValueError(f"{upstream.name} draws {', '.join(columns)}, and {space.model.name} has no such parameter")
    for kind, unit in units.items():
        if len({_singular(unit), _singular(upstream.units[kind])} - {kind}) > 1:
            raise ValueError(f"{upstream.name} has its {kind} in {upstream.units[kind]}, and this study in {unit}")
    names, remarks = _left_open(offered, space, taken, upstream.name)
    if lacking := [name for name in columns if name not in offered]:
        remarks.append(f"{space.model.name} has no {', '.join(lacking)}, which {upstream.name} also draws.")
    remarks += _forgotten(upstream, space, [*taken, *names])
    prior = upstream.sampling.repeats or [1] * upstream.sampling.size
    weights = np.array(prior if known.weights is None else known.weights, dtype=float)
    if not weights.sum() > 0:
        raise ValueError(f"{upstream.name} has no posterior, since none of its cases explains what was observed")

    def draw(shares: FloatArray) -> Columns:
        order = _neighbourly_order(columns)
        totals = np.cumsum(weights[order])
        chosen = order[totals.searchsorted(shares[:, 0] * totals[-1], side="right")].tolist()
        with at(POSTERIOR):
            return {name: _read(space.inputs[name], [columns[name][row] for row in chosen]) for name in names}

    return Factor(POSTERIOR, names, 1, draw, remarks)


def _forgotten(upstream: Study, space: Space, taken: list[str]) -> list[str]:
    """A value that was set upstream and falls back to its default here is more often a slip than a scenario."""
    sets = {group.name: group.sets for group in space.model.groups}
    given = {sets.get(name, name) for name in taken}
    lost = {
        name: value
        for name, value in upstream.grid.fixed.items()
        if name in space.inputs and sets.get(name, name) not in given and value != space.inputs[name].default
    }
    values = ", ".join(
        f"{name} = {value:g}" if type(value) is float else f"{name} = {value}" for name, value in lost.items()
    )
    return [f"It leaves {', '.join(lost)} at the default, where {upstream.name} has {values}."] if lost else []


def _left_open(offered: list[str], space: Space, taken: list[str], source: str) -> tuple[list[str], list[str]]:
    sets = {group.name: group.sets for group in space.model.groups}
    fixed = {sets.get(name, name) for name in taken}
    own = [name for name in offered if sets.get(name, name) in fixed]
    if own == offered:
        raise ValueError(f"nothing is left to draw from {source}, since this study sets {', '.join(own)} itself")
    remarks = [f"This study sets {', '.join(own)} itself, in place of the draws from {source}."] if own else []
    return [name for name in offered if name not in own], remarks


def _read(item: Input, values: Sequence[Value]) -> list[Value]:
    try:
        return [item.read(value) for value in values]
    except ValueError as error:
        raise ValueError(f"a draw of {item.name}: {error}") from None


def _singular(unit: str) -> str:
    return folded(unit).removesuffix("s") if len(folded(unit)) > 2 else folded(unit)


def unit_sizes(units: Mapping[str, str]) -> tuple[float, float]:
    """A study's units in those of the tracks: metres and days."""
    return _size_of(units["length"], _METRES), _size_of(units["time"], _DAYS)


def _size_of(unit: str, sizes: Mapping[str, float]) -> float:
    if _singular(unit) not in sizes:
        known = ", ".join(list(sizes)[1:])
        raise ValueError(f"tracks are fitted in metres and days, and the unit {unit!r} is not among {known}")
    return sizes[_singular(unit)]


def _neighbourly_order(columns: Columns) -> Array:
    """The cases along a Z-shaped curve through their ranks.

    Evenly spaced picks from it are spread over every input. In their own order they could fall in step with the
    bits of the Sobol sequence, and all land in one half of a range.
    """
    ranks = [np.unique(column, return_inverse=True)[1] for column in map(np.array, columns.values())]
    cells = [rank * 2**16 // (rank.max() + 1) for rank in ranks]
    return np.lexsort([cell >> bit & 1 for bit in range(16) for cell in cells])
