"""What de Castro, Urbina, Norambuena & Guzmán-Lastra (2023) say, and our own tests of their theory."""

import math
from functools import partial
from typing import Any

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered, Outcome
from epiroam.modelling.lazy import Lazy
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.statistics import Estimate

_RING = {"sites": 2000, "recovery_rate": 1e-3}
_PAPER_RUNS = 1000
_STDERRS = 2
# Fig. 4's a, β and S∞, by density.
_FIGURE_4 = {0.9: ("4a", 1.583e-3, 1.0284, 432), 0.4: ("4b", 1.493e-3, 0.6803, 532)}
# Our copy does not say how far in time Fig. 4 is fitted, so the fit is repeated up to each of these.
_WINDOWS = (2000, 3000, 4000, 6000, 8000)
_fitted_constants = Lazy(__package__, "fit.fitted_constants")


def _by_window(observable: str, where: dict[str, Any], evidence: Evidence) -> list[float]:
    swarm = Swarm(burn_in=0, **where)
    found = [evidence.along("simulation", state, "time", **where) for state in ("susceptible", "infected", "recovered")]
    times, curves = found[0][0], np.array([values for _, values, _ in found])
    if times[-1] < _WINDOWS[-1] or (times <= _WINDOWS[0]).sum() < 5:
        raise NotCovered(observable)
    fits = [_fitted_constants(swarm, times[times <= end], curves[:, times <= end]) for end in _WINDOWS]
    return [swarm.particles - fit.final_size if observable == "final_susceptible" else fit.a * fit.beta for fit in fits]


def _as_printed(observable: str, density: float, printed: float, evidence: Evidence) -> Outcome:
    """The paper gives no errors, so its own is taken to be ours, scaled to its number of runs."""
    where = {"density": density, "tumble_rate": 0.1, **_RING}
    ours, runs = evidence.at("fit", observable, **where), evidence.replicates("fit", observable, **where)
    # That a and β are not determined apart is no concern for S∞ or for their product.
    evidence.flags -= {flag for flag in evidence.flags if flag.startswith("the curves do not determine")}
    error, refits = float(ours.stderr) * math.sqrt(1 + runs / _PAPER_RUNS), _by_window(observable, where, evidence)
    distance = abs(float(ours.value) - printed) / error
    allowed = min(refits) - (_STDERRS + 1) * error < printed < max(refits) + (_STDERRS + 1) * error
    remark = (
        f"{distance:.1f} standard errors away, counting the paper's own; fits that end at t = {_WINDOWS[0]:,} to "
        f"{_WINDOWS[-1]:,} give {min(refits):.4g} to {max(refits):.4g}, and the paper names no window"
    )
    holds = True if distance < _STDERRS else None if allowed else False
    return Outcome(float(ours.value), holds, float(ours.stderr), remark)


def _final(evidence: Evidence, method: str, x: str, **where: Any) -> tuple[FloatArray, FloatArray, FloatArray]:
    return evidence.along(method, "final_fraction", x, **where, **_RING)


def _turning_point(sign: int, x: str, where: dict[str, float], evidence: Evidence) -> Outcome:
    """Where the final fraction is highest (`sign` 1) or lowest (−1). It must stand out from both ends of the sweep."""
    xs, values, errors = _final(evidence, "simulation", x, **where)
    best = int(np.argmax(sign * values))
    level = sign * (values[best] - values) <= _STDERRS * np.hypot(errors, errors[best])
    remark = f"final fraction {values[best]:.3f} ± {errors[best]:.3f}"
    if level.sum() > 1:
        remark += f"; within two standard errors of that from {xs[level][0]:g} to {xs[level][-1]:g}"
    holds = None if (level[0] or level[-1]) and level[1:-1].any() else not (level[0] or level[-1])
    return Outcome(xs[best], holds, remark=remark)


def _at_low_tumbling(method: str, evidence: Evidence) -> Estimate:
    return evidence.at(method, "final_fraction", density=0.1, tumble_rate=1e-3, **_RING)


