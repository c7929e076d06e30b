"""The checkable statements of Giuggioli, Pérez-Becker & Sanders (2013) about a pair."""

import math
from functools import partial

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered
from epiroam.models.territory_pair.theory import SQUARE_MEAN, annulus_moments
from epiroam.numerics.arrays import FloatArray

PAPER = "Giuggioli et al. (2013)"
# What we take "very good" or "excellent" agreement to mean.
CLOSE = 0.05

_FIRST_MEETING = {"dimensions": 1, "transmission_probability": 1}
_FIGURE_4 = {"dimensions": 1, "range_size": 20, "overlap": 5, "start": "restricted"}
_NEAR_CONTINUUM = 50


def _full_overlap(evidence: Evidence) -> tuple[float, str]:
    """⟨τ⟩/ℓ² at m = ℓ. Every start is then inside one of Eq. 1's squares, so the lattice measures C without it."""
    size, time, _ = evidence.along(
        "exact", "mean_time", "range_size", overlap_fraction=1, start="uniform", **_FIRST_MEETING
    )
    if size[-1] < _NEAR_CONTINUUM:
        raise NotCovered("mean_time")
    return float(time[-1] / size[-1] ** 2), f"from the exact lattice time at m = ℓ = {size[-1]:g}"


def _square_constant(evidence: Evidence) -> Finding:
    constant, source = _full_overlap(evidence)
    return Finding(constant, abs(constant - 0.2116) < 1e-3, remark=f"{source}; Eq. 2's series gives {SQUARE_MEAN:.7f}")


def _square_prefactor(evidence: Evidence) -> Finding:
    constant, source = _full_overlap(evidence)
    odd = np.arange(1.0, 400, 2) ** 2
    # The mean of Eq. 1 over m², for a prefactor of 1/π², with L²/D = 8m².
    per_unit = 8 / math.pi**6 * float(np.sum(1 / (np.outer(odd, odd) * np.add.outer(odd, odd))))
    return Finding(constant / per_unit, abs(constant / per_unit / 16 - 1) < CLOSE, remark=source)


def _largest_range(evidence: Evidence) -> int:
    sizes, _, _ = evidence.along(
        "exact", "mean_time", "range_size", overlap_fraction=0.1, start="uniform", **_FIRST_MEETING
    )
    if sizes[-1] < _NEAR_CONTINUUM:
        raise NotCovered("mean_time")
    return int(sizes[-1])


def _excess(evidence: Evidence, method: str, start: str, span: tuple[float, float]) -> tuple[FloatArray, FloatArray]:
    """m/ℓ within `span`, which the data must cover, and a formula's relative error there in the largest range."""
    where = {"range_size": _largest_range(evidence), "start": start, **_FIRST_MEETING}
    fraction, exact, _ = evidence.along("exact", "mean_time", "overlap_fraction", **where)
    formula_fraction, formula, _ = evidence.along(method, "mean_time", "overlap_fraction", **where)
    fraction, ours, theirs = np.intersect1d(fraction, formula_fraction, return_indices=True)
    if not set(span) <= set(fraction):
        raise NotCovered("mean_time")
    inside = (span[0] <= fraction) & (fraction <= span[1])
    return fraction[inside], (formula[theirs] / exact[ours] - 1)[inside]


def _agreement(method: str, start: str, span: tuple[float, float], evidence: Evidence) -> Finding:
    fraction, excess = _excess(evidence, method, start, span)
    worst = int(np.abs(excess).argmax())
    remark = f"at m/ℓ = {fraction[worst]:g}, ℓ = {_largest_range(evidence)}"
    if len(excess) > 1:
        remark += f"; the error runs from {excess.min():+.1%} to {excess.max():+.1%}"
    return Finding(100 * excess[worst], abs(excess[worst]) < CLOSE, remark=remark)


