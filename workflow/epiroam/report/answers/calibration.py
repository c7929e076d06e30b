"""Weight each case by the likelihood of the observations: importance sampling, with the prior as the proposal."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from epiroam.config.sampling import POSTERIOR, Observed
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.report.answers.cases import LISTED, Cases

# In combined standard errors past the furthest case: where an observation is doubtful, and where it is out of reach.
_STRAINED, _UNREACHED = 2.0, 4.0
# Its multiples fill the unit interval evenly, and keep out of step with Sobol points.
_GOLDEN = (math.sqrt(5) - 1) / 2
_MISFIT = NormalDist().inv_cdf(1 - 1e-3)


@dataclass(frozen=True)
class Match:
    """How the cases meet one observation. Arrays run by scenario and draw, but `beyond` by scenario alone.

    `beyond` is how many standard errors the observation lies outside all of the predictions. `scatter` is its own
    variance about a case's true mean, and `is_own` marks the scenarios in which it was made.
    """

    observed: Observed
    predicted: FloatArray
    method: Array
    done: Array
    beyond: FloatArray
    scatter: FloatArray
    is_own: Array

    @property
    def strained(self) -> Array:
        return self.beyond > _STRAINED

    @property
    def unreached(self) -> Array:
        return self.beyond > _UNREACHED


@dataclass(frozen=True)
class Weights:
    """`prior` by draw, and `posterior` by scenario and draw. Each sums to 1, or to 0 where nothing fits.

    Draws of one `family` are not independent, and each case stands for so many `repeats` that are. `misfit` marks
    the scenarios in which even the best case is far from the observations taken together.
    """

    prior: FloatArray
    posterior: FloatArray
    family: Array
    repeats: FloatArray
    matches: list[Match]
    misfit: Array

    def family_squares(self, terms: FloatArray) -> FloatArray:
        """The sum of squares of the terms' totals by family, along the last axis."""
        order = np.argsort(self.family, kind="stable")
        starts = np.flatnonzero(np.diff(self.family[order], prepend=-1))
        totals = np.add.reduceat((terms / np.sqrt(self.repeats))[..., order], starts, axis=-1)
        return np.asarray((totals**2).sum(axis=-1))

    def effective(self, weights: FloatArray) -> FloatArray:
        """Kish's effective number of samples."""
        squares = self.family_squares(weights)
        return np.asarray(weights.sum(axis=-1) ** 2 / np.where(squares > 0, squares, 1))


def weigh(cases: Cases) -> Weights:
    sampling, index = cases.sampling, np.arange(cases.draws)
    repeats = np.array(sampling.repeats or np.ones(cases.draws), float)
    family = index
    if sampling.observed and sampling.block > 1:
        family = index // sampling.block
    elif POSTERIOR in sampling.factors:
        drawn = np.column_stack([cases.inputs[name] for name in sampling.factors[POSTERIOR]])
        family = np.unique(drawn, axis=0, return_inverse=True)[1].ravel()
    # The mixed rows of a Saltelli design add nothing to the prior, but each is one more try at the observations.
    prior = repeats if sampling.observed else repeats * (index % sampling.block < 2)
    prior = prior / prior.sum()
    logs, squares = np.zeros((2, cases.scenarios, cases.draws))
    matches = []
    for observed in sampling.observed:
        match, variance = _match(cases, observed)
        matches.append(match)
        square = np.where(np.isfinite(match.predicted), (match.predicted - observed.value) ** 2 / variance, np.inf)
        squares += square
        logs -= (square + np.log(variance)) / 2 + np.where(match.unreached, np.inf, 0)[:, None]
    peak = logs.max(axis=1, keepdims=True)
    posterior = prior * np.exp(logs - np.where(np.isfinite(peak), peak, 0))
    totals = posterior.sum(axis=1, keepdims=True)
    misfit = squares.min(axis=1) > _chi_square_limit(max(len(matches), 1))
    return Weights(prior, posterior / np.where(totals > 0, totals, 1), family, repeats, matches, misfit)


def _chi_square_limit(degrees: int) -> float:
    """By Wilson and Hilferty's cube root."""
    return degrees * (1 - 2 / (9 * degrees) + _MISFIT * math.sqrt(2 / (9 * degrees))) ** 3


def _match(cases: Cases, observed: Observed) -> tuple[Match, FloatArray]:
    """A case is judged by the best method that applies to it. If that gives no value, no other stands in."""
    name = observed.observable
    cell = 0 if observed.time is None else cases.study.times.index(observed.time)
    cells, rows = slice(cell, cell + 1), _scenarios_seen(cases, observed)
    able = np.array([cases.methods.index(observed.method)] if observed.method else cases.reporting(name))
    method = able[np.argmin(cases.lost["skipped"][rows][:, able], axis=1)]

    def chosen(by_method: Array) -> Array:
        return np.take_along_axis(by_method[rows], method[:, None], axis=1)[:, 0]

    values = cases.values(name, cells)[:, :, 0] if name in cases.dataset else np.full(cases.status.shape, np.nan)
    predicted = chosen(values)
    noise = chosen(cases.noise(name, cells)[:, :, 0]) if name in cases.dataset else np.zeros_like(predicted)
    noise = np.where(np.isfinite(noise), noise, 0)
    scatter = np.full(noise.shape, observed.stderr**2)
    if observed.one_run:
        among = cases.dataset[name].attrs.get("among") if name in cases.dataset else None
        scatter += noise * np.nan_to_num(chosen(cases.values(among)[:, :, 0] if among else cases.replicates))
    variance = scatter + noise
    scores = np.where(np.isfinite(predicted), (predicted - observed.value) / np.sqrt(variance), np.nan)
    beyond = np.fmax(np.fmin.reduce(scores, axis=1), -np.fmax.reduce(scores, axis=1))
    beyond, is_own = np.nan_to_num(beyond, nan=np.inf), rows == np.arange(len(rows))
    return Match(observed, predicted, method, chosen(cases.done), beyond, scatter, is_own), variance


def updated(cases: Cases, weights: Weights, name: str) -> tuple[FloatArray, FloatArray]:
    """A scalar's values and noise, with each simulated mean that met an observation replaced by a draw of the true one.

    The observation says where within its error a case's true mean lies. Without this, a speed that was measured to
    10% would come back with all the noise of the runs.
    """
    values, noise = cases.values(name).copy(), cases.noise(name)
    touched = np.zeros(values.shape, bool)
    for match in (match for match in weights.matches if match.observed.observable == name):
        judged = (match.method[:, None] == np.arange(len(cases.methods))[:, None]) & match.is_own[:, None, None]
        used = judged[:, :, None] & (noise > 0) & np.isfinite(values + noise)
        gain = noise[used] / (noise + match.scatter[:, None, None])[used]
        values[used] += gain * (match.observed.value - values[used])
        noise[used] *= 1 - gain
        touched |= used
    if touched.any():
        scores = np.array([NormalDist().inv_cdf((index + 0.5) * _GOLDEN % 1) for index in range(cases.draws)])
        values[touched] += (np.sqrt(noise) * scores)[touched]
        noise[touched] = 0
    return values, noise


def _scenarios_seen(cases: Cases, observed: Observed) -> Array:
    """For each scenario, the one that the observation is compared with."""
    rows = np.arange(cases.scenarios).reshape(tuple(cases.sizes.values()))
    for axis, (dim, size) in enumerate(cases.sizes.items()):
        if (fixed := observed.place.get("case" if dim == LISTED else dim)) is not None:
            rows = rows.take([fixed] * size, axis)
    return rows.ravel()
