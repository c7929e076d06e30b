"""A row of walkers in equal ranges, each overlapping the next. Link n is walker n − 1 infecting walker n."""

import math
from collections.abc import Collection, Mapping
from typing import Any, Literal

import numpy as np

from epiroam.models import Group, parameter
from epiroam.models.territory_pair.parameters import LEAST_PROBABILITY, Ranges

# Where a link ends does not depend on where in its first m sites the infected walker began (see `exact`). So the
# second link ends on the long-run law, and every later one starts from it.
UNSETTLED_LINKS = 2
# What a link does is a rational function of p with no pole below 2, so this rule, on each unit of ln p, errs by 1e-12.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def _only_without_disorder(values: Mapping[str, Any]) -> float:
    if values["resistant_fraction"] > 0:
        raise ValueError("it has none when resistant_fraction is above 0; give it a value")
    return float(values["transmission_probability"])


class Chain(Ranges):
    walkers: int = parameter("number of walkers", default=50, symbol="N", ge=2, le=10**6)
    resistant_fraction: float = parameter("fraction of resistant links", default=0.0, symbol="f", ge=0, le=1)
    resistant_probability: float = parameter(
        "transmission probability of a resistant link",
        symbol="q",
        ge=LEAST_PROBABILITY,
        le=1,
        automatic=_only_without_disorder,
        automatic_text="needed if resistant_fraction is above 0",
    )
    probability_span: float = parameter(
        "highest over lowest probability of a link", default=1.0, symbol="R", ge=1, le=1e12, added=True
    )
    probability_law: Literal["uniform", "log_uniform"] = parameter(
        "law of the links' probability from p/R to p", default="uniform", added=True
    )

    @property
    def spacing(self) -> int:
        """The distance between neighbouring ranges."""
        return self.range_size - self.overlap

    @property
    def link_kinds(self) -> list[tuple[float, float]]:
        """The share and the transmission probability of each kind of link. A continuous law is a quadrature rule."""
        ordinary = [((1 - self.resistant_fraction) * share, probability) for share, probability in self._ordinary()]
        return [kind for kind in (*ordinary, (self.resistant_fraction, self.resistant_probability)) if kind[0] > 0]

    def _ordinary(self) -> list[tuple[float, float]]:
        if self.probability_span == 1:
            return [(1.0, self.transmission_probability)]
        panels = math.ceil(math.log(self.probability_span))
        factors = self.probability_span ** -((np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels)
        shares = np.tile(_WEIGHTS, panels) * (factors if self.probability_law == "uniform" else 1)
        return list(
            zip((shares / shares.sum()).tolist(), (self.transmission_probability * factors).tolist(), strict=True)
        )

    def conflict(self) -> str | None:
        return "overlap is more than half of range_size" if 2 * self.overlap > self.range_size else None

    def unused(self) -> Collection[str]:
        if self.resistant_fraction == 1:
            return ("transmission_probability", "probability_span", "probability_law")
        resistant = ("resistant_probability",) if self.resistant_fraction == 0 else ()
        return (*resistant, "probability_law") if self.probability_span == 1 else resistant


INVERSE_PROBABILITY = Group(
    name="inverse_probability",
    description="inverse transmission probability",
    symbol="1/p",
    value=lambda chain: 1 / chain.transmission_probability,
    sets="transmission_probability",
    solve=lambda inverse, values: 1 / inverse,
)