def _small_overlap_limit(evidence: Evidence) -> Finding:
    fraction, excess = _excess(evidence, "small_overlap", "uniform", (0.1, 0.5))
    off = np.abs(excess) > CLOSE
    if off[0] or not off.any():
        raise NotCovered("mean_time")
    around = slice(int(off.argmax()) - 1, int(off.argmax()) + 1)
    limit = float(np.interp(CLOSE, np.abs(excess[around]), fraction[around]))
    return Finding(limit, abs(limit - 0.3) < 0.1, remark="where it is first 5% off the exact time, interpolated")


def _collapse(evidence: Evidence) -> Finding:
    size, time, _ = evidence.along(
        "exact", "mean_time", "range_size", overlap_fraction=0.1, start="uniform", **_FIRST_MEETING
    )
    scaled = time / size**2
    spread = float(scaled.max() / scaled.min() - 1)
    return Finding(100 * spread, spread < CLOSE, remark=f"at m/ℓ = 0.1, for ℓ from {size[0]:g} to {size[-1]:g}")


def _figure_4_time(evidence: Evidence) -> float:
    return float(evidence.at("exact", "mean_time", transmission_probability=1, **_FIGURE_4).value)


def _encounter_time(evidence: Evidence) -> Finding:
    time = _figure_4_time(evidence)
    remark = f"counting a move of both walkers as one step would give {time / 2:.0f}"
    return Finding(time, abs(time / 629 - 1) < 0.01, remark=remark)


def _start_radius(evidence: Evidence) -> Finding:
    """The v at which Eq. 5 gives the exact time."""
    size, fraction = 20, 5 / 20
    z = fraction / math.sqrt(2)
    candidates = np.linspace(1, 1.001 * z, 4000)
    times = [size**2 * annulus_moments(fraction, (z / v) ** 2)[0] for v in candidates]
    v = float(np.interp(_figure_4_time(evidence), times, candidates))
    remark = f"the v at which Eq. 5 gives the exact time; m/(√2(ℓ − m)) is {z / (1 - fraction):.4f}"
    return Finding(v, abs(v * math.sqrt(2 * size * (1 - fraction)) / 5 - 1) < CLOSE, remark=remark)


def _return_time(evidence: Evidence) -> Finding:
    probability, time, _ = evidence.along("exact", "mean_time", "transmission_probability", **_FIGURE_4)
    slope = float(np.polyfit(1 / probability, time, 1)[0])
    return Finding(slope, abs(slope / 80 - 1) < 0.01, remark="the slope of the exact time against 1/p")


_claim = partial(Claim, paper=PAPER)

CLAIMS = (
    _claim(statement="C in Eq. 2, the mean time inside the square over m²", printed="0.2116", check=_square_constant),
    _claim(statement="The prefactor of Eq. 1, times π²", printed="16", check=_square_prefactor),
    _claim(
        statement="⟨τ⟩/ℓ² collapses onto one curve in m/ℓ (spread between range sizes, %)",
        printed="a single curve",
        check=_collapse,
    ),
    _claim(
        statement="Eq. 6 matches the lattice for m/ℓ from 0.1 to 0.5 (largest error, %)",
        printed="very well",
        check=partial(_agreement, "theory", "uniform", (0.1, 0.5)),
    ),
    _claim(
        statement="Eq. 6 matches the lattice at m = ℓ (error, %)",
        printed="very well",
        check=partial(_agreement, "theory", "uniform", (1, 1)),
    ),
    _claim(statement="The m/ℓ above which Eq. 7 is not accurate", printed="about 0.3", check=_small_overlap_limit),
    _claim(
        statement="Eq. 5 matches the restricted start for m/ℓ from 0.1 to 0.5 (largest error, %)",
        printed="excellent agreement",
        check=partial(_agreement, "theory", "restricted", (0.1, 0.5)),
    ),
    _claim(
        statement="v = m/√(2ℓ(1 − m/ℓ)) for the restricted start, at ℓ = 20, m = 5",
        printed="0.913",
        check=_start_radius,
    ),
    _claim(statement="Fig. 4: the mean encounter time at ℓ = 20, m = 5", printed="629", check=_encounter_time),
    _claim(statement="Eq. 8: a return takes ℓ²/m steps, at ℓ = 20, m = 5", printed="80", check=_return_time),
)
