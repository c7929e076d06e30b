"""What Kenkre & Sugaya (2014) and Sugaya & Kenkre (2018) say, and our own tests, in this model's units."""

import math
from functools import partial
from typing import Any

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered, Outcome

_FROM_HOME = {"home_distance": 1, "start": "fixed", "start_distance": 1, "lifetime": math.inf}
_UNITS = {"diffusion": 0.5, **_FROM_HOME}
_POINT = {"contact": "point", **_UNITS}
_STATIONARY = _POINT | {"start": "stationary"}
_RANGE = {"contact": "range", "confinement": 1, **_UNITS}
_FIGURE_1 = (0, 0.36, 1, 2.6896, 4.4944)
_FIGURES_2_AND_3 = (1, 2.4, 4)
_PLANE = {
    contact: {"contact": contact, "contact_rate": rate, "radius_ratio": 0.2, **_UNITS}
    for contact, rate in (("disk", 0.1), ("ring", 18))
}
_CLOSE = 0.01


def _highest_curve(confinements: tuple[float, ...], where: dict[str, Any], evidence: Evidence) -> Outcome:
    curves = [evidence.along("theory", "infection_probability", "time", confinement=g, **where) for g in confinements]
    shared = set.intersection(*(set(times) for times, _, _ in curves))
    if not shared:
        raise NotCovered("infection_probability")
    last = [values[times == max(shared)][0] for times, values, _ in curves]
    best = int(np.argmax(last))
    heights = ", ".join(f"{value:.4f} at {g:.3g}" for value, g in zip(last, confinements, strict=True))
    return Outcome(
        confinements[best], 0 < best < len(confinements) - 1, remark=f"at t = {max(shared):g} τ_H: {heights}"
    )


def _curves_agree(evidence: Evidence) -> Outcome:
    pairs = [
        evidence.beside(("theory", "exact"), "infection_probability", "time", confinement=g, contact_rate=0.3, **_POINT)
        for g in _FIGURE_1
    ]
    worst = max(float(np.abs(formula - exact).max()) for _, formula, exact in pairs)
    return Outcome(round(100 * worst, 2), worst < _CLOSE, remark="over the five curves of Fig. 1")


def _best_attraction(where: dict[str, Any], evidence: Evidence, observable: str = "optimal_attraction") -> float:
    return float(evidence.along("theory", observable, "confinement", contact_rate=15, **where)[1][0])


def _weak_optimum(evidence: Evidence) -> Outcome:
    ours = _best_attraction(_POINT, evidence, "weak_contact_optimum")
    return Outcome(ours, abs(ours - 1) < _CLOSE)


def _strong_optimum(evidence: Evidence) -> Outcome:
    ours, stationary = (_best_attraction(where, evidence) for where in (_POINT, _STATIONARY))
    remark = f"from the homes, as the paper starts; from a stationary start it is {stationary:.4f}"
    return Outcome(ours, abs(ours / 1.97 - 1) < _CLOSE, remark=remark)


def _peak(evidence: Evidence, x: str, where: dict[str, Any]) -> tuple[float, bool]:
    """Where the rate is highest along `x`, by a parabola in the logarithms, and whether it stands out from the ends."""
    xs, rates, _ = evidence.along("theory", "effective_rate", x, **where)
    best = int(np.argmax(rates))
    if best in (0, len(xs) - 1):
        raise NotCovered("effective_rate")
    near = slice(best - 1, best + 2)
    bend, slope, _ = np.polyfit(np.log(xs[near]), np.log(rates[near]), 2)
    return math.exp(-slope / (2 * bend)), bool(rates[best] > (1 + _CLOSE) * max(rates[0], rates[-1]))


def _best_diffusion(evidence: Evidence) -> Outcome:
    where = {"contact": "point", "attraction": 1, "contact_rate": 0.01, **_FROM_HOME}
    diffusion, peaked = _peak(evidence, "diffusion", where)
    confinement = 1 / (2 * diffusion)
    remark = f"at D = {diffusion:.3f} for γ = H = 1 and C = 0.01, interpolated"
    return Outcome(round(confinement, 2), peaked and abs(confinement - 1) < 0.05, remark=remark)


