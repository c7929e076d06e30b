"""What is kept of the history of a run. `simulation` and `network` are measured in this one way."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from epiroam.models.population.course import EMPTY, EXPOSED, RECOVERED, SUSCEPTIBLE
from epiroam.models.population.landscape import Settlement
from epiroam.models.population.maps import map_frame, tally_cells
from epiroam.models.population.parameters import Population
from epiroam.models.population.zone import BEYOND, zone_of
from epiroam.numerics.arrays import Array, FloatArray


class History(NamedTuple):
    """A run that ends by `horizon`, among homes that start in the states `at_first`.

    The two times are those of a home's first infection; infinity for never. `counts` has the homes in each state at
    each of the study's times, `secondary` is the number that the first case infected, and `last_end` is when the
    last infection is due to end. A run is `stopped` if the infection could still have spread.
    """

    homes: Settlement
    at_first: Array
    horizon: float
    infected_at: FloatArray
    recovered_at: FloatArray
    counts: Array
    secondary: int
    last_end: float
    stopped: bool


def front_jumps(history: History) -> tuple[FloatArray, FloatArray]:
    """The moments at which the front moves on, from time 0, and where it moves to."""
    cases, x = np.flatnonzero(history.infected_at < math.inf), history.homes.x
    cases = cases[history.infected_at[cases].argsort()]
    furthest = np.maximum.accumulate(np.abs(x[cases] - x[history.homes.first_case]))
    moves = np.concatenate(([True], furthest[1:] > furthest[:-1]))
    return history.infected_at[cases[moves]], furthest[moves]


def wave_speed(finish_line: float, history: History, moments: FloatArray, positions: FloatArray) -> float:
    """The least-squares slope of the front over the second half of its run, or NaN if the run makes no wave.

    The run ends when the front passes the finish line, or else at the horizon. It makes no wave if the infection dies
    out before that, or if the front never moves. The fit is in continuous time, where a jump at the share u of the
    window adds to the slope in proportion to 6u(1 − u).
    """
    if positions[-1] == 0:
        return math.nan
    if positions[-1] >= finish_line:
        end = moments[positions.searchsorted(finish_line)]
    elif history.last_end > history.horizon:
        end = history.horizon
    else:
        return math.nan
    if end == 0:
        return math.inf
    shares = (2 * moments[1:] / end - 1).clip(0, 1)
    return float((positions[1:] - positions[:-1]) @ (6 * shares * (1 - shares)) / (end / 2))


def measure(point: Population, times: FloatArray, histories: Iterable[History]) -> dict[str, Array]:
    """`infections` counts the homes that hold no susceptible, and `recoveries` those that hold a recovered animal."""
    finish_line, zone, (x, y), frame = point.finish_line, zone_of(point), point.frame.middle, map_frame(point)
    has_far_side, whole = zone.sides or zone.stop < math.inf, np.min_scalar_type(point.animals).str
    kinds = dict.fromkeys(("infections", "recoveries", "exposed", "empty", "total"), whole)
    kinds |= {"front": "f4", "speed": "f8", "travel": "f8", "secondary": "u4", "stopped": "?", "breach": "i1"}
    kinds |= {"cell_homes": whole, "cell_cases": whole, "cell_arrival": "f4"} if frame else {}
    rows = []
    for history in histories:
        homes, counts, ever = history.homes, history.counts[:, :-1], history.infected_at < math.inf
        moments, positions = front_jumps(history)
        front = positions[moments.searchsorted(times, side="right") - 1]
        speed = wave_speed(finish_line, history, moments, positions)
        # 1 for a breach, 0 for none, and −1 if no home lies beyond the zone.
        breach = -1
        if has_far_side:
            beyond = zone.side_of(homes.x + x, homes.y + y, homes.x[homes.first_case] + x) == BEYOND
            breach = int(ever[beyond].any()) if beyond.any() else -1
        row: list[Any] = [len(ever) - counts[SUSCEPTIBLE], counts[RECOVERED], counts[EXPOSED], counts[EMPTY]]
        row += [np.count_nonzero(ever), front, speed, positions[-1], history.secondary, history.stopped, breach]
        if frame:
            cells = tally_cells(frame, homes.x + x, homes.y + y, history.infected_at)
            row += [values.astype(kind) for values, kind in zip(cells, (whole, whole, "f4"), strict=True)]
        rows.append(row)
    columns = zip(kinds.items(), zip(*rows, strict=True), strict=True)
    return {name: np.array(column, kind) for (name, kind), column in columns}
