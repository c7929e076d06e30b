"""What a parameter may be, and what a later addition leaves alone."""

import pytest

import epiroam
from epiroam.models import Model, Observable, Parameters, Simulation, parameter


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
