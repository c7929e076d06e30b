"""The checkable statements of Reluga, Medlock & Galvani (2006)."""

import math
from functools import partial

import numpy as np

from epiroam.modelling.claims import Claim, Evidence, Finding, NotCovered
from epiroam.models.restricted_movement.parameters import PAPER_INFECTED

_UNIT_RANGE = {"susceptible_diffusion": 1, "susceptible_attraction": 1}
_FIGURE_3 = {**_UNIT_RANGE, "diffusion": 0, "attraction": 1, "removal_rate": 0}
_FIGURE_4 = {**_UNIT_RANGE, "diffusion": 1, "attraction": 1, "removal_rate": 0, "transmission_rate": 1}
_FIGURE_7 = {**_UNIT_RANGE, "diffusion": 0.2, "transmission_rate": 2, "removal_rate": 0}


def _paper_duration(transmission_rate: float) -> float:
    return math.log(PAPER_INFECTED) / transmission_rate


def _extinction_exponent(evidence: Evidence) -> Finding:
    where = {"relative_transmission": 1, "relative_diffusion": 1}
    removal, speed, _ = evidence.along("theory", "speed", "relative_removal", **where)
    margin, speed = 1 - removal[speed > 0][-2:], speed[speed > 0][-2:]
    if len(margin) < 2 or margin[0] > 0.05:
        raise NotCovered("speed")
    exponent = math.log(speed[1] / speed[0]) / math.log(margin[1] / margin[0])
    return Finding(exponent, abs(exponent - 0.5) < 0.01, remark=f"at μ/r = {1 - margin[1]:.6g}")


def _limit_reached(limit: str, attraction: float, evidence: Evidence) -> Finding:
    ratio = 1 + float(evidence.at("theory", f"{limit}_deviation", attraction=attraction, **_FIGURE_7).value)
    return Finding(ratio, abs(ratio - 1) < 0.01)


def _slowest_attraction(evidence: Evidence) -> Finding:
    attraction, speed, _ = evidence.along("theory", "speed", "attraction", **_FIGURE_7)
    least = int(speed.argmin())
    if not 2 <= least < len(speed) - 2:
        raise NotCovered("speed")
    near = slice(least - 2, least + 3)
    curve = np.polynomial.Polynomial.fit(np.log(attraction[near]), speed[near], 4)
    fine = np.geomspace(attraction[least - 1], attraction[least + 1], 10001)
    slowest = float(fine[curve(np.log(fine)).argmin()])
    return Finding(slowest, abs(slowest - 0.2) < 0.05, remark="interpolated between grid points")


def _advective_prefactor(evidence: Evidence) -> Finding:
    transmission, speed, _ = evidence.along("theory", "speed", "transmission_rate", **_FIGURE_3)
    if transmission[-1] < 1000:
        raise NotCovered("speed")
    prefactor = float(speed[-1] / math.sqrt(transmission[-1]))
    remark = f"at r/αᵢ = {transmission[-1]:.6g}; the paper itself suspects that Eq. 3.13 is too high"
    return Finding(prefactor, abs(prefactor - 0.5) < 0.01, remark=remark)


def _boundary_between_limits(evidence: Evidence) -> Finding:
    where = {"relative_diffusion": 1, "relative_removal": 0}
    ratio, contacts, _ = evidence.along("theory", "distributed_contacts_deviation", "relative_transmission", **where)
    _, infectives, _ = evidence.along("theory", "distributed_infectives_deviation", "relative_transmission", **where)
    # Both limits are powers of r, so interpolating their logarithms is exact.
    gap = np.log1p(contacts) - np.log1p(infectives)
    if not gap[0] < 0 < gap[-1]:
        raise NotCovered("speed")
    crossing = math.exp(np.interp(0, gap, np.log(ratio)))
    return Finding(crossing, abs(crossing - 0.7) < 0.05, remark="2/e")


def _share_of_minimum(evidence: Evidence, method: str, where: dict[str, int]) -> tuple[float, float]:
    """The speed at two million infected over c*, and its standard error."""
    minimum = float(evidence.at("theory", "speed", **where).value)
    speed = evidence.at(method, "speed", duration=_paper_duration(where["transmission_rate"]), **where)
    return float(speed.value) / minimum, float(speed.stderr) / minimum


def _ninety_percent(method: str, evidence: Evidence) -> Finding:
    share, error = _share_of_minimum(evidence, method, _FIGURE_4)
    return Finding(share, abs(share - 0.9) < 0.025 + 3 * error, error or None)


def _advective_shortfall(evidence: Evidence) -> Finding:
    share, error = _share_of_minimum(evidence, "simulation", _FIGURE_3 | {"transmission_rate": 100})
    return Finding(share, share + 3 * error < 0.75, error)


def _still_accelerating(evidence: Evidence) -> Finding:
    where = _FIGURE_3 | {"transmission_rate": 100}
    time, speed, _ = evidence.along("exact", "speed_so_far", "time", **where)
    if time[-1] < 2.5:
        raise NotCovered("speed_so_far")
    share = float(speed[-1] / evidence.at("theory", "speed", **where).value)
    remark = f"at t = {time[-1]:.3g}, {time[-1] / _paper_duration(100):.0f} times as long as the paper's runs"
    return Finding(share, abs(share - 1) < 0.03, remark=remark)


_claim = partial(Claim, paper="Reluga et al. (2006)")

CLAIMS = (
    _claim(statement="Exponent of c* in 1 − μ/r near extinction (Fig. 1)", printed="1/2", check=_extinction_exponent),
    _claim(
        statement="Distributed contacts over c* for strong attraction, αᵢ = 1000 (Fig. 7)",
        printed="1",
        check=partial(_limit_reached, "distributed_contacts", 1000),
    ),
    _claim(
        statement="Distributed infectives over c* for weak attraction, αᵢ = 0.001 (Fig. 7)",
        printed="1",
        check=partial(_limit_reached, "distributed_infectives", 0.001),
    ),
    _claim(statement="Attraction at which the spread is slowest (Fig. 7)", printed="≈ 0.2", check=_slowest_attraction),
    _claim(statement="c*/√(rαᵢs²) in the advective limit (Eq. 3.13)", printed="1/2", check=_advective_prefactor),
    _claim(
        statement="Transmissions a day at which distributed contacts and infectives give one speed",
        printed="0.7",
        check=_boundary_between_limits,
    ),
    *(
        _claim(
            statement=f"Speed over c* at two million infected, by {source} (Figs. 4 to 6)",
            printed="about 0.9",
            check=partial(_ninety_percent, method),
        )
        for method, source in (("simulation", "simulation"), ("exact", "the backward equation"))
    ),
    _claim(
        statement="Simulated speed over c* in the advective limit, r = 100 (Fig. 3)",
        printed="far below 1",
        check=_advective_shortfall,
    ),
    _claim(
        statement="That front is still gaining on c*: its later speed over c*",
        printed="1, conjectured",
        check=_still_accelerating,
    ),
)