def _rate_peaks(contact: str, evidence: Evidence) -> Outcome:
    confinement, peaked = _peak(evidence, "confinement", _PLANE[contact])
    return Outcome(round(confinement, 2), peaked, remark="interpolated")


def _linear_then_flat(evidence: Evidence) -> Outcome:
    contact, rate, _ = evidence.along("theory", "effective_rate", "scaled_contact_rate", confinement=1.64, **_POINT)
    if not (0 < contact[0] <= 0.1 and 1000 <= contact[-1] < math.inf):
        raise NotCovered("effective_rate")
    first, *_, last = np.diff(np.log(rate)) / np.diff(np.log(contact))
    remark = f"from C = {contact[0]:g}, at γτ_H = 1.64; it is {last:.3f} by C = {contact[-1]:g}"
    return Outcome(round(first, 2), bool(first > 0.9 and last < 0.1), remark=remark)


def _motion_limit(evidence: Evidence) -> Outcome:
    rate = evidence.value("theory", "motion_limited_rate", confinement=1.97, contact_rate=15, **_STATIONARY)
    return Outcome(rate, abs(rate - 0.56) < 0.005)


def _motion_limit_from_home(evidence: Evidence) -> Outcome:
    confinements, rates, _ = evidence.along("theory", "motion_limited_rate", "confinement", contact_rate=15, **_POINT)
    best = int(np.argmax(rates))
    if best in (0, len(rates) - 1):
        raise NotCovered("motion_limited_rate")
    return Outcome(rates[best], remark=f"the greatest of the sweep, at γτ_H = {confinements[best]:.3g}")


def _worst_error(where: dict[str, Any], remark: str, evidence: Evidence) -> Outcome:
    confinements, formula, exact = evidence.beside(("theory", "exact"), "effective_rate", "confinement", **where)
    errors = formula[exact > 0] / exact[exact > 0] - 1
    worst = int(np.argmax(np.abs(errors)))
    place = f"the worst for γτ_H from {confinements[0]:g} to {confinements[-1]:g}"
    return Outcome(round(100 * errors[worst], 2) + 0.0, remark=place + remark)


def _eq_a14(ratio: float) -> float:
    """The root of Eq. A.14, by iteration. Our γτ_H is twice the paper's."""
    near, far, root = (1 - ratio) ** 2, (1 + ratio) ** 2, 1.0
    for _ in range(200):
        weight = math.exp(-2 * root * ratio)
        root = (1 + weight) / (near + weight * far)
    return root


def _range_optimum(evidence: Evidence, observable: str, contact_rate: float) -> float:
    return evidence.value("theory", observable, radius_ratio=0.5, contact_rate=contact_rate, **_RANGE)


def _follows_eq_a14(evidence: Evidence) -> Outcome:
    ours, printed = _range_optimum(evidence, "weak_contact_optimum", 100), _eq_a14(0.5)
    return Outcome(ours, abs(ours / printed - 1) < _CLOSE, remark=f"Eq. A.14 gives {printed:.5g}, in our units")


def _large_means_small(evidence: Evidence) -> Outcome:
    weak, strong = (_range_optimum(evidence, "optimal_attraction", rate) for rate in (0.001, 100))
    printed = _eq_a14(0.5)
    remark = f"at C = 100; C = 0.001 gives {weak:.4g}, and Eq. A.14, which is derived for small C, {printed:.4g}"
    return Outcome(strong, abs(weak / printed - 1) < _CLOSE < abs(strong / printed - 1), remark=remark)


def _resonance(evidence: Evidence) -> Outcome:
    below, at, above = (
        evidence.value("theory", "weak_contact_optimum", radius_ratio=ratio, contact_rate=1, **_RANGE)
        for ratio in (0.99, 1, 1.01)
    )
    remark = f"at b/H = 0.99; it is {above:.5g} at 1.01, and {'infinite' if math.isinf(at) else 'finite'} at 1"
    return Outcome(below, min(below, above) > 1000 and math.isinf(at), remark=remark)


