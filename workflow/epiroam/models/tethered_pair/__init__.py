"""Infection between two animals tethered to their homes (Kenkre & Sugaya 2014; Sugaya & Kenkre 2018)."""

from epiroam.modelling.lazy import Lazy
from epiroam.models import Drawing, Formula, Model, Observable, Simulation
from epiroam.models.tethered_pair import effort
from epiroam.models.tethered_pair.claims import CLAIMS
from epiroam.models.tethered_pair.parameters import GROUPS, Pair

_RATE = "1/time"
_CURVE = ("time",)
_SHARED = ("effective_rate", "infection_probability")
_FROM_THEORY = (
    Observable("steady_contact", "steady contact", symbol="μ(∞)", unit="1/length; disk: 1"),
    Observable(
        "optimal_attraction",
        "optimal attraction",
        symbol="γ",
        unit=_RATE,
        gaps="no optimum where the rate is 0 at any attraction, or the ν method's turns negative at some",
    ),
    Observable(
        "motion_parameter",
        "motion parameter",
        symbol="M",
        unit="length/time; disk: 1/time",
        gaps="undefined for a range without steady contact, or lost in the cancellation of ν and μ",
    ),
    Observable(
        "weak_contact_optimum",
        "optimal attraction for weak contact",
        symbol="γ",
        unit=_RATE,
        gaps="the steady contact is too small to compute",
    ),
    Observable("contact_limited_rate", "effective rate for weak contact", unit=_RATE),
    Observable("motion_limited_rate", "effective rate for infinite C", unit=_RATE),
)
_KERNELS = (
    Observable("contact_from_start", "contact from the start", symbol="μ(t)", unit="1/length; disk: 1", dims=_CURVE),
    Observable("contact_from_contact", "contact after a contact", symbol="ν(t)", unit="1/length; disk: 1", dims=_CURVE),
    Observable("memory", "infection memory", symbol="α(t)", unit="1/time²", dims=_CURVE),
    Observable("memory_integral", "memory integrated to t", unit=_RATE, dims=_CURVE),
)
_ERRORS = (
    Observable("effective_rate_error", "error in the rate", unit=_RATE, diagnostic=True),
    Observable("infection_probability_error", "error in the probability", dims=_CURVE, diagnostic=True),
)

MODEL = Model(
    name="tethered_pair",
    description="Two animals that diffuse about their homes, and the time until one infects the other",
    reference="Kenkre & Sugaya (2014), Bull. Math. Biol. 76, 3016; Sugaya & Kenkre (2018), arXiv:1610.05800",
    parameters=Pair,
    groups=GROUPS,
    observables=(
        Observable("effective_rate", "effective infection rate", symbol="α", unit=_RATE, among="infections"),
        Observable("infection_probability", "infection probability", dims=_CURVE, proportion=True),
        *_FROM_THEORY,
        *_KERNELS,
        Observable(
            "mean_time",
            "mean infection time",
            unit="time",
            diagnostic=True,
            gaps="some runs had not infected when they ended, or the mean is infinite without attraction",
        ),
        Observable("infections", "runs that infect, each weighted by its chance within the lifetime", diagnostic=True),
        *_ERRORS,
    ),
    methods=(
        Formula(
            name="theory",
            description="the μ–ν formulas: exact on a line, an approximation on the plane",
            compute=Lazy(__name__, "theory.solve"),
            observables=(*_SHARED, *(item.name for item in _FROM_THEORY)),
            cost=effort.theory_seconds,
        ),
        Formula(
            name="exact",
            description="the Smoluchowski equation, by finite volumes",
            role="exact",
            compute=Lazy(__name__, "exact.solve"),
            observables=(*_SHARED, *(item.name for item in _ERRORS)),
            cost=effort.exact_seconds,
            memory=effort.exact_megabytes,
            refuse=effort.refuse_exact,
        ),
        Simulation(
            name="simulation",
            description="Brownian dynamics, with steps that it picks itself",
            sample=Lazy(__name__, "simulation.sample"),
            summarise=Lazy(__name__, "summary.summarise"),
            observables=(*_SHARED, "mean_time", "infections"),
            skip=effort.skip_simulation,
            cost=effort.simulation_seconds,
            refuse=effort.refuse_simulation,
        ),
        Formula(
            name="kernels",
            label="μ–ν theory",
            description="μ(t), ν(t) and the memory function of Eq. 15",
            compute=Lazy(__name__, "memory.solve"),
            observables=tuple(item.name for item in _KERNELS),
            ignores=("lifetime",),
            skip=effort.skip_kernels,
            cost=effort.kernels_seconds,
            added=True,
        ),
    ),
    narrow_flags={
        effort.NO_MEMORY: ("memory", "memory_integral"),
        "no effective_rate, since too few runs infected within a lifetime": ("effective_rate",),
        "no effective_rate, since runs were cut off at the last time": ("effective_rate",),
        "motion_limited_rate and motion_parameter are negative or lost in rounding; the other values hold": (
            "motion_limited_rate",
            "motion_parameter",
        ),
    },
    drawings=(
        Drawing(
            name="rate_limits",
            caption="The effective rate against the contact rate, between its contact-limited and motion-limited ends.",
            draw=Lazy(__name__, "figures.rate_limits"),
            needs=("theory",),
        ),
        Drawing(
            name="theory_error",
            caption="The error of the ν method's effective rate against the exact one. Crosses mark where it is "
            "unphysical.",
            draw=Lazy(__name__, "figures.theory_error"),
            needs=("theory", "exact"),
        ),
        Drawing(
            name="resonance",
            caption="The confinement at which infection is quickest, against b/H. It diverges at b = H (Sugaya & "
            "Kenkre 2018, Fig. 4).",
            draw=Lazy(__name__, "figures.resonance"),
            needs=("theory",),
        ),
    ),
    claims=CLAIMS,
)
