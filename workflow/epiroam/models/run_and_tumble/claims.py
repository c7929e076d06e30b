"""The checkable statements of de Castro, Urbina, Norambuena & Guzmán-Lastra (2023)."""

import math
from functools import partial
from typing import Any

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered
from epiroam.numerics.arrays import FloatArray

_RING = {"sites": 2000, "recovery_rate": 1e-3}
_PAPER_RUNS = 1000
_STDERRS = 2
# Fig. 4's a, β and S∞, by density.
_FIGURE_4 = {0.9: ("4a", 1.583e-3, 1.0284, 432), 0.4: ("4b", 1.493e-3, 0.6803, 532)}


def _as_printed(observable: str, density: float, printed: float, evidence: Evidence) -> Finding:
    """The paper gives no errors, so its own is taken to be ours, scaled to its number of runs."""
    where = {"density": density, "tumble_rate": 0.1, **_RING}
    ours, runs = evidence.at("fit", observable, **where), evidence.replicates("fit", observable, **where)
    distance = abs(float(ours.value) - printed) / (float(ours.stderr) * math.sqrt(1 + runs / _PAPER_RUNS))
    remark = f"{distance:.1f} standard errors away, counting the paper's own"
    holds = None if not (distance < _STDERRS or distance > _STDERRS + 1) else bool(distance < _STDERRS)
    return Finding(float(ours.value), holds, float(ours.stderr), remark)


def _final(evidence: Evidence, method: str, x: str, **where: Any) -> tuple[FloatArray, FloatArray, FloatArray]:
    return evidence.along(method, "final_fraction", x, **where, **_RING)


def _turning_point(sign: int, x: str, where: dict[str, float], evidence: Evidence) -> Finding:
    """Where the final fraction is highest (`sign` 1) or lowest (−1). It must stand out from both ends of the sweep."""
    xs, values, errors = _final(evidence, "simulation", x, **where)
    best = int(np.argmax(sign * values))
    level = sign * (values[best] - values) <= _STDERRS * np.hypot(errors, errors[best])
    remark = f"final fraction {values[best]:.3f} ± {errors[best]:.3f}"
    if level.sum() > 1:
        remark += f"; within two standard errors of that from {xs[level][0]:g} to {xs[level][-1]:g}"
    holds = None if (level[0] or level[-1]) and level[1:-1].any() else not (level[0] or level[-1])
    return Finding(xs[best], holds, remark=remark)


def _almost_zero(evidence: Evidence) -> Finding:
    ours = evidence.at("simulation", "final_fraction", density=0.1, tumble_rate=1e-3, **_RING)
    return Finding(float(ours.value), bool(ours.value < 0.05), float(ours.stderr), "we ask for less than 0.05")


def _misfit(evidence: Evidence, method: str) -> float:
    """The root-mean-square difference from the simulation, over the points of Fig. 5a."""
    differences: list[float] = []
    for density in (0.1, 0.4):
        rates, simulated, _ = _final(evidence, "simulation", "tumble_rate", density=density)
        their_rates, predicted, _ = _final(evidence, method, "tumble_rate", density=density)
        _, ours, theirs = np.intersect1d(rates, their_rates, return_indices=True)
        differences.extend(predicted[theirs] - simulated[ours])
    if not differences:
        raise NotCovered("final_fraction")
    return math.sqrt(np.mean(np.square(differences)))


def _beats(method: str, rival: str, evidence: Evidence) -> Finding:
    ours, theirs = _misfit(evidence, method), _misfit(evidence, rival)
    holds = None if abs(ours / theirs - 1) < 0.1 else ours < theirs
    return Finding(round(ours, 3), holds, remark=f"{rival} has {theirs:.3f}; we ask for a tenth less")


_claim = partial(Claim, paper="de Castro et al. (2023)")

CLAIMS = (
    *(
        _claim(
            statement=f"Fig. {panel}: the fitted {symbol} at φ = {density}, ν = 0.1",
            printed=f"{printed:.4g}",
            check=partial(_as_printed, observable, density, printed),
        )
        for density, (panel, a, beta, spared) in _FIGURE_4.items()
        for symbol, observable, printed in (("S∞", "final_susceptible", spared), ("aβ", "fit_decay", a * beta))
    ),
    *(
        _claim(
            statement=f"Fig. 5a: the final fraction has a peak in ν at φ = {density} (its ν)",
            printed="a peak",
            check=partial(_turning_point, 1, "tumble_rate", {"density": density}),
        )
        for density in (0.1, 0.4)
    ),
    _claim(
        statement="Fig. 5b: the final fraction has a minimum in φ at ν = 0.01 (its φ)",
        printed="a minimum",
        check=partial(_turning_point, -1, "density", {"tumble_rate": 0.01}),
    ),
    _claim(statement="The final fraction at φ = 0.1 and low ν (0.001)", printed="almost zero", check=_almost_zero),
    _claim(
        statement="Fig. 5a: Eq. 10 does better on measured clusters (rms error of theory_measured)",
        printed="better",
        check=partial(_beats, "theory_measured", "theory"),
    ),
    _claim(
        statement="Eq. 11 does better than ballistic travel (rms error of theory over Fig. 5a)",
        printed="better",
        check=partial(_beats, "theory", "theory_ballistic"),
    ),
)
