"""A whole population on a landscape, which joins the pair rates of Kenkre & Sugaya to the wave of Reluga et al."""

from functools import partial

from epiroam.modelling.interface import Export
from epiroam.modelling.lazy import Lazy
from epiroam.models import Axis, Drawing, Formula, Model, Observable, Simulation
from epiroam.models.population import budget, flags, limits
from epiroam.models.population.parameters import GROUPS, Population

_mapped = partial(Observable, dims=("y", "x"), diagnostic=True, optional=True)
_MAPS = (
    _mapped("infection_risk", "chance that a home is infected", gaps="NaN in a cell where no run had a home"),
    _mapped("arrival_time", "time of arrival", unit="time", gaps="NaN in a cell that no run's infection reached"),
    _mapped("home_density", "density of homes", unit="1/length²"),
    _mapped("control_zone", "cells in the control zone"),
    _mapped("map_x", "position", symbol="x", unit="length", dims=("x",)),
    _mapped("map_y", "position", symbol="y", unit="length", dims=("y",)),
)
_EPIDEMIC = (
    Observable("speed", "front speed", symbol="c", unit="length/time", among="waves"),
    Observable("relative_speed", "front speed over c*", among="waves"),
    Observable("final_fraction", "share ever infected"),
    Observable("wave_probability", "chance of a wave", proportion=True),
    Observable("breach_probability", "chance of a breach", proportion=True),
    Observable("secondary_cases", "number that the first case infects"),
    Observable("waves", "runs that make a wave", diagnostic=True),
    Observable("susceptible", "share susceptible", symbol="S", dims=("time",)),
    Observable("exposed", "share latent", symbol="E", dims=("time",)),
    Observable("infected", "share infected", symbol="I", dims=("time",)),
    Observable("recovered", "share recovered", symbol="R", dims=("time",)),
    Observable("empty", "share of homes empty", dims=("time",)),
    Observable("front", "furthest home infected", symbol="x", unit="length", dims=("time",)),
    *_MAPS,
)
_of_animal = partial(Observable, dims=("animal",), diagnostic=True)
_ANIMALS = (
    _of_animal("home_x", "position", symbol="x", unit="length"),
    _of_animal("home_y", "position", symbol="y", unit="length"),
    _of_animal("infection_time", "time of infection", unit="time", gaps=flags.NO_EVENT),
    _of_animal("recovery_time", "time of recovery or death", unit="time", gaps=flags.NO_EVENT),
    _of_animal("protected", "vaccinated or culled"),
)
_TRANSMISSION = Observable("transmission_rate", "transmission rate", symbol="r", unit="1/time", diagnostic=True)

MODEL = Model(
    name="population",
    description="An epidemic among many animals that walk about their homes on a landscape",
    reference="Joins Kenkre & Sugaya, Bull. Math. Biol. 76, 3016 (2014) to Reluga, Medlock & Galvani (2006)",
    parameters=Population,
    groups=GROUPS,
    observables=(*_EPIDEMIC, _TRANSMISSION, *_ANIMALS),
    axes=(
        Axis("animal", "animal"),
        Axis("x", "position x", "length", positions="map_x"),
        Axis("y", "position y", "length", positions="map_y"),
    ),
    methods=(
        Formula(
            name="theory",
            description="The wave speed c* of an infinitely dense population with r = Cρπb², and the pair theory",
            observables=("speed", "relative_speed", "transmission_rate", "secondary_cases"),
            compute=Lazy(__name__, "theory.compute"),
            version=2,
            ignores=("map_cell", "time_step", "times"),
            refuse=limits.refuse_theory,
            cost=budget.theory_seconds,
        ),
        Simulation(
            name="network",
            description="Animals stay at their homes and infect at the ν method's rate for their distance",
            role="approximation",
            observables=tuple(observable.name for observable in _EPIDEMIC),
            sample=Lazy(__name__, "network.sample"),
            summarise=Lazy(__name__, "summaries.network"),
            ignores=("time_step",),
            skip=limits.skip_network,
            refuse=limits.refuse_network,
            cost=budget.network_seconds,
            memory=budget.megabytes,
        ),
        Simulation(
            name="simulation",
            description="Every animal walks, and infects those within the contact radius",
            observables=tuple(observable.name for observable in _EPIDEMIC),
            sample=Lazy(__name__, "simulation.sample"),
            summarise=Lazy(__name__, "summaries.simulation"),
            skip=limits.skip,
            refuse=limits.refuse_simulation,
            cost=budget.simulation_seconds,
            memory=budget.megabytes,
        ),
        Simulation(
            name="outbreak",
            description="One run of the simulation that takes off, with each animal's home and fate",
            observables=tuple(observable.name for observable in _ANIMALS),
            sample=Lazy(__name__, "simulation.sample_outbreak"),
            summarise=Lazy(__name__, "summaries.outbreak"),
            replicates=1,
            skip=limits.skip,
            refuse=limits.refuse_simulation,
            cost=budget.simulation_seconds,
            memory=budget.megabytes,
        ),
    ),
    narrow_flags=flags.NARROW,
    drawings=(
        Drawing(
            name="outbreak_map",
            caption="One outbreak at several times. Each dot is an animal's home, and the star is the first case's.",
            draw=Lazy(__name__, "figures.outbreak_map"),
            needs=("outbreak",),
        ),
        Drawing(
            name="risk_map",
            caption="The habitat, the chance that a home is ever infected, and the mean time at which the infection "
            "arrives in the runs where it does.",
            draw=Lazy(__name__, "risk_figure.risk_map"),
            default_with="infection_risk",
        ),
    ),
    exports=(
        Export(name="maps", observables=("infection_risk", "arrival_time"), write=Lazy(__name__, "geotiff.write")),
    ),
)
