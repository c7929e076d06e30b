"""One animal's fit: each candidate at its best, the choice between them by AICc, and what to beware of."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from epiroam.tracks.intervals import Interval, infer
from epiroam.tracks.likelihood import LONGEST, TIME_SCALES, Likelihood
from epiroam.tracks.newton import Summit, climb
from epiroam.tracks.options import Fitting
from epiroam.tracks.record import ESTIMATES, UNKNOWN, Fit
from epiroam.tracks.track import Track

LEAST_FIXES = 10
LEAST_SAMPLES = 5

# A candidate with one needless parameter trails by about 2.
_PLAUSIBLE = 2.5
_SLIGHT = 0.1
_MOVEMENT = ("position_time", "velocity_time", "diffusion")


@dataclass(frozen=True)
class Candidate:
    likelihood: Likelihood
    summit: Summit

    @classmethod
    def best(cls, likelihood: Likelihood) -> "Candidate":
        return cls(likelihood, climb(lambda at: likelihood(at).log_likelihood, likelihood.starts(), likelihood.bounds))

    @property
    def aicc(self) -> float:
        count, observed = self.likelihood.parameters, 2 * self.likelihood.freedom
        return -2 * self.summit.height + 2 * count * observed / (observed - count - 1)


def _likelihoods(track: Track, fitting: Fitting) -> list[Likelihood]:
    """Makers differ in what their errors in metres mean, so these compete with a multiple of themselves."""
    errors: list[float | None] = [track.usual_error if track.stated else 0.0, None]
    if fitting.location_error is not None:
        track, errors = replace(track, errors=None), [fitting.location_error]
    return [
        Likelihood(track, process, error, fitting.estimator == "reml")
        for process in (TIME_SCALES if fitting.process == "auto" else [fitting.process])
        for error in errors
        # Independent positions cannot be told from their errors.
        if process != "iid" or error is not None
    ]


def error_ceiling(track: Track) -> float:
    """The largest location error that the track's shortest steps allow, whatever the animal does.

    Error alone makes the squared step exponential, and movement only lengthens it.
    """
    _, x, y, weights = track.series
    steps = (np.diff(x) ** 2 + np.diff(y) ** 2) / (2 * (weights[1:] + weights[:-1]))
    # A receiver that repeats its last position shows nothing.
    steps = np.sort(steps[steps > 0])
    ranks = np.unique((len(steps) * np.array([0.02, 0.05, 0.1, 0.25])).astype(int))
    ranks = ranks[ranks >= 5]
    shares = betaincinv(ranks, len(steps) - ranks + 1, 1e-5)
    return math.sqrt(np.min(steps[ranks - 1] / -np.log1p(-shares), initial=math.inf))


def _credible(candidate: Candidate) -> list[Candidate]:
    """A fitted error also soaks up rests and dashes. Past the ceiling it is held there, or dropped if slight."""
    likelihood, track = candidate.likelihood, candidate.likelihood.track
    if likelihood.error is not None:
        return [candidate]
    if likelihood(candidate.summit.point[None]).location_error[0] <= (ceiling := error_ceiling(track)):
        return [candidate]
    return [Candidate.best(replace(likelihood, error=ceiling))] if ceiling > _SLIGHT * track.usual_step else []


def fit_track(track: Track, fitting: Fitting) -> Fit:
    """Never raises for want of good data: such a fit has no estimates, and its flags say why."""
    unfitted = Fit(len(track), track.span)
    if len(track) < LEAST_FIXES:
        return replace(unfitted, flags=[f"too few fixes to fit ({len(track)}, of at least {LEAST_FIXES})"])
    if track.spread[0] <= max(1e-6, 1e-7 * track.spread[1]):
        shape = "are all in one place" if track.spread[1] < 1e-4 else "lie on a line"
        return replace(unfitted, flags=[f"the fixes {shape}, so there is no range to fit"])
    with np.errstate(all="ignore"):
        candidates = [Candidate.best(likelihood) for likelihood in _likelihoods(track, fitting)]
        candidates = [kept for one in candidates for kept in _credible(one)]
        candidates = sorted((one for one in candidates if math.isfinite(one.aicc)), key=lambda one: one.aicc)
        if not candidates:
            return replace(unfitted, flags=["no candidate has a finite likelihood"])
        return _judged(track, [one for one in candidates if one.aicc < candidates[0].aicc + _PLAUSIBLE])


def _judged(track: Track, plausible: list[Candidate]) -> Fit:
    """The first candidate's estimates. Its intervals stretch over the others', since the choice is unsure too."""
    chosen, inferences = plausible[0], [infer(one.likelihood, one.summit) for one in plausible]
    values, variances, flags = dict(inferences[0].values), dict(inferences[0].log_variances), []
    for other, inference in zip(plausible[1:], inferences[1:], strict=True):
        for name in values.keys() - {"orientation", *(() if other.likelihood.scales else ("diffusion",))}:
            (value, low, high), (_, other_low, other_high) = values[name], inference.values[name]
            values[name] = value, min(low, other_low), max(high, other_high)
    samples = 1 / variances["area"]
    if not chosen.likelihood.scales:
        values |= dict.fromkeys(_MOVEMENT, UNKNOWN)
        variances = {"area": variances["area"]}
        flags.append("successive fixes are taken as independent, which gives a range but no movement")
    elif inferences[0].homeless:
        samples = min(samples, track.span / values["position_time"][0])
        values |= _without_bound(values, values["position_time"][0] > LONGEST * track.span / 10)
        variances = variances if values["position_time"][0] < track.span else {}
        flags.append("no sign of a home: the track fits a walk without one as well, so the range has no upper limit")
    elif values["position_time"][1] < 0.02 * track.least_lag:
        values["diffusion"] = (*values["diffusion"][:2], math.inf)
        variances = {"area": variances["area"]}
        flags.append("the fixes are too far apart to show how fast the animal moves")
    if samples < LEAST_SAMPLES and not inferences[0].homeless:
        flags.append(f"only {math.floor(samples * 10) / 10} effective samples, so the range is very uncertain")
    if not chosen.summit.reached:
        flags.append("the likelihood's maximum was not reached")
    time, shortest, longest = values["position_time"]
    values["attraction"] = (_inverse(time), _inverse(longest), _inverse(shortest))
    estimates = {name: values[name] for name in ESTIMATES}
    process, height = chosen.likelihood.process, chosen.summit.height
    return Fit(len(track), track.span, process, height, samples, estimates, variances, flags)


def _without_bound(values: dict[str, Interval], endless: bool) -> dict[str, Interval]:
    """An `endless` estimate only tells where the search stopped."""
    sizes = ("area", "position_time", "major_axis", "minor_axis")
    unbounded = {name: (math.inf if endless else values[name][0], values[name][1], math.inf) for name in sizes}
    return unbounded | {name: (values[name][0], -math.inf, math.inf) for name in ("home_x", "home_y")}


def _inverse(time: float) -> float:
    return 1 / time if time else math.inf