_PAPER_2014, _PAPER_2018 = "Kenkre & Sugaya (2014)", "Sugaya & Kenkre (2018)"
_of_2014, _of_2018 = (partial(Claim, paper=paper) for paper in (_PAPER_2014, _PAPER_2018))
_RADIUS = "b/H = 0.2, since our copy gives no b"
_RING = "b/H = 0.2 and the confinements of Fig. 2, since our copy gives neither, and a hazard of Cδ(r − b)"

CLAIMS = (
    _of_2014(
        place="Fig. 1",
        statement="Some confinement speeds infection, and more slows it (γτ_H of the highest curve)",
        printed='"non-monotonic"',
        check=partial(_highest_curve, _FIGURE_1, {"contact_rate": 0.3, **_POINT}),
    ),
    _of_2014(
        place="after Eq. 11",
        statement="Eq. 9 agrees with a direct solution of Eq. 1 (largest difference, percentage points)",
        printed='"excellent"',
        check=_curves_agree,
    ),
    _of_2014(place="Conclusions", statement="The best γτ_H for weak contact", printed="1", check=_weak_optimum),
    _of_2014(
        place="Conclusions",
        statement="The same optimum appears when D is varied at a fixed γ (its γτ_H)",
        printed="1",
        check=_best_diffusion,
    ),
    _of_2014(
        place="Fig. 2, left",
        statement="α is linear in a small C, and then saturates (its first slope on logarithmic axes)",
        printed='"linear"',
        check=_linear_then_flat,
    ),
    _of_2014(
        place="Fig. 2, left",
        statement="The motion-limited rate, in 1/τ_H",
        printed="0.56",
        convention="a stationary start, and γτ_H = 1.97, since our copy gives none for this panel",
        check=_motion_limit,
    ),
    _of_2014(place="Conclusions, Fig. 2", statement="The best γτ_H at C = 15", printed="1.97", check=_strong_optimum),
    Finding(
        paper=_PAPER_2014,
        statement="From the homes, the motion-limited rate peaks at about 1/2 (in 1/τ_H)",
        check=_motion_limit_from_home,
    ),
    Finding(
        paper=_PAPER_2014,
        statement="Eq. 16 is exactly one over the mean infection time (its error at C = 15, %)",
        check=partial(_worst_error, {"contact_rate": 15, **_POINT}, ""),
    ),
    *(
        claim
        for figure, contact, convention in ((2, "disk", _RADIUS), (3, "ring", _RING))
        for claim in (
            _of_2018(
                place=f"Fig. {figure}a",
                statement=f"Confinement first helps and then hinders, for a {contact} (our γτ_H of the highest curve)",
                printed='"non-monotonic"',
                convention=convention,
                check=partial(_highest_curve, _FIGURES_2_AND_3, _PLANE[contact]),
            ),
            _of_2018(
                place=f"Fig. {figure}b",
                statement=f"The {contact}'s effective rate has a peak (our γτ_H there)",
                printed="a peak",
                convention=f"as for Fig. {figure}a",
                check=partial(_rate_peaks, contact),
            ),
        )
    ),
    _of_2018(
        place="Eq. A.14",
        statement="The best γτ_H in the limit of weak contact (ours, at b/H = 0.5)",
        printed="the root of Eq. A.14",
        check=_follows_eq_a14,
    ),
    _of_2018(
        place="Fig. 4",
        statement="The best γτ_H diverges at b/H = 1 (ours, just short of it)",
        printed='"divergence"',
        check=_resonance,
    ),
    _of_2018(
        place="Fig. 4, caption",
        statement="The infection rate for which the figure is accurate (our best γτ_H at b/H = 0.5, for a large one)",
        printed='"large"',
        misprint=True,
        check=_large_means_small,
    ),
    *(
        Finding(
            paper=_PAPER_2018,
            statement=f"The ν method's rate for a {contact} at b/H = 0.2 and C = {where['contact_rate']} (error, %)",
            check=partial(_worst_error, where, "; the paper calls Eq. 51 approximate" * (contact == "ring")),
        )
        for contact, where in _PLANE.items()
    ),
)
