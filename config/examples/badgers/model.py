"""How many badgers does one case infect within its social group? An outside program simulates the outbreak."""

import bridge
import numpy as np

from epiroam.models import Formula, Model, Observable, Parameters, Simulation, Streams, parameter


class Infection(Parameters):
    reproduction_number: float = parameter("reproduction number", symbol="R_0", gt=0)


def group_of_each_animal() -> np.ndarray:
    sizes = np.loadtxt("groups.csv", dtype=int, delimiter=",", skiprows=2, usecols=1, ndmin=1)
    return np.repeat(sizes, sizes)


def simulate(point: Infection, times: np.ndarray, streams: Streams) -> dict[str, list[int]]:
    sizes = group_of_each_animal()
    runs = [(rng.choice(sizes), point.reproduction_number, rng.integers(2**31)) for rng in streams]
    return {"cases": bridge.run(runs)}


def mean_cases(size: int, reproduction_number: float) -> float:
    """By the mean of further cases for each count of infectious animals, from no susceptibles upwards."""
    further = np.zeros(size + 1)
    for susceptible in range(1, size):
        chance = 1 / (1 + size / (reproduction_number * susceptible))
        for infectious in range(1, size - susceptible + 1):
            further[infectious] = chance * (1 + further[infectious + 1]) + (1 - chance) * further[infectious - 1]
    return 1 + further[1]


def exact(point: Infection, times: np.ndarray) -> dict[str, float]:
    return {"cases": float(np.mean([mean_cases(size, point.reproduction_number) for size in group_of_each_animal()]))}


MODEL = Model(
    name="badgers",
    parameters=Infection,
    observables=[Observable("cases", "animals ever infected")],
    methods=[Formula(name="exact", compute=exact, role="exact"), Simulation(name="simulation", sample=simulate)],
    files=["simulator.py"],
)
