"""An epidemic among run-and-tumble particles that jam into clusters (de Castro et al. 2023)."""

from epiroam.modelling.lazy import Lazy
from epiroam.models import Axis, Derived, Drawing, Formula, Model, Observable, Simulation
from epiroam.models.run_and_tumble import effort, theory
from epiroam.models.run_and_tumble.claims import CLAIMS
from epiroam.models.run_and_tumble.parameters import LATTICE, Swarm

_CURVE = ("time",)
_STATES = ("susceptible", "infected", "recovered")
_FINAL = ("final_fraction", "final_susceptible")
_CLUSTERS = ("cluster_count", "cluster_size", "gap_size", "cluster_distribution", "gap_distribution")
_THEORIES = (
    ("theory", "", "Eqs. 1-3, 10 and 11 as printed", theory.printed),
    (
        "theory_corrected",
        "theory, corrected",
        "the same, with the corrected mean squared displacement",
        theory.corrected,
    ),
    ("theory_ballistic", "theory, straight runs", "the same, with travel in a straight run", theory.ballistic),
)

MODEL = Model(
    name="run_and_tumble",
    description="An epidemic among run-and-tumble particles that jam into clusters on a ring",
    reference="de Castro, Urbina, Norambuena & Guzmán-Lastra (2023), arXiv:2303.17645",
    parameters=Swarm,
    time_unit="steps",
    axes=(
        Axis("size", "size", "sites", start=1),
        Axis("burn_in_tenth", "tenths of the burn-in"),
        Axis("site", "site"),
    ),
    observables=(
        Observable("final_fraction", "fraction ever infected"),
        Observable("cluster_count", "cluster count", symbol="N_c"),
        Observable("duration", "duration of the epidemic", unit="steps"),
        Observable("cluster_size", "mean cluster size", symbol="L_c", unit="sites"),
        Observable("gap_size", "mean gap size", symbol="L_g", unit="sites"),
        Observable("crossing_time", "crossing time", symbol="τ_b", unit="steps"),
        *(Observable(state, f"{state} fraction", dims=_CURVE) for state in _STATES),
        Observable("cluster_distribution", "clusters of this size", dims=("size",)),
        Observable("gap_distribution", "gaps of this size", dims=("size",)),
        Observable("final_susceptible", "particles never infected", symbol="S∞", diagnostic=True),
        Observable("cluster_history", "cluster count in the burn-in", dims=("burn_in_tenth",), diagnostic=True),
        Observable("cluster_drift", "relative change in the count over the burn-in's second half", diagnostic=True),
        Observable("fit_a", "fitted sharpness of the saturation", symbol="a", diagnostic=True),
        Observable("fit_beta", "fitted infection rate", symbol="β", unit="1/step", diagnostic=True),
        Observable("fit_decay", "fitted rate of saturation", symbol="aβ", unit="1/step", diagnostic=True),
        Observable("early_susceptible", "susceptible fraction by Eq. 4", dims=_CURVE, diagnostic=True),
        Observable("early_infected", "infected fraction by Eq. 4", dims=_CURVE, diagnostic=True),
        Observable(
            "lattice", "0 empty, 1 susceptible, 2 infected, 3 recovered", dims=("time", "site"), diagnostic=True
        ),
    ),
    methods=(
        *(
            Formula(
                name=name,
                label=label,
                description=description,
                compute=compute,
                observables=("final_fraction", "crossing_time", *_CLUSTERS),
                skip=theory.skip,
                ignores=("burn_in", "picture_sites", "times"),
                cost=5e-5,
            )
            for name, label, description, compute in _THEORIES
        ),
        Derived(
            name="theory_measured",
            label="theory, measured clusters",
            description="Eqs. 10 and 11 on the simulation's clusters",
            source="simulation",
            compute=Lazy(__name__, "measured.solve"),
            observables=("final_fraction", "crossing_time"),
            skip=theory.skip,
        ),
        Simulation(
            name="simulation",
            description="Monte Carlo of the lattice model",
            sample=Lazy(__name__, "simulation.sample"),
            summarise=Lazy(__name__, "summary.summarise"),
            observables=(*_FINAL, "duration", *_CLUSTERS, *_STATES, "cluster_history", "cluster_drift"),
            ignores=("picture_sites",),
            skip=theory.skip_measured,
            cost=effort.simulation_seconds,
            memory=effort.megabytes,
            refuse=effort.refuse_simulation,
        ),
        Derived(
            name="fit",
            label="fit of Eq. 8",
            description="Eq. 8, fitted to the simulation's mean curves",
            source="simulation",
            compute=Lazy(__name__, "fit.solve"),
            observables=(*_FINAL, *_STATES, "fit_a", "fit_beta", "fit_decay", "early_susceptible", "early_infected"),
            skip=effort.skip_fit,
        ),
        Simulation(
            name="space_time",
            label="one run",
            description="one run, site by site",
            sample=Lazy(__name__, "picture.sample"),
            summarise=lambda swarm, times, samples: {"lattice": samples["lattice"][0]},
            observables=("lattice",),
            replicates=1,
            skip=lambda swarm, times: theory.skip_measured(swarm, times) or effort.skip_picture(swarm, times),
            cost=effort.picture_seconds,
            memory=effort.megabytes,
            refuse=effort.refuse_picture,
        ),
        Formula(
            name="theory_herds",
            label="theory, measured herds",
            description="Eq. 10 on a measured cluster size, count and crossing time",
            compute=theory.herds,
            observables=_FINAL,
            skip=theory.skip_lattice,
            ignores=(*LATTICE, "times"),
            cost=5e-6,
            added=True,
        ),
    ),
    drawings=(
        Drawing(
            name="space_time",
            caption="One run, site by site, from the first infection. Empty sites are white.",
            draw=Lazy(__name__, "figures.space_time"),
            needs=("space_time", "times"),
        ),
        Drawing(
            name="fractions",
            caption="The susceptible, infected and recovered fractions against time.",
            draw=Lazy(__name__, "figures.fractions"),
            needs=("simulation", "times"),
        ),
    ),
    claims=CLAIMS,
)
