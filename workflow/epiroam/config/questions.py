"""Check a study's `observed` and `threshold` against its grid before anything is computed."""

from dataclasses import replace
from typing import Any

from epiroam.common.values import Value, as_time, match_name, shown
from epiroam.config import schema
from epiroam.config.grid import LABEL
from epiroam.config.places import at
from epiroam.config.points import space_of
from epiroam.config.sample_schema import Observation, Threshold
from epiroam.config.sampling import Observed, Sampling, Target
from epiroam.config.study import Study
from epiroam.models import Observable


def with_questions(study: Study, entry: schema.Study) -> Study:
    if study.sampling and entry.observed:
        observed = []
        for key, entries in entry.observed.items():
            with at("observed", key):
                observable = _observable(key, study)
                for index, given in enumerate(entries):
                    with at(index):
                        observed += _observed(observable, given, study, study.sampling)
        study = replace(study, sampling=replace(study.sampling, observed=observed))
    if entry.threshold:
        with at("threshold"):
            study = replace(study, target=_target(entry.threshold, study))
    return study


def open_axes(study: Study) -> list[str]:
    """The swept inputs for each value of which the study has a posterior of its own."""
    assert study.sampling is not None
    sizes = study.grid.sizes | {"case": study.grid.sizes["case"] // study.sampling.size}
    dims = [dim for dim in sizes if sizes[dim] > 1 and any(dim not in item.place for item in study.sampling.observed)]
    return [next(iter(study.sampling.listed(study.grid))) if dim == "case" else dim for dim in dims]


def _reporting(observable: Observable, study: Study) -> list[str]:
    return [method.name for method in study.methods if observable in study.loaded.reported(method)]


def _observable(given: str, study: Study) -> Observable:
    known = {observable.name: observable for observable in study.loaded.model.observables}
    observable = known[match_name(given, known, f"observable {shown(given)}")]
    if not _reporting(observable, study):
        raise ValueError(f"none of the methods {', '.join(study.method_names)} reports {observable.name}")
    return observable


def _observed(observable: Observable, given: Observation, study: Study, sampling: Sampling) -> list[Observed]:
    name = observable.name
    if observable.dims not in ((), ("time",)):
        raise ValueError(f"{name} runs along {', '.join(observable.dims)}; only a number or a curve can be observed")
    if bool(observable.dims) != bool(given.time):
        raise ValueError(f"{name} is a curve, so give its time" if observable.dims else f"{name} has no time")
    with at("time"):
        times: list[Any] = [as_time(time) for time in given.time] if given.time else [None] * len(given.value)
        if given.time and (lacking := [time for time in times if time not in study.times]):
            raise ValueError(f"{lacking[0]:g} is not among the study's times; add it to them")
    with at("method"):
        what = f"method {shown(given.method)} of this study that reports {name}"
        method = given.method and match_name(given.method, _reporting(observable, study), what)
    with at("at"):
        values, place = _place(given.at, study, sampling)
    errors = given.stderr * (len(times) // len(given.stderr))
    return [
        Observed(name, value, stderr, time, values, place, method, given.one_run)
        for value, stderr, time in zip(given.value, errors, times, strict=True)
    ]


def _place(given: dict[str, Any], study: Study, sampling: Sampling) -> tuple[dict[str, Value], dict[str, int]]:
    listed, inputs = sampling.listed(study.grid), space_of(study.loaded.model).inputs
    swept = study.grid.axes | listed
    values, place = {}, {}
    for key, value in given.items():
        with at(key):
            name = match_name(key, swept, f"swept input {shown(key)}")
            values[name] = inputs[name].read(value) if name in inputs else str(value)
            if values[name] not in swept[name]:
                raise ValueError(f"the study has no point with {name} = {values[name]}")
            if name in study.grid.axes:
                place[name] = swept[name].index(values[name])
    if named := [name for name in values if name in listed]:
        count = len(listed[named[0]])
        rows = [row for row in range(count) if all(listed[name][row] == values[name] for name in named)]
        if len(rows) != 1:
            raise ValueError(f"{len(rows)} of the listed cases have these values; name one, as by its {LABEL}")
        place["case"] = rows[0]
    return values, place


def _target(given: Threshold, study: Study) -> Target:
    with at("observable"):
        observable = _observable(given.observable, study)
        if observable.dims:
            raise ValueError(f"{observable.name} runs along {', '.join(observable.dims)}; a threshold needs a number")
    inputs = space_of(study.loaded.model).inputs
    axes = [name for name, values in study.grid.axes.items() if inputs[name].type in (int, float) and len(values) > 1]
    with at("along"):
        if not axes:
            raise ValueError("a threshold needs an axis: a list or range of numbers under parameters")
        if given.along is None and len(axes) > 1:
            raise ValueError(f"say which axis is meant: {' or '.join(axes)}")
        along = match_name(given.along or axes[0], axes, f"numeric axis {shown(given.along)}")
    side = "above" if given.below is None else "below"
    limit = getattr(given, side)
    if observable.proportion and not 0 < limit < 1:
        raise schema.Misplaced((side,), f"{observable.name} lies between 0 and 1; write 5% as 0.05")
    return Target(observable.name, side, limit, along, given.question)
