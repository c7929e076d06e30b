"""What Reluga, Medlock & Galvani (2006) say, and our own tests of their model."""

import math
from functools import partial

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered, Outcome
from epiroam.models.restricted_movement.limits import DISEASES
from epiroam.models.restricted_movement.parameters import PAPER_INFECTED
from epiroam.numerics.arrays import FloatArray

_UNIT_RANGE = {"susceptible_diffusion": 1, "susceptible_attraction": 1}
_FIGURE_3 = {**_UNIT_RANGE, "diffusion": 0, "attraction": 1, "removal_rate": 0}
_FIGURE_4 = {**_UNIT_RANGE, "diffusion": 1, "attraction": 1, "removal_rate": 0, "transmission_rate": 1}
_FIGURE_7 = {**_UNIT_RANGE, "diffusion": 0.2, "transmission_rate": 2, "removal_rate": 0}
_UNCHANGED_BY_INFECTION = {"relative_diffusion": 1, "relative_removal": 0}


def _paper_duration(transmission_rate: float) -> float:
    return math.log(PAPER_INFECTED) / transmission_rate


def _extinction_exponent(evidence: Evidence) -> Outcome:
    where = {"relative_transmission": 1, "relative_diffusion": 1}
    removal, speed, _ = evidence.along("theory", "speed", "relative_removal", **where)
    margin, speed = 1 - removal[speed > 0][-2:], speed[speed > 0][-2:]
    if len(margin) < 2 or margin[0] > 0.05:
        raise NotCovered("speed")
    exponent = math.log(speed[1] / speed[0]) / math.log(margin[1] / margin[0])
    return Outcome(exponent, abs(exponent - 0.5) < 0.01, remark=f"at μ/r = {1 - margin[1]:.6g}")


def _limit_reached(limit: str, attraction: float, evidence: Evidence) -> Outcome:
    ratio = 1 + evidence.value("theory", f"{limit}_deviation", attraction=attraction, **_FIGURE_7)
    return Outcome(ratio, abs(ratio - 1) < 0.01)


def _slowest_attraction(evidence: Evidence) -> Outcome:
    attraction, speed, _ = evidence.along("theory", "speed", "attraction", **_FIGURE_7)
    least = int(speed.argmin())
    if not 2 <= least < len(speed) - 2:
        raise NotCovered("speed")
    near = slice(least - 2, least + 3)
    curve = np.polynomial.Polynomial.fit(np.log(attraction[near]), speed[near], 4)
    fine = np.geomspace(attraction[least - 1], attraction[least + 1], 10001)
    slowest = float(fine[curve(np.log(fine)).argmin()])
    return Outcome(slowest, abs(slowest - 0.2) < 0.05, remark="interpolated between grid points")


def _fastest_advective(evidence: Evidence) -> tuple[float, float]:
    """The largest r/αᵢ, and c*/√(rαᵢs²) there."""
    transmission, speed, _ = evidence.along("theory", "speed", "transmission_rate", **_FIGURE_3)
    if transmission[-1] < 1000:
        raise NotCovered("speed")
    return float(transmission[-1]), float(speed[-1] / math.sqrt(transmission[-1]))


def _advective_is_high(evidence: Evidence) -> Outcome:
    transmission, prefactor = _fastest_advective(evidence)
    remark = f'at r/αᵢ = {transmission:,.0f}; the paper calls Eq. 3.13 "ad hoc"'
    return Outcome(0.5 / prefactor, 1.01 < 0.5 / prefactor < 1.25, remark=remark)


def _advective_prefactor(evidence: Evidence) -> Outcome:
    prefactor = evidence.value("theory", "speed", transmission_rate=1e6, **_FIGURE_3) / 1e3
    return Outcome(prefactor, remark="c*/√(rαᵢs²) at r/αᵢ = 10⁶")


