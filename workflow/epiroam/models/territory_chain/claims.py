"""What Giuggioli, Pérez-Becker & Sanders (2013) say about a chain, and our own test of their restart."""

from functools import partial

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered, Outcome
from epiroam.models.territory_pair.claims import PAPER

_ALIKE = {"resistant_fraction": 0, "probability_span": 1}
_FIGURE_4 = {"range_size": 20, "overlap": 5, **_ALIKE}
_INSET_WALKER = 10
_STDERRS = 3


def _ratio(simulated: float, error: float, formula: float, remark: str) -> Outcome:
    ratio, ratio_error = simulated / formula, error / formula
    return Outcome(ratio, abs(ratio - 1) < 0.01 + _STDERRS * ratio_error, ratio_error, remark)


def _speed(probability: float, evidence: Evidence) -> Outcome:
    where = {"transmission_probability": probability, **_FIGURE_4}
    simulated, formula = (
        evidence.at("simulation", "speed", **where),
        float(evidence.at("theory", "speed", **where).value),
    )
    return _ratio(float(simulated.value), float(simulated.stderr), formula, f"theory gives {formula:.5g} sites a step")


def _inset_slope(evidence: Evidence) -> Outcome:
    inverse, time, error = evidence.along(
        "simulation", "arrival_time", "inverse_probability", walker=_INSET_WALKER, **_FIGURE_4
    )
    if not (error > 0).all():
        raise NotCovered("arrival_time")
    # The errors follow a line too, and weights from that line do not favour the runs that happened to be quick.
    weights = 1 / np.abs(np.polyval(np.polyfit(inverse, error, 1, w=1 / error), inverse))
    (slope, _), covariance = np.polyfit(inverse, time, 1, w=weights, cov="unscaled")
    slope_error = float(np.sqrt(covariance[0, 0]))
    remark = f"a weighted fit for 1/p from {inverse[0]:g} to {inverse[-1]:g}; Eq. 8 gives 10ℓ²/m = 800"
    return Outcome(slope, abs(slope - 800) < 8 + _STDERRS * slope_error, slope_error, remark)


def _inside_band(probability: float, evidence: Evidence) -> Outcome:
    where = {"transmission_probability": probability, **_FIGURE_4}
    walker, lower, _ = evidence.along("theory", "band_lower", "walker", **where)
    upper = float(evidence.at("theory", "band_upper", walker=walker[-1], **where).value)
    _, runs, _ = evidence.along("simulation", "arrival_time_samples", "replicate", walker=walker[-1], **where)
    share = float(np.mean((lower[-1] <= runs) & (runs <= upper)))
    error = float(np.sqrt(share * (1 - share) / len(runs)))
    remark = f"at walker {walker[-1]:g}; three runs would all be inside {share**3:.0%} of the time"
    return Outcome(share, share**3 >= 0.5, error, remark)


def _restart_error(evidence: Evidence) -> Outcome:
    where = {"range_size": 8, "overlap": 4, "transmission_probability": 1, **_ALIKE}
    true, restarted = (evidence.value("exact", name, **where) for name in ("link_time", "restarted_link_time"))
    return Outcome(100 * (restarted / true - 1), remark=f"{restarted:.2f} against the true {true:.2f}")


_claim = partial(Claim, paper=PAPER)

CLAIMS = (
    *(
        _claim(
            place="Fig. 4",
            statement=f"The front moves at (ℓ − m)/⟨τ⟩ for p = {probability:g} (simulation over theory)",
            printed='"excellent agreement"',
            check=partial(_speed, probability),
        )
        for probability in (1, 0.1)
    ),
    *(
        _claim(
            place="Fig. 4",
            statement=f"Runs end inside the iterated-logarithm band for p = {probability:g} (share of runs)",
            printed="the three shown",
            check=partial(_inside_band, probability),
        )
        for probability in (1, 0.1)
    ),
    _claim(
        place="Fig. 4, inset",
        statement="The simulated time to reach 10(ℓ − m) follows Eq. 8 (its slope in 1/p)",
        printed="Eq. 8, beside the dots",
        check=_inset_slope,
    ),
    Finding(
        paper=PAPER,
        statement="A uniform restart in the overlap is close even at m = ℓ/2 (error of the link time at ℓ = 8, %)",
        check=_restart_error,
    ),
)
