"""Infection between two walkers whose ranges overlap (Giuggioli, Pérez-Becker & Sanders 2013)."""

from epiroam.modelling.lazy import Lazy
from epiroam.models import Drawing, Formula, Model, Observable, Simulation
from epiroam.models.territory_pair import effort
from epiroam.models.territory_pair.claims import CLAIMS
from epiroam.models.territory_pair.parameters import OVERLAP_FRACTION, Pair
from epiroam.numerics.arrays import FloatArray

REFERENCE = "Giuggioli, Pérez-Becker & Sanders, Encounter times in overlapping domains (arXiv:1207.2427)"
NO_SPREAD = "one replicate has no spread"


def _skip_theory(pair: Pair, times: FloatArray) -> str | None:
    return "the paper's formulas are for one dimension" if pair.dimensions == 2 else None


def _skip_small_overlap(pair: Pair, times: FloatArray) -> str | None:
    return "Eq. 7 is for a uniform start" if pair.start == "restricted" else _skip_theory(pair, times)


MODEL = Model(
    name="territory_pair",
    description="Two random walkers in overlapping ranges on a lattice, and the time until one infects the other",
    reference=REFERENCE,
    parameters=Pair,
    groups=(OVERLAP_FRACTION,),
    time_unit="steps",
    observables=(
        Observable("mean_time", "mean infection time", symbol="⟨τ⟩", unit="steps"),
        Observable("time_std", "spread of infection time", symbol="σ(τ)", unit="steps", gaps=NO_SPREAD),
        Observable(
            "infection_probability", "infection probability", symbol="P(τ ≤ t)", dims=("time",), proportion=True
        ),
    ),
    methods=(
        Formula(
            name="theory",
            description="the continuum limit, with an annulus for the space outside the meeting sites (Eqs. 1-6, 8)",
            compute=Lazy(__name__, "theory.solve"),
            skip=_skip_theory,
            cost=effort.theory_seconds,
        ),
        Formula(
            name="small_overlap",
            label="small-overlap limit",
            description="the logarithmic limit of a small overlap (Eqs. 7, 8)",
            compute=Lazy(__name__, "theory.small_overlap"),
            observables=("mean_time",),
            ignores=("times",),
            skip=_skip_small_overlap,
            cost=4e-6,
        ),
        Formula(
            name="exact",
            description="the lattice model, solved on its meeting sites with the Green's function",
            role="exact",
            compute=Lazy(__name__, "exact.solve"),
            cost=effort.exact_seconds,
            memory=effort.exact_megabytes,
            refuse=effort.refuse_exact,
        ),
        Simulation(
            name="simulation",
            description="Monte Carlo of the lattice model",
            sample=Lazy(__name__, "simulation.sample"),
            summarise=Lazy(__name__, "summary.summarise"),
            ignores=("times",),
            cost=effort.simulation_seconds,
            refuse=effort.refuse_simulation,
        ),
    ),
    drawings=(
        Drawing(
            name="collapse",
            caption="Mean infection time over ℓ² against m/ℓ, with logarithmic axes in the inset. The formulas are "
            "drawn for the largest range, and the restricted start up to m/ℓ = 1/2.",
            draw=Lazy(__name__, "figures.collapse"),
            needs=("overlap",),
        ),
    ),
    claims=CLAIMS,
)