def _both_limits(evidence: Evidence) -> tuple[FloatArray, dict[str, FloatArray]]:
    """r/αᵢ, and the relative error of each of the two limits there."""
    found = {
        limit: evidence.along("theory", f"{limit}_deviation", "relative_transmission", **_UNCHANGED_BY_INFECTION)
        for limit in ("distributed_contacts", "distributed_infectives")
    }
    return found["distributed_contacts"][0], {limit: errors for limit, (_, errors, _) in found.items()}


def _suits_disease(bound: float, side: str, limit: str, evidence: Evidence) -> Outcome:
    """The suggested limit must be the closer of the two at every rate on the paper's side of its bound."""
    ratio, errors = _both_limits(evidence)
    if not ratio[0] < bound < ratio[-1]:
        raise NotCovered("speed")
    ours, (other,) = errors[limit], (values for name, values in errors.items() if name != limit)
    beyond = ratio >= bound if side == "above" else ratio <= bound
    at_bound, other_at_bound = (float(np.interp(math.log(bound), np.log(ratio), values)) for values in (ours, other))
    remark = f"at {bound:g} a day, where the other limit is {other_at_bound:.0%} high; it falls for rates {side} that"
    return Outcome(round(100 * at_bound), bool((np.abs(ours) < np.abs(other))[beyond].all()), remark=remark)


def _boundary_between_limits(evidence: Evidence) -> Outcome:
    ratio, errors = _both_limits(evidence)
    contacts, infectives = errors.values()
    # Both limits are powers of r, so interpolating their logarithms is exact.
    gap = np.log1p(contacts) - np.log1p(infectives)
    if not gap[0] < 0 < gap[-1]:
        raise NotCovered("speed")
    crossing = math.exp(np.interp(0, gap, np.log(ratio)))
    return Outcome(crossing, abs(crossing - 0.7) < 0.05, remark="2/e")


def _ninety_percent(method: str, evidence: Evidence) -> Outcome:
    minimum = evidence.value("theory", "speed", **_FIGURE_4)
    speed = evidence.at(method, "speed", duration=_paper_duration(1), **_FIGURE_4)
    share, error = float(speed.value) / minimum, float(speed.stderr) / minimum
    return Outcome(share, abs(share - 0.9) < 0.025 + 3 * error, error or None, "at the parameters of Fig. 4")


def _at_two_million(evidence: Evidence, transmission_rate: float) -> tuple[float, float]:
    """The advective front's speed when the paper's runs stop, by the backward equation, and that over c*."""
    where = _FIGURE_3 | {"transmission_rate": transmission_rate}
    speed = evidence.value("exact", "speed", duration=_paper_duration(transmission_rate), **where)
    return speed, speed / evidence.value("theory", "speed", **where)


def _orders_of_magnitude(evidence: Evidence) -> Outcome:
    """Two orders are the least that the words can mean. Whether Fig. 3 goes so far, our copy does not show."""
    hundred, thousand, million = (_at_two_million(evidence, rate)[1] for rate in (1e2, 1e3, 1e6))
    remark = (
        f"at r/αᵢ = 10⁶; it is {hundred:.2f} at 100 and {thousand:.2f} at 1,000, so the words hold only if Fig. 3 "
        "goes far beyond those, and our copy lacks the figure"
    )
    return Outcome(float(f"{million:.2g}"), None if million < 0.01 else False, remark=remark)


def _proportional_to_attraction(evidence: Evidence) -> Outcome:
    """The speed is αᵢ times a function of r/αᵢ (Eq. 3.12), so the sweep in r gives its exponent in αᵢ."""
    slower, faster = (_at_two_million(evidence, rate)[0] for rate in (1e3, 1e4))
    exponent = 1 - math.log10(faster / slower)
    return Outcome(round(exponent, 2), abs(exponent - 1) < 0.1, remark="for r/αᵢ from 10³ to 10⁴; Eq. 3.13 has 1/2")


