"""A whole population on a landscape, which joins the pair rates of Kenkre & Sugaya to the wave of Reluga et al."""

from epiroam.modelling.lazy import Lazy
from epiroam.models import Axis, Drawing, Formula, Model, Observable, Simulation
from epiroam.models.population import budget
from epiroam.models.population.parameters import GROUPS, Population

_EPIDEMIC = (
    Observable("speed", "front speed", symbol="c", unit="length/time"),
    Observable("relative_speed", "front speed over c*"),
    Observable("final_fraction", "share ever infected"),
    Observable("wave_probability", "chance of a wave", proportion=True),
    Observable("susceptible", "share susceptible", symbol="S", dims=("time",)),
    Observable("infected", "share infected", symbol="I", dims=("time",)),
    Observable("recovered", "share recovered", symbol="R", dims=("time",)),
    Observable("front", "furthest home infected", symbol="x", unit="length", dims=("time",)),
)
_MAP = (
    Observable("home_x", "position", symbol="x", unit="length", dims=("animal",), diagnostic=True),
    Observable("home_y", "position", symbol="y", unit="length", dims=("animal",), diagnostic=True),
    Observable("infection_time", "time of infection", unit="time", dims=("animal",), diagnostic=True),
    Observable("recovery_time", "time of recovery", unit="time", dims=("animal",), diagnostic=True),
)
_TRANSMISSION = Observable("transmission_rate", "transmission rate", symbol="r", unit="1/time", diagnostic=True)

MODEL = Model(
    name="population",
    description="An SIR epidemic among many animals that walk about their homes on a landscape",
    reference="Joins Kenkre & Sugaya, Bull. Math. Biol. 76, 3016 (2014) to Reluga, Medlock & Galvani (2006)",
    parameters=Population,
    groups=GROUPS,
    observables=(*_EPIDEMIC, _TRANSMISSION, *_MAP),
    axes=(Axis("animal", "animal"),),
    methods=(
        Formula(
            name="theory",
            description="The wave speed c* of an infinitely dense population with r = Cρπb²",
            observables=("speed", "relative_speed", "transmission_rate"),
            compute=Lazy(__name__, "theory.compute"),
            ignores=("width", "height", "homes", "duration", "time_step", "times"),
            cost=2e-3,
        ),
        Simulation(
            name="network",
            description="Animals stay at their homes and infect at the ν method's rate for their distance",
            role="approximation",
            observables=tuple(observable.name for observable in _EPIDEMIC),
            sample=Lazy(__name__, "network.sample"),
            summarise=Lazy(__name__, "summaries.network"),
            ignores=("time_step",),
            skip=budget.skip,
            refuse=budget.refuse_network,
            cost=budget.network_seconds,
            memory=budget.megabytes,
        ),
        Simulation(
            name="simulation",
            description="Every animal walks, and infects those within the contact radius",
            observables=tuple(observable.name for observable in _EPIDEMIC),
            sample=Lazy(__name__, "simulation.sample"),
            summarise=Lazy(__name__, "summaries.simulation"),
            skip=budget.skip,
            refuse=budget.refuse_simulation,
            cost=budget.simulation_seconds,
            memory=budget.megabytes,
        ),
        Simulation(
            name="outbreak",
            description="One run of the simulation that takes off, with each animal's home and fate",
            observables=tuple(observable.name for observable in _MAP),
            sample=Lazy(__name__, "simulation.sample_outbreak"),
            summarise=Lazy(__name__, "summaries.outbreak"),
            replicates=1,
            skip=budget.skip,
            refuse=budget.refuse_simulation,
            cost=budget.simulation_seconds,
            memory=budget.megabytes,
        ),
    ),
    narrow_flags={
        "the front travels too short a way for its speed to settle; the other observables hold": (
            "speed",
            "relative_speed",
        ),
    },
    drawings=(
        Drawing(
            name="outbreak_map",
            caption="One outbreak at several times. Each dot is an animal's home, and the star is the first case's.",
            draw=Lazy(__name__, "figures.outbreak_map"),
            needs=("outbreak",),
        ),
    ),
)
