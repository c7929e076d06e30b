"""The interface that every model is written against, built in or your own. See docs/own-models.md.

The names in `__all__` are public. The folders inside this package, one for each model, are private.
"""

from epiroam.modelling.file import File
from epiroam.modelling.interface import Axis, Derived, Drawing, Formula, Model, Observable, Result, Simulation
from epiroam.modelling.parameters import Group, Parameters, parameter
from epiroam.numerics.statistics import Estimate, mean_of
from epiroam.numerics.streams import Streams

__all__ = [
    "Axis",
    "Derived",
    "Drawing",
    "Estimate",
    "File",
    "Formula",
    "Group",
    "Model",
    "Observable",
    "Parameters",
    "Result",
    "Simulation",
    "Streams",
    "mean_of",
    "parameter",
]