def _long_run(evidence: Evidence) -> tuple[FloatArray, FloatArray]:
    """At r/αᵢ = 100: the time over that of the paper's runs, and the speed so far over c*."""
    where = _FIGURE_3 | {"transmission_rate": 100}
    time, speed, _ = evidence.along("exact", "speed_so_far", "time", **where)
    if time[0] > _paper_duration(100) or time[-1] < 2.5:
        raise NotCovered("speed_so_far")
    return time / _paper_duration(100), speed / evidence.value("theory", "speed", **where)


def _still_accelerating(evidence: Evidence) -> Outcome:
    then, later = np.interp([1, 2], *_long_run(evidence))
    return Outcome(round(later / then, 2), bool(later > 1.05 * then), remark="at r/αᵢ = 100, by the backward equation")


def _reaches_minimum(evidence: Evidence) -> Outcome:
    time, share = _long_run(evidence)
    return Outcome(float(share[-1]), remark=f"at r/αᵢ = 100, after {time[-1]:.0f} times as long as the paper's runs")


_PAPER = "Reluga et al. (2006)"
_claim, _finding = partial(Claim, paper=_PAPER), partial(Finding, paper=_PAPER)

CLAIMS = (
    _claim(
        place="Section 3, Fig. 1",
        statement="The exponent of c* in 1 − μ/r near extinction",
        printed="1/2",
        check=_extinction_exponent,
    ),
    _claim(
        place="Section 3.3, Fig. 3",
        statement="Eq. 3.13 lies a little above c* for rapid transmission (Eq. 3.13 over c*)",
        printed='"strictly greater"',
        check=_advective_is_high,
    ),
    _claim(
        place="Section 4",
        statement="The simulated speed over c* at two million infected",
        printed='"around 90%"',
        check=partial(_ninety_percent, "simulation"),
    ),
    _claim(
        place="Section 4, Fig. 3",
        statement="In the advective limit that speed can be far below c* (speed over c*)",
        printed='"orders of magnitude slower"',
        check=_orders_of_magnitude,
    ),
    _claim(
        place="Section 4",
        statement="That speed falls with αᵢ (its exponent)",
        printed='"proportional"',
        check=_proportional_to_attraction,
    ),
    _claim(
        place="Section 4",
        statement="Those fronts had not settled (speed after twice the time, over that at two million infected)",
        printed='"still accelerating"',
        check=_still_accelerating,
    ),
    _claim(
        place="Section 5",
        statement="The transmissions a day at which distributed contacts and infectives give one speed",
        printed="0.7",
        check=_boundary_between_limits,
    ),
    *(
        _claim(
            place="Section 5",
            statement=f"For {name}, {limit.replace('_', ' ')} are the closer limit (its excess over c*, %)",
            printed={"above": '"likely to require"', "below": '"may be adequate"'}[side],
            check=partial(_suits_disease, bound, side, limit),
        )
        for name, (bound, side, limit) in DISEASES.items()
    ),
    _claim(
        place="Fig. 7",
        statement="Distributed contacts suit strong attraction (over c*, at αᵢ = 1000)",
        printed='"a good approximation"',
        check=partial(_limit_reached, "distributed_contacts", 1000),
    ),
    _claim(
        place="Fig. 7",
        statement="Distributed infectives suit weak attraction (over c*, at αᵢ = 0.001)",
        printed='"the best approximations"',
        check=partial(_limit_reached, "distributed_infectives", 0.001),
    ),
    _claim(
        place="Fig. 7",
        statement="The attraction at which the spread is slowest",
        printed="≈ 0.2",
        check=_slowest_attraction,
    ),
    _finding(statement="The true constant in place of Eq. 3.13's 1/2", check=_advective_prefactor),
    _finding(
        statement="The speed over c* at two million infected, by the backward equation",
        check=partial(_ninety_percent, "exact"),
    ),
    _finding(statement="The advective front does reach c* in the end (its speed over c*)", check=_reaches_minimum),
)
