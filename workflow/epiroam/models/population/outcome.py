"""From the history of a run to the observables. `simulation` and `network` are measured in this one way."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Estimate, Result, mean_of
from epiroam.models.population.landscape import Settlement
from epiroam.models.population.parameters import Population
from epiroam.models.population.theory import dense_speed
from epiroam.numerics.arrays import Array, FloatArray

# A front that has covered fewer lengths σ + b than this is still gathering speed.
_SETTLING_DISTANCE = 8
_FEW_WAVES = 5


class History(NamedTuple):
    """When each animal was infected and when it recovered (infinity for never), in a run that ends by `horizon`."""

    homes: Settlement
    infected_at: FloatArray
    recovered_at: FloatArray
    horizon: float


def front_jumps(history: History) -> tuple[FloatArray, FloatArray]:
    """The moments at which the front moves on, from time 0, and where it moves to."""
    cases = np.flatnonzero(history.infected_at < math.inf)
    cases = cases[history.infected_at[cases].argsort()]
    furthest = np.maximum.accumulate(np.abs(history.homes.x[cases]))
    moves = np.concatenate(([True], furthest[1:] > furthest[:-1]))
    return history.infected_at[cases[moves]], furthest[moves]


def wave_speed(point: Population, history: History, moments: FloatArray, positions: FloatArray) -> float:
    """The least-squares slope of the front over the second half of its run, or NaN if the run makes no wave.

    The run ends when the front passes the finish line, or else at the horizon. It makes no wave if the infection dies
    out before that, or if the front never moves. The fit is in continuous time, where a jump at the share u of the
    window adds to the slope in proportion to 6u(1 − u).
    """
    if positions[-1] == 0:
        return math.nan
    if positions[-1] >= point.finish_line:
        end = moments[positions.searchsorted(point.finish_line)]
    elif ((history.infected_at < math.inf) & (history.recovered_at > history.horizon)).any():
        end = history.horizon
    else:
        return math.nan
    shares = (2 * moments[1:] / end - 1).clip(0, 1)
    return float((positions[1:] - positions[:-1]) @ (6 * shares * (1 - shares)) / (end / 2))


def measure(point: Population, times: FloatArray, histories: Iterable[History]) -> dict[str, Array]:
    """What is kept of each run."""
    rows = []
    for history in histories:
        moments, positions = front_jumps(history)
        infections = np.sort(history.infected_at).searchsorted(times, side="right")
        recoveries = np.sort(history.recovered_at).searchsorted(times, side="right")
        front = positions[moments.searchsorted(times, side="right") - 1]
        total = np.count_nonzero(history.infected_at < math.inf)
        rows.append(
            (infections, recoveries, front, total, wave_speed(point, history, moments, positions), positions[-1])
        )
    counts = np.min_scalar_type(point.animals).str
    kinds = {"infections": counts, "recoveries": counts, "front": "f4", "total": counts, "speed": "f8", "travel": "f8"}
    return {
        name: np.array(column, kind)
        for (name, kind), column in zip(kinds.items(), zip(*rows, strict=True), strict=True)
    }


def _speeds(point: Population, samples: Samples) -> tuple[dict[str, Estimate], str | None]:
    speeds = samples["speed"]
    waves = ~np.isnan(speeds)
    values = {"wave_probability": mean_of(waves)}
    if not waves.any():
        nothing = Estimate(math.nan, math.nan, speeds)
        return values | {"speed": nothing, "relative_speed": nothing}, "no run made a wave, so there is no speed"
    mean, dense = mean_of(speeds[waves]), dense_speed(point) or math.nan
    values["speed"] = Estimate(mean.value, mean.stderr, speeds)
    values["relative_speed"] = Estimate(mean.value / dense, mean.stderr / dense, speeds / dense)
    if waves.sum() < min(_FEW_WAVES, len(waves)):
        return values, f"fewer than {_FEW_WAVES} runs made a wave, so the speed and its error are rough"
    travel = np.minimum(samples["travel"][waves], point.finish_line)
    if travel.mean() < _SETTLING_DISTANCE * (point.spread + point.contact_radius):
        return values, "the front travels too short a way for its speed to settle; the other observables hold"
    return values, None


def estimates(point: Population, times: FloatArray, samples: Samples, doubt: str | None) -> Result:
    """Means over all runs, but the speed over those that made a wave. `doubt` is a flag of the method itself."""
    covered = np.where(times <= point.duration, 1.0, np.nan)
    infections, recoveries = (covered * samples[name] / point.animals for name in ("infections", "recoveries"))
    total = samples["total"] / point.animals
    speeds, speed_doubt = _speeds(point, samples)
    values = {
        "susceptible": mean_of(1 - infections),
        "infected": mean_of(infections - recoveries),
        "recovered": mean_of(recoveries),
        "front": mean_of(covered * samples["front"]),
        "final_fraction": mean_of(np.ones_like(total) if point.endless else total),
    }
    late = "curves are not followed beyond the duration" if np.isnan(covered).any() else None
    stalled = point.endless and ((samples["travel"] < point.finish_line) & (total < 1)).any()
    gaps = "fronts stalled at gaps between homes, which slows the speed and which final_fraction ignores"
    return Result(
        values | speeds, "; ".join(filter(None, (doubt, late, gaps if stalled else None, speed_doubt))) or None
    )
