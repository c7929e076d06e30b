"""An infection that runs along a row of overlapping ranges (Giuggioli, Pérez-Becker & Sanders 2013)."""

from epiroam.modelling.lazy import Lazy
from epiroam.models import Axis, Drawing, Formula, Model, Observable, Simulation
from epiroam.models.territory_chain import effort
from epiroam.models.territory_chain.claims import CLAIMS
from epiroam.models.territory_chain.parameters import INVERSE_PROBABILITY, Chain
from epiroam.models.territory_pair import NO_SPREAD, REFERENCE
from epiroam.models.territory_pair.parameters import OVERLAP_FRACTION

_COMMON = ("link_time", "speed", "arrival_time", "arrival_time_std", "band_lower", "band_upper")
_BY_WALKER = ("walker",)

MODEL = Model(
    name="territory_chain",
    description="A row of random walkers in overlapping ranges, and the speed at which an infection runs along it",
    reference=REFERENCE,
    parameters=Chain,
    groups=(OVERLAP_FRACTION, INVERSE_PROBABILITY),
    time_unit="steps",
    axes=(Axis("walker", "walker"),),
    observables=(
        Observable("link_time", "mean time of a link", symbol="⟨τ⟩", unit="steps"),
        Observable("speed", "front speed", unit="sites/step"),
        Observable("arrival_time", "mean arrival time", unit="steps", dims=_BY_WALKER),
        Observable("arrival_time_std", "spread of arrival time", unit="steps", dims=_BY_WALKER, gaps=NO_SPREAD),
        Observable("front", "mean front position", symbol="ω", unit="sites", dims=("time",)),
        *(
            Observable(
                name,
                f"{side} edge of the iterated-logarithm band",
                unit="steps",
                dims=_BY_WALKER,
                diagnostic=True,
                gaps="the band starts at walker 3, and needs a spread",
            )
            for name, side in (("band_lower", "early"), ("band_upper", "late"))
        ),
        Observable(
            "restarted_link_time", "mean time of a link from the restricted start", unit="steps", diagnostic=True
        ),
    ),
    methods=(
        Formula(
            name="theory",
            description="independent links, each with the pair's continuum time (Eqs. 3-6, 8)",
            compute=Lazy(__name__, "theory.solve"),
            observables=(*_COMMON, "front"),
            cost=effort.theory_seconds,
        ),
        Formula(
            name="exact",
            description="the lattice model, from the law of the site where each walker is infected",
            role="exact",
            compute=Lazy(__name__, "exact.solve"),
            curves=Lazy(__name__, "front.solve"),
            observables=(*_COMMON, "front", "restarted_link_time"),
            ignores=("times",),
            cost=effort.exact_seconds,
            memory=effort.exact_megabytes,
            refuse=effort.refuse_exact,
        ),
        Simulation(
            name="simulation",
            description="Monte Carlo of the lattice model",
            sample=Lazy(__name__, "simulation.sample"),
            summarise=Lazy(__name__, "summary.summarise"),
            observables=(*_COMMON, "front"),
            ignores=("times",),
            cost=effort.simulation_seconds,
            refuse=effort.refuse_simulation,
        ),
    ),
    narrow_flags={effort.FRONT_TOO_COSTLY: ("front",)},
    drawings=(
        Drawing(
            name="front",
            caption="Position of the front against its mean arrival time. Thin steps are single runs, and the shading "
            "is the iterated-logarithm band.",
            draw=Lazy(__name__, "figures.front"),
            needs=("simulation", "keep_samples"),
        ),
    ),
    claims=CLAIMS,
)
