"""The checkable statements of Kenkre & Sugaya (2014) and Sugaya & Kenkre (2018), in this model's units."""

import math
from functools import partial
from typing import Any

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered

_UNITS = {"diffusion": 0.5, "home_distance": 1, "start_distance": 1, "lifetime": math.inf}
_POINT = {"contact": "point", **_UNITS}
_FIGURE_1 = (0, 0.36, 1, 2.6896, 4.4944)
_FIGURES_2_AND_3 = (1, 2.4, 4)
_CLOSE = 0.01


def _highest_curve(confinements: tuple[float, ...], where: dict[str, Any], evidence: Evidence) -> Finding:
    curves = [evidence.along("exact", "infection_probability", "time", confinement=g, **where) for g in confinements]
    shared = set.intersection(*(set(times) for times, _, _ in curves))
    if not shared:
        raise NotCovered("infection_probability")
    last = [values[times == max(shared)][0] for times, values, _ in curves]
    best = int(np.argmax(last))
    remark = f"exact, at t = {max(shared):g} τ_H: {', '.join(f'{value:.4f}' for value in last)}"
    return Finding(confinements[best], best == len(confinements) // 2, remark=remark)


def _optimum(observable: str, printed: float, evidence: Evidence) -> Finding:
    ours = evidence.along("theory", observable, "confinement", contact_rate=15, **_POINT)[1][0]
    return Finding(ours, abs(ours / printed - 1) < _CLOSE)


def _motion_limit(evidence: Evidence) -> Finding:
    confinements, rates, _ = evidence.along("theory", "motion_limited_rate", "confinement", contact_rate=15, **_POINT)
    best = int(np.argmax(rates))
    if best in (0, len(rates) - 1):
        raise NotCovered("motion_limited_rate")
    remark = f"the greatest at any confinement of the sweep, at γτ_H = {confinements[best]:.3g}"
    return Finding(rates[best], rates[best] > 0.555, remark=remark)


def _worst_error(contact: str, x: str, where: dict[str, Any], evidence: Evidence) -> Finding:
    (xs, formula, _), (exact_xs, exact, _) = (
        evidence.along(method, "effective_rate", x, contact=contact, **where, **_UNITS)
        for method in ("theory", "exact")
    )
    shared, ours, theirs = np.intersect1d(xs, exact_xs[exact > 0], return_indices=True)
    errors = formula[ours] / exact[exact > 0][theirs] - 1
    worst = int(np.argmax(np.abs(errors)))
    remark = f"the worst of {len(shared)} points, at {x} = {shared[worst]:.3g}; we ask for less than 1%"
    return Finding(round(100 * errors[worst], 2) + 0.0, abs(errors[worst]) < _CLOSE, remark=remark)


def _eq_a14(ratio: float) -> float:
    """The root of Eq. A.14, by iteration. Our γτ_H is twice the paper's."""
    near, far, root = (1 - ratio) ** 2, (1 + ratio) ** 2, 1.0
    for _ in range(200):
        weight = math.exp(-2 * root * ratio)
        root = (1 + weight) / (near + weight * far)
    return root


def _follows_eq_a14(observable: str, evidence: Evidence) -> Finding:
    where = {"contact": "range", "radius_ratio": 0.5, "contact_rate": 100, **_UNITS}
    ours, printed = float(evidence.at("theory", observable, **where).value), _eq_a14(0.5)
    return Finding(ours, abs(ours / printed - 1) < _CLOSE, remark=f"Eq. A.14 gives {printed:.5g}, in our units")


_of_2014 = partial(Claim, paper="Kenkre & Sugaya (2014)")
_of_2018 = partial(Claim, paper="Sugaya & Kenkre (2018)")

CLAIMS = (
    _of_2014(
        statement="Fig. 1: infection is quickest at a middling confinement (γτ_H of the highest curve)",
        printed="1",
        check=partial(_highest_curve, _FIGURE_1, {"contact_rate": 0.3, **_POINT}),
    ),
    _of_2014(
        statement="The best γτ_H for weak contact",
        printed="1",
        check=partial(_optimum, "weak_contact_optimum", 1),
    ),
    _of_2014(
        statement="Fig. 2: the best γτ_H at C = 15", printed="1.97", check=partial(_optimum, "optimal_attraction", 1.97)
    ),
    _of_2014(statement="Fig. 2: the motion-limited rate, in 1/τ_H", printed="0.56", check=_motion_limit),
    _of_2014(
        statement="Eq. 16 is exact on a line (its error at C = 15, %)",
        printed="exact",
        check=partial(_worst_error, "point", "confinement", {"contact_rate": 15}),
    ),
    *(
        _of_2018(
            statement=f"Fig. {figure}: the middle curve is highest for a {contact} at b/H = 0.2 (its γτ_H, ours)",
            printed="2.4",
            check=partial(
                _highest_curve,
                _FIGURES_2_AND_3,
                {"contact": contact, "contact_rate": rate, "radius_ratio": 0.2, **_UNITS},
            ),
        )
        for figure, contact, rate in ((2, "disk", 0.1), (3, "ring", 18))
    ),
    *(
        _of_2018(
            statement=f"Fig. {figure}: the ν method gives the {contact}'s rate at b/H = 0.2 (its error, %)",
            printed="assumed",
            check=partial(_worst_error, contact, "confinement", {"contact_rate": rate, "radius_ratio": 0.2}),
        )
        for figure, contact, rate in ((2, "disk", 0.1), (3, "ring", 18))
    ),
    _of_2018(
        statement="Eq. A.14 gives the best γτ_H for weak contact (at b/H = 0.5)",
        printed="Eq. A.14",
        check=partial(_follows_eq_a14, "weak_contact_optimum"),
    ),
    _of_2018(
        statement='Fig. 4: it also does for a "large" contact rate (at b/H = 0.5, C = 100)',
        printed="Eq. A.14",
        check=partial(_follows_eq_a14, "optimal_attraction"),
    ),
)
