"""What Giuggioli, Pérez-Becker & Sanders (2013) say about a pair, and our own tests of their formulas."""

import math
from functools import partial

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered, Outcome
from epiroam.models.territory_pair.theory import SQUARE_MEAN, annulus_moments
from epiroam.numerics.arrays import FloatArray

PAPER = "Giuggioli et al. (2013)"
# The paper's "very well" and "excellent" describe plotted curves. We take them to mean within this.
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


def _square_constant(evidence: Evidence) -> Outcome:
    constant, source = _full_overlap(evidence)
    remark = f"{source}; the series of Eq. 2 is right, and sums to {SQUARE_MEAN:.7f}"
    return Outcome(constant, abs(constant - SQUARE_MEAN) < 1e-3 < abs(constant - 0.2116), remark=remark)


def _square_prefactor(evidence: Evidence) -> Outcome:
    constant, source = _full_overlap(evidence)
    odd = np.arange(1.0, 400, 2) ** 2
    # The mean of Eq. 1 over m², for a prefactor of 1/π², with L²/D = 8m².
    per_unit = 8 / math.pi**6 * float(np.sum(1 / (np.outer(odd, odd) * np.add.outer(odd, odd))))
    remark = f"{source}; with 64 the density integrates to 1, and gives the paper's own Eq. 2"
    return Outcome(constant / per_unit, abs(constant / per_unit / 64 - 1) < 0.01, remark=remark)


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
    fraction, exact, formula = evidence.beside(("exact", method), "mean_time", "overlap_fraction", **where)
    # The formulas' flags mark their ranges, which are what is being measured.
    evidence.flags.clear()
    if not set(span) <= set(fraction):
        raise NotCovered("mean_time")
    inside = (span[0] <= fraction) & (fraction <= span[1])
    return fraction[inside], (formula / exact - 1)[inside]


def _agreement(method: str, start: str, span: tuple[float, float], evidence: Evidence) -> Outcome:
    fraction, excess = _excess(evidence, method, start, span)
    worst = int(np.abs(excess).argmax())
    remark = f"at m/ℓ = {fraction[worst]:g}, ℓ = {_largest_range(evidence)}"
    if len(excess) > 1:
        remark += f"; from m/ℓ = {span[0]:g} on, the error runs from {excess.min():+.1%} to {excess.max():+.1%}"
    return Outcome(100 * excess[worst], abs(excess[worst]) < CLOSE, remark=remark)


def _small_overlap_limit(evidence: Evidence) -> Outcome:
    fraction, excess = _excess(evidence, "small_overlap", "uniform", (0.1, 0.5))
    off = np.abs(excess) > CLOSE
    if off[0] or not off.any():
        raise NotCovered("mean_time")
    around = slice(int(off.argmax()) - 1, int(off.argmax()) + 1)
    limit = float(np.interp(CLOSE, np.abs(excess[around]), fraction[around]))
    return Outcome(limit, abs(limit - 0.3) < 0.1, remark="where it is first 5% off the exact time, interpolated")


def _collapse(evidence: Evidence) -> Outcome:
    size, time, _ = evidence.along(
        "exact", "mean_time", "range_size", overlap_fraction=0.1, start="uniform", **_FIRST_MEETING
    )
    scaled = time / size**2
    spread = float(scaled.max() / scaled.min() - 1)
    return Outcome(100 * spread, spread < CLOSE, remark=f"at m/ℓ = 0.1, for ℓ from {size[0]:g} to {size[-1]:g}")


def _figure_4_time(evidence: Evidence) -> float:
    return evidence.value("exact", "mean_time", transmission_probability=1, **_FIGURE_4)


def _encounter_time(evidence: Evidence) -> Outcome:
    time = _figure_4_time(evidence)
    return Outcome(time / 2, abs(time / 2 / 629 - 1) < 0.01, remark=f"it is {time:.1f} moves of one walker")


def _start_radius(evidence: Evidence) -> Outcome:
    """The v at which Eq. 5 gives the exact time."""
    size, fraction = 20, 5 / 20
    z = fraction / math.sqrt(2)
    candidates = np.linspace(1, 1.001 * z, 4000)
    times = [size**2 * annulus_moments(fraction, (z / v) ** 2)[0] for v in candidates]
    v = float(np.interp(_figure_4_time(evidence), times, candidates))
    meant = z / (1 - fraction)
    remark = f"the v at which Eq. 5 gives the exact time; the paper's a/c is m/[√2 ℓ(1 − m/ℓ)] = {meant:.4f}"
    return Outcome(v, abs(v / meant - 1) < CLOSE, remark=f"{remark}, and our copy stretched the root sign")


def _return_time(evidence: Evidence) -> Outcome:
    probability, time, _ = evidence.along("exact", "mean_time", "transmission_probability", **_FIGURE_4)
    slope = float(np.polyfit(1 / probability, time, 1)[0])
    return Outcome(slope, abs(slope / 80 - 1) < 0.01, remark="the slope of the exact time against 1/p; ℓ²/m is 80")


_claim = partial(Claim, paper=PAPER)

CLAIMS = (
    _claim(place="Eq. 1", statement="The prefactor, times π²", printed="16", misprint=True, check=_square_prefactor),
    _claim(
        place="Eq. 2",
        statement="C, the mean time inside the square over m²",
        printed="0.2116",
        misprint=True,
        check=_square_constant,
    ),
    _claim(
        place="Fig. 3",
        statement="⟨τ⟩/ℓ² depends on m/ℓ alone (spread between range sizes, %)",
        printed='"a single curve"',
        check=_collapse,
    ),
    _claim(
        place="Fig. 3",
        statement="Eq. 6 follows that curve, in the paper's regime of m/ℓ up to 1/2 (largest error, %)",
        printed='"very well approximated"',
        check=partial(_agreement, "theory", "uniform", (0.1, 0.5)),
    ),
    _claim(
        place="Fig. 3",
        statement="The m/ℓ above which Eq. 7 is not accurate",
        printed="≳ 0.3",
        check=_small_overlap_limit,
    ),
    _claim(
        place="Fig. 3",
        statement="Eq. 5 follows the restricted start, for m/ℓ up to 1/2 (largest error, %)",
        printed='"excellent agreement"',
        check=partial(_agreement, "theory", "restricted", (0.1, 0.5)),
    ),
    _claim(
        place="before Eq. 8",
        statement="v for the restricted start (at ℓ = 20, m = 5)",
        printed="m/[√(2ℓ(1 − m/ℓ))]",
        misprint=True,
        check=_start_radius,
    ),
    _claim(
        place="after Eq. 8",
        statement="The mean time of a return (at ℓ = 20, m = 5)",
        printed="ℓ²/m",
        check=_return_time,
    ),
    _claim(
        place="Fig. 4",
        statement="The mean encounter time at ℓ = 20, m = 5, in simulation steps",
        printed="≃ 629",
        convention="a step moves both walkers, so it is two of ours",
        check=_encounter_time,
    ),
    Finding(
        paper=PAPER,
        statement="Eq. 6 is low at full overlap, outside the paper's regime (error, %)",
        check=partial(_agreement, "theory", "uniform", (1, 1)),
    ),
)
