"""The checkable statements of Giuggioli, Pérez-Becker & Sanders (2013) about a chain."""

from functools import partial

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered
from epiroam.models.territory_pair.claims import CLOSE, PAPER

_FIGURE_4 = {"range_size": 20, "overlap": 5, "resistant_fraction": 0}
_INSET_WALKER = 10
_STDERRS = 3


def _ratio(simulated: float, error: float, formula: float, remark: str) -> Finding:
    ratio, ratio_error = simulated / formula, error / formula
    return Finding(ratio, abs(ratio - 1) < 0.01 + _STDERRS * ratio_error, ratio_error, remark)


def _speed(probability: float, evidence: Evidence) -> Finding:
    where = {"transmission_probability": probability, **_FIGURE_4}
    simulated, formula = (
        evidence.at("simulation", "speed", **where),
        float(evidence.at("theory", "speed", **where).value),
    )
    return _ratio(float(simulated.value), float(simulated.stderr), formula, f"theory gives {formula:.5g} sites a step")


def _inset_slope(evidence: Evidence) -> Finding:
    inverse, time, error = evidence.along(
        "simulation", "arrival_time", "inverse_probability", walker=_INSET_WALKER, **_FIGURE_4
    )
    if not (error > 0).all():
        raise NotCovered("arrival_time")
    # The errors follow a line too, and weights from that line do not favour the runs that happened to be quick.
    weights = 1 / np.abs(np.polyval(np.polyfit(inverse, error, 1, w=1 / error), inverse))
    (slope, _), covariance = np.polyfit(inverse, time, 1, w=weights, cov="unscaled")
    slope_error = float(np.sqrt(covariance[0, 0]))
    remark = f"a weighted fit for 1/p from {inverse[0]:g} to {inverse[-1]:g}"
    return Finding(slope, abs(slope - 800) < 8 + _STDERRS * slope_error, slope_error, remark)


def _inside_band(probability: float, evidence: Evidence) -> Finding:
    where = {"transmission_probability": probability, **_FIGURE_4}
    walker, lower, _ = evidence.along("theory", "band_lower", "walker", **where)
    upper = float(evidence.at("theory", "band_upper", walker=walker[-1], **where).value)
    _, runs, _ = evidence.along("simulation", "arrival_time_samples", "replicate", walker=walker[-1], **where)
    share = float(np.mean((lower[-1] <= runs) & (runs <= upper)))
    error = float(np.sqrt(share * (1 - share) / len(runs)))
    remark = f"at walker {walker[-1]:g}; the band bounds runs only as n → ∞, and we ask for four in five"
    return Finding(share, share >= 0.8, error, remark)


def _restart_error(evidence: Evidence) -> Finding:
    where = {"range_size": 8, "overlap": 4, "transmission_probability": 1, "resistant_fraction": 0}
    true, restarted = (
        float(evidence.at("exact", name, **where).value) for name in ("link_time", "restarted_link_time")
    )
    excess = restarted / true - 1
    remark = f"{restarted:.2f} against the true {true:.2f}: a close approximation, not an identity"
    return Finding(100 * excess, abs(excess) < CLOSE, remark=remark)


_claim = partial(Claim, paper=PAPER)

CLAIMS = (
    *(
        _claim(
            statement=f"Fig. 4: the front moves at (ℓ − m)/⟨τ⟩ for p = {probability:g} (simulation over theory)",
            printed="1",
            check=partial(_speed, probability),
        )
        for probability in (1, 0.1)
    ),
    *(
        _claim(
            statement=f"Fig. 4: runs end inside the iterated-logarithm band for p = {probability:g} (share of runs)",
            printed="the three shown",
            check=partial(_inside_band, probability),
        )
        for probability in (1, 0.1)
    ),
    _claim(
        statement="Fig. 4, inset: the time to reach 10(ℓ − m) rises with 1/p, at a slope of 10ℓ²/m",
        printed="800",
        check=_inset_slope,
    ),
    _claim(
        statement="Each link starts uniformly in the overlap (error of the link time at ℓ = 8, m = 4, %)",
        printed="assumed",
        check=_restart_error,
    ),
)
