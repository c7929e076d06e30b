"""Epidemic waves among overlapping home ranges (Reluga, Medlock & Galvani 2006)."""

from dataclasses import replace

from epiroam.modelling.lazy import Lazy
from epiroam.models import Axis, Drawing, Formula, Model, Observable, Simulation
from epiroam.models.restricted_movement import effort
from epiroam.models.restricted_movement.claims import CLAIMS
from epiroam.models.restricted_movement.limits import LIMIT_NAMES, LIMITS
from epiroam.models.restricted_movement.parameters import GROUPS, Epidemic

_SPEED = "length/time"
_CURVE = ("time",)
_CODES = ", ".join(f"{code} {name}" for code, name in enumerate(LIMIT_NAMES))
_NO_WAVE = "there is no wave, or this limit has none here"
_NO_FRONT = "there is no front beyond the duration, and no standard error where too few runs bear on it"
_DEVIATIONS = tuple(
    Observable(f"{limit.name}_deviation", f"{limit.name} / c* − 1", diagnostic=True, gaps=_NO_WAVE) for limit in LIMITS
)
_SOLVED = (
    Observable("speed", "front speed", symbol="c", unit=_SPEED, among="survivors"),
    Observable("front_median", "median front", unit="length", dims=_CURVE, among="survivors", gaps=_NO_FRONT),
    Observable("front_mean", "mean front", unit="length", dims=_CURVE, among="survivors", gaps=_NO_FRONT),
    Observable("speed_so_far", "speed fitted from t/2 to t", unit=_SPEED, dims=_CURVE, gaps=_NO_FRONT),
)
_PROFILE = tuple(
    replace(item, gaps="without attraction, susceptibles have no homes") if where == "home" else item
    for where in ("place", "home")
    for item in (
        Observable(f"infectives_by_{where}", f"mean infectives by {where}", unit="1/length", dims=("time", where)),
        Observable(
            f"cell_{where}", f"{where} at the middle of the cell", unit="length", dims=(where,), diagnostic=True
        ),
    )
)


def _errors(items: tuple[Observable, ...]) -> tuple[Observable, ...]:
    return tuple(
        replace(
            item,
            name=f"{item.name}_error",
            description=f"error in {item.description}",
            symbol="",
            among="",
            diagnostic=True,
        )
        for item in items
        if not item.diagnostic
    )


_ERRORS, _PROFILE_ERRORS = _errors(_SOLVED), _errors(_PROFILE)
_FRONT = ("speed", "front_median", "front_mean", "front_percentile", "extinction_probability")

MODEL = Model(
    name="restricted_movement",
    description="The wave of an epidemic among animals that move within overlapping home ranges",
    reference="Reluga, Medlock & Galvani (2006), doi:10.1007/s11538-005-9027-y",
    parameters=Epidemic,
    groups=GROUPS,
    axes=(
        Axis("percentile", "percentile", unit="%", start=1),
        *(
            Axis(where, where, "length", -effort.CELLS_EACH_SIDE, positions=f"cell_{where}")
            for where in ("place", "home")
        ),
    ),
    observables=(
        *_SOLVED,
        Observable("steepness", "steepness of the wave", symbol="ω*", unit="1/length", gaps=_NO_WAVE),
        Observable("extinction_probability", "chance of extinction by T", proportion=True),
        Observable(
            "front_percentile", "front", unit="length", dims=("time", "percentile"), diagnostic=True, gaps=_NO_FRONT
        ),
        Observable("transmissions", "transmissions in a run", diagnostic=True),
        Observable("survivors", "runs that last to the end", diagnostic=True),
        Observable("limit", f"closest limit within 10% of c* ({_CODES})", diagnostic=True),
        *_DEVIATIONS,
        *_ERRORS,
        *_PROFILE,
        *_PROFILE_ERRORS,
    ),
    methods=(
        Formula(
            name="theory",
            description="the minimum speed c* (Eqs. 3.1 to 3.3), and how far each limit is from it",
            observables=("speed", "steepness", "limit", *(item.name for item in _DEVIATIONS)),
            compute=Lazy(__name__, "theory.compute"),
            ignores=("duration", "times"),
            cost=2e-4,
        ),
        *(
            Formula(
                name=limit.name,
                label=f"{limit.name.replace('_', '-')} limit",
                description=limit.description,
                observables=("speed", "steepness"),
                compute=limit.compute,
                skip=limit.skip,
                ignores=("duration", "times"),
                cost=1e-5,
            )
            for limit in LIMITS
        ),
        Formula(
            name="exact",
            description="the backward equation for the front's whole distribution",
            role="exact",
            observables=(*_FRONT, "speed_so_far", *(item.name for item in _ERRORS)),
            compute=Lazy(__name__, "exact.compute"),
            skip=effort.needs_duration,
            refuse=effort.refuse_exact,
            cost=effort.exact_seconds,
            memory=effort.exact_megabytes,
        ),
        Simulation(
            name="simulation",
            description="every infective, event by event (Appendix A)",
            observables=(*_FRONT, "transmissions", "survivors"),
            sample=Lazy(__name__, "simulation.sample"),
            summarise=Lazy(__name__, "summary.summarise"),
            skip=effort.needs_duration,
            refuse=effort.refuse_simulation,
            cost=effort.simulation_seconds,
        ),
        Formula(
            name="profile",
            description="the mean density of infectives, by place and by home (Eq. 2.7)",
            role="exact",
            observables=tuple(item.name for item in (*_PROFILE, *_PROFILE_ERRORS)),
            compute=Lazy(__name__, "profile.compute"),
            ignores=("duration",),
            skip=effort.skip_profile,
            cost=effort.profile_seconds,
            memory=effort.profile_megabytes,
            added=True,
        ),
    ),
    drawings=(
        Drawing(
            name="slowing_by_removal",
            caption="The minimum speed c* as a share of its value without removal (Reluga et al. 2006, Fig. 1).",
            draw=Lazy(__name__, "figures.slowing_by_removal"),
            needs=("theory",),
        ),
        Drawing(
            name="limit_map",
            caption="The closed-form limit that is closest to c*, where one is within 10% of it.",
            draw=Lazy(__name__, "figures.limit_map"),
            needs=("theory",),
        ),
        Drawing(
            name="disease_map",
            caption="The examples of Reluga et al. (2006) on the map of limits, for a return home every night. The "
            "paper bounds each one's transmission rate from one side, as the arrows show. The dotted line is where "
            "the two limits give one speed.",
            draw=Lazy(__name__, "figures.disease_map"),
            needs=("theory",),
        ),
        Drawing(
            name="wave_profile",
            caption="The mean density of infectives, by where they are and by where they live.",
            draw=Lazy(__name__, "figures.wave_profile"),
            needs=("profile", "times"),
        ),
        Drawing(
            name="front_distribution",
            caption="The front's distribution at each time, and its median (Reluga et al. 2006, Fig. 4).",
            draw=Lazy(__name__, "figures.front_distribution"),
            needs=("times",),
        ),
        Drawing(
            name="approach_to_minimum_speed",
            caption="The speed that a run stopped at time t would report, over c*. Circles mark two million infected, "
            "where the simulations of Reluga et al. (2006) stopped.",
            draw=Lazy(__name__, "figures.approach_to_minimum_speed"),
            needs=("theory", "exact", "times"),
        ),
    ),
    claims=CLAIMS,
)
