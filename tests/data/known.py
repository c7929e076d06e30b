"""Functions whose sensitivities and posteriors are known in closed form."""

import math
from typing import Literal

import numpy as np

from epiroam.models import Formula, Model, Observable, Parameters, Simulation, parameter


class Point(Parameters):
    x1: float = parameter("first input", symbol="x_1", default=0.0)
    x2: float = parameter("second input", symbol="x_2", default=0.0)
    x3: float = parameter("third input", symbol="x_3", default=0.0)
    spare: float = parameter("input that no method reads", default=1.0, gt=0)
    steps: int = parameter("steps", default=0, ge=0)
    width: float = parameter("band width", unit="length", default=0.0, ge=0, infinite=True)
    height: float = parameter("height", unit="length", default=0.0, ge=0)
    scatter: float = parameter("scatter of a run", default=1.0, ge=0)
    trouble: Literal["none", "gaps", "fails", "skips"] = parameter("trouble", default="none")
    diffusion: float = parameter("diffusion", unit="length²/time", default=1.0, gt=0)
    attraction: float = parameter("attraction", unit="1/time", default=1.0, gt=0)


def exact(point, times):
    if point.trouble == "fails" and math.sin(1e4 * (point.x1 + point.x2)) > 0.95:
        raise ArithmeticError("an unlucky point")
    waves = math.sin(point.x1) * (1 + 0.1 * point.x3**4) + 7 * math.sin(point.x2) ** 2
    return {
        "level": math.nan if point.trouble == "gaps" and point.x3 < 0 else point.x1 + 2 * point.x2 + point.steps,
        "ishigami": waves,
        "leak": math.exp(-point.width * math.exp(point.x1)),
        "line": point.x1 + point.x2 * times,
    }


def sample(point, times, streams):
    values = exact(point, times)
    noise = np.array([(rng.normal(0, point.scatter), rng.random()) for rng in streams])
    noisy = {name: values[name] + noise[:, 0] for name in ("level", "ishigami")}
    return noisy | {"leak": noise[:, 1] < values["leak"]}


MODEL = Model(
    name="known",
    parameters=Point,
    observables=[
        Observable("level", "level", unit="length"),
        Observable("ishigami", "Ishigami function"),
        Observable("leak", "chance of a leak", proportion=True),
        Observable("line", "line", dims=("time",)),
    ],
    methods=[
        Formula(name="guess", compute=lambda point, times: {"level": 1 + point.x1}, observables=("level",), cost=1e-5),
        Formula(
            name="exact",
            compute=exact,
            role="exact",
            ignores=("spare",),
            skip=lambda point, times: "it is too large" if point.trouble == "skips" and point.x1 > 0 else None,
            cost=1e-5,
        ),
        Simulation(
            name="simulation", sample=sample, observables=("level", "ishigami", "leak"), ignores=("spare",), cost=1e-5
        ),
    ],
)