def _almost_zero(evidence: Evidence) -> Outcome:
    ours = _at_low_tumbling("simulation", evidence)
    remark = "at ν = 0.001, our lowest; the paper names no ν, and our copy lacks the figure"
    return Outcome(float(ours.value), None, float(ours.stderr), remark)


def _low_tumbling_shortfall(evidence: Evidence) -> Outcome:
    formula, ours = (_at_low_tumbling(method, evidence) for method in ("theory", "simulation"))
    return Outcome(round(float(formula.value), 3), remark=f"the simulation gives {ours.value:.3f} ± {ours.stderr:.3f}")


def _misfit(evidence: Evidence, method: str) -> float:
    """The root-mean-square difference from the simulation, over the points of Fig. 5a."""
    differences: list[float] = []
    for density in (0.1, 0.4):
        where = {"density": density, **_RING}
        _, simulated, predicted = evidence.beside(("simulation", method), "final_fraction", "tumble_rate", **where)
        differences.extend(predicted - simulated)
    # The comparison is over the whole figure, also where Eq. 2 gives clusters of less than one site.
    evidence.flags -= {flag for flag in evidence.flags if flag.startswith("Eq. 2")}
    return math.sqrt(np.mean(np.square(differences)))


def _beats(method: str, rival: str, rival_words: str, evidence: Evidence) -> Outcome:
    """A difference of under a tenth depends on which values of ν are taken, and our copy lacks the paper's."""
    ours, theirs = _misfit(evidence, method), _misfit(evidence, rival)
    close = abs(ours / theirs - 1) < 0.1
    remark = f"{rival_words} {theirs:.3f}" + "; so small a difference turns on the paper's own values of ν" * close
    return Outcome(round(ours, 3), None if close else ours < theirs, remark=remark)


_PAPER = "de Castro et al. (2023)"
_claim = partial(Claim, paper=_PAPER)

CLAIMS = (
    *(
        _claim(
            place=f"Fig. {panel}",
            statement=f"The fitted {symbol} at φ = {density}, ν = 0.1",
            printed=words,
            check=partial(_as_printed, observable, density, printed),
        )
        for density, (panel, a, beta, spared) in _FIGURE_4.items()
        for symbol, observable, printed, words in (
            ("S∞", "final_susceptible", spared, str(spared)),
            ("aβ", "fit_decay", a * beta, f"{a} × {beta} = {a * beta:.4g}"),
        )
    ),
    *(
        _claim(
            place="Fig. 5a",
            statement=f"The final fraction has a peak in ν at φ = {density} (its ν)",
            printed="a peak",
            check=partial(_turning_point, 1, "tumble_rate", {"density": density}),
        )
        for density in (0.1, 0.4)
    ),
    _claim(
        place="Fig. 5a",
        statement="The final fraction at φ = 0.1 and low ν",
        printed='"almost zero"',
        check=_almost_zero,
    ),
    _claim(
        place="Fig. 5b",
        statement="The final fraction has a minimum in φ at ν = 0.01 (its φ)",
        printed="a minimum",
        check=partial(_turning_point, -1, "density", {"tumble_rate": 0.01}),
    ),
    _claim(
        place="Eq. 11",
        statement="Diffusive travel improves on ballistic travel (rms error of Eq. 10 over Fig. 5a)",
        printed='"a better approximation"',
        check=partial(_beats, "theory", "theory_ballistic", "ballistic travel gives"),
    ),
    _claim(
        place="Fig. 5",
        statement="Measured clusters improve on Eqs. 1 to 3 (rms error of Eq. 10 over Fig. 5a)",
        printed='"even better"',
        check=partial(_beats, "theory_measured", "theory", "Eqs. 1 to 3 give"),
    ),
    Finding(
        paper=_PAPER,
        statement="Eq. 10 is low among a few large clusters (its final fraction at φ = 0.1, ν = 0.001)",
        check=_low_tumbling_shortfall,
    ),
)
