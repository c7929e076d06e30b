"""The extent and resolution on which the backward equation is solved."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epiroam.models.restricted_movement.counts import log_survival, log_transmissions
from epiroam.models.restricted_movement.limits import greatest_diffusivity
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import FloatArray

# The mesh leaves out what happens with a chance below exp(−_RARE).
_RARE = 15.0
# The times of the fit then fall on steps.
_STEP_MULTIPLE = 20
_REFINEMENTS = (2, 3, 4, 6, 8, 12, 16, 24)
# Cell updates that one mesh may take for the sake of extra accuracy.
_SPARE_WORK = 3e7
# One mesh serves times down to this share of its horizon. Earlier fronts are too narrow for it.
_EARLIEST_SHARE = 0.25
# The law among survivors is a difference of two chances near 1, over the chance of survival.
_LEAST_LOG_SURVIVAL = math.log(1e-9)


@dataclass(frozen=True)
class Mesh:
    """A mesh for times up to `horizon`. Refining it n times divides `cell` and the time step by n.

    Distances to the barrier run from −`behind` to `ahead`. Homes lie `stride` cells apart, an odd number. An
    infective is within `newborn_reach` of home when infected, and wanders within `wander_reach` of it. Without
    attraction homes do not matter: both reaches are 0, and one row serves all.
    """

    horizon: float
    steps: int
    cell: float
    stride: int
    behind: float
    ahead: float
    newborn_reach: float
    wander_reach: float

    def cells(self, refinement: int) -> float:
        """About how many values the solution has at one time."""
        span, reach = self.behind + self.ahead, max(self.newborn_reach, self.wander_reach)
        if not reach:
            return span * refinement / self.cell
        area = (self.ahead + 2 * self.newborn_reach) * min(span, 2 * reach) / self.stride
        if self.stride > 1:
            area += self.ahead * min(span, 2 * self.wander_reach)
        return area * (refinement / self.cell) ** 2

    def work(self, refinement: int) -> float:
        return self.cells(refinement) * self.steps * refinement

    @property
    def refinements(self) -> tuple[int, ...]:
        """The three finest that are cheap, or else the three coarsest."""
        unit_work = self.work(1)
        cheap = sum(unit_work * refinement**3 <= _SPARE_WORK for refinement in _REFINEMENTS)
        return _REFINEMENTS[: max(cheap, 3)][-3:]


def is_resolved(point: Epidemic, time: float) -> bool:
    """Whether enough epidemics last until `time` for their front to stand out from rounding errors."""
    return log_survival(point, time) >= _LEAST_LOG_SURVIVAL


def plan_meshes(point: Epidemic, times: FloatArray) -> Iterator[tuple[Mesh, FloatArray]]:
    """Meshes, each with the times that it serves, for the duration and for those of `times` that can be reached."""
    ends = np.append(times[(times > 0) & (times < point.duration)], point.duration)
    stop = bisect_left(ends, True, key=lambda end: not is_resolved(point, end))
    while stop:
        horizon = float(ends[stop - 1])
        start = bisect_left(ends, _EARLIEST_SHARE * horizon)
        yield plan_mesh(point, horizon), ends[start:stop]
        stop = start


def plan_mesh(point: Epidemic, horizon: float) -> Mesh:
    """The coarsest mesh that resolves one generation of infection."""
    event_rate = point.transmission_rate + point.removal_rate
    generation = min(horizon, 1 / event_rate)
    diffusivity = greatest_diffusivity(point, horizon)
    # In the advective limit the front gets less steep with time, as long journeys home come to carry it.
    late_variance = 0.7 * min(diffusivity * generation, point.displacement_variance(horizon))
    cell = math.sqrt(max(point.displacement_variance(generation), late_variance))
    # Homing is resolved too, unless it is so much faster than transmission that splitting them costs little.
    homing = 1.5 / point.attraction if point.attraction else math.inf
    step = min(0.5 / event_rate, max(homing, 0.006 / event_rate))
    log_trials = max(log_transmissions(point, horizon) - log_survival(point, horizon), 0)
    newborn = wander = 0.0
    if point.attraction:
        newborn = math.sqrt(point.susceptible_variance)
        wander = math.sqrt(-point.infective_variance * math.expm1(-2 * point.attraction * horizon))

    def reach(spread: float) -> float:
        """The front favours offsets of about spread²/cell, and none is larger than the largest of all trials."""
        return spread * min(math.sqrt(2 * (_RARE + log_trials)), 6.5 + spread / cell)

    return Mesh(
        horizon=horizon,
        steps=_STEP_MULTIPLE * math.ceil(horizon / step / _STEP_MULTIPLE),
        cell=cell,
        stride=max(2 * math.floor((newborn / cell - 1) / 2) + 1, 1),
        behind=5 * math.sqrt(point.displacement_variance(min(horizon, 4 / event_rate))),
        ahead=_front_bound(point, horizon, diffusivity),
        newborn_reach=reach(newborn),
        wander_reach=reach(wander),
    )


def _front_bound(point: Epidemic, horizon: float, diffusivity: float) -> float:
    """A distance that the front all but never passes, by Chernoff's bound on the mean number of transmissions.

    Each link in a chain of infection adds a variance of at most 2kt, and of at most the largest V.
    """
    margin = _RARE + math.log1p(point.transmission_rate * horizon) - log_survival(point, horizon)
    best = 2 * math.sqrt(diffusivity * horizon * (max(point.growth_rate * horizon, 0) + margin))
    variance = point.susceptible_variance + point.infective_variance
    for tilt in (0.1, 0.2, 0.4, 0.7, 1.0, 1.4, 2.0, 3.0, 4.0):
        growth = point.transmission_rate * math.exp(tilt**2 / 2) - point.removal_rate
        best = min(best, (max(growth * horizon, 0) + tilt**2 / 2 + margin) * math.sqrt(variance) / tilt)
    return best
