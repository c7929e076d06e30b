"""What a parameter may be, and what a later addition leaves alone."""

import re
from pathlib import Path
from typing import Literal

import pytest
from pydantic import create_model

import epiroam
from epiroam.models import Formula, Model, Observable, Parameters, Simulation, parameter
from tests.bench import study


class Before(Parameters):
    x: float = parameter("x")


class After(Before):
    k: float = parameter("k", default=1 / 3, added=True)


def drawing(parameters):
    method = Simulation(name="runs", sample=lambda point, times, streams: {"y": [rng.random() for rng in streams]})
    return Model(name="m", parameters=parameters, observables=[Observable("y", "y")], methods=[method])


def test_an_added_parameter_changes_the_streams_only_away_from_its_default():
    def mean(parameters, **values):
        return epiroam.evaluate(drawing(parameters), "runs", replicates=3, x=1, **values).y.item()

    assert mean(Before) == mean(After) == mean(After, k=1 / 3) != mean(After, k=2)


def test_an_added_parameter_needs_a_default():
    with pytest.raises(ValueError, match="needs a plain default"):
        parameter("k", added=True)


def echoing(annotation, **options):
    """A model that gives back the value that reached it."""
    seen = []
    inputs = create_model("Inputs", __base__=Parameters, x=(annotation, parameter("x", **options)))
    method = Formula(name="theory", compute=lambda point, times: seen.append(point.x) or {"y": 1.0})
    model = Model(name="m", parameters=inputs, observables=[Observable("y", "y")], methods=[method])
    return lambda value: (epiroam.evaluate(model, "theory", x=value), seen[-1])[1]


def test_an_exact_choice_wins_and_an_ambiguous_one_is_refused():
    echo = echoing(Literal["RR", "Rr", "rr", "wild type"])
    assert [echo(value) for value in ("RR", "Rr", " rr", "Wild-Type")] == ["RR", "Rr", "rr", "wild type"]
    with pytest.raises(ValueError, match="ambiguous value 'rR'; write RR or Rr or rr exactly"):
        echo("rR")
    assert echoing(Literal[1, 2.5])("2.5") == 2.5


def test_a_whole_number_keeps_every_digit(bench):
    echo = echoing(int)
    assert echo(1700000000001.0) == echo("1.700000000001e12") == 1700000000001
    assert echo(0.1 * 3 * 10) == 3
    with pytest.raises(ValueError, match="not a whole number"):
        echo(1700000000001.5)
    span = {"from": 1700000000001, "to": 1700000000004, "step": 1}
    grid = bench.write(a=study(parameters={"rate": 1, "part": span})).load().studies[0].grid
    assert grid.axes["part"] == list(range(1700000000001, 1700000000005))


@pytest.mark.parametrize(
    ("annotation", "named"),
    [
        (float | None, "float | None"),
        (list[float], "list[float]"),
        (Literal["a", 1], "Literal['a', 1]"),
        (Path, "Path"),
    ],
)
def test_an_unsupported_type_is_named_when_the_model_is_made(annotation, named):
    with pytest.raises(TypeError, match=re.escape(f"the parameter x has the type {named}, which is not supported")):
        echoing(annotation)
