"""Check a study's figures against its grid before anything is computed."""

from collections.abc import Callable
from typing import Any

from epiroam.common.values import Value, as_time, as_whole, match_name, shown
from epiroam.config import schema
from epiroam.config.axes import values_of
from epiroam.config.grid import LABEL
from epiroam.config.places import at
from epiroam.config.points import space_of
from epiroam.config.study import Study
from epiroam.models import Observable


def resolve_figures(figures: list[schema.Figure], study: Study) -> list[dict[str, Any]]:
    """Each figure's settings, with canonical names and a file name of its own."""
    resolved: list[dict[str, Any]] = []
    for index, figure in enumerate(figures):
        with at(index):
            settings = _resolve(figure, study)
            taken = {other["name"].lower() for other in resolved}
            if figure.name and figure.name.lower() in taken:
                raise schema.Misplaced(("name",), f"another figure of this study is named {figure.name}")
            stem = settings["name"] = figure.name or _file_stem(settings)
            number = 1
            while settings["name"].lower() in taken:
                number += 1
                settings["name"] = f"{stem}-{number}"
            resolved.append(settings)
    return resolved


def _file_stem(settings: dict[str, Any]) -> str:
    if settings["kind"] == "line":
        return "-".join(settings["y"][:3]) + (f"-vs-{settings['x']}" if "x" in settings else "")
    return f"{settings['value']}-map" if settings["kind"] == "map" else settings["kind"]


def _resolve(figure: schema.Figure, study: Study) -> dict[str, Any]:
    model = study.loaded.model
    settings = figure.model_dump(exclude_none=True)
    drawings = {drawing.name: drawing for drawing in model.drawings}
    with at("kind"):
        kind = settings["kind"] = match_name(figure.kind, ["line", "map", *drawings], f"kind {shown(figure.kind)}")
    if figure.methods:
        with at("methods"):
            settings["methods"] = values_of(figure.methods, lambda name: match_name(name, study.method_names, "method"))
    settings["select"] = {}
    for key, given in figure.select.items():
        with at("select", key):
            name = _coordinate(key, study)
            settings["select"][name] = _selected(name, given, study)
    takes = {
        "line": ("y", "x", "color", "panel", "xscale", "yscale", "band"),
        "map": ("y", "x", "value", "panel", "xscale", "yscale"),
    }
    for key in {*takes["line"], *takes["map"]} - set(takes.get(kind, ())):
        if key in settings:
            raise schema.Misplaced((key,), f"a figure of kind {kind} does not take {key}")
    for key in ("x", "color", "panel"):
        if key in settings:
            with at(key):
                settings[key] = _coordinate(settings[key], study)
    if kind in drawings:
        _check_needs(drawings[kind].needs, settings.get("methods", study.method_names), study)
    elif kind == "map":
        _resolve_map(figure, settings, study)
    else:
        _resolve_line(figure, settings, study)
    return settings


def _resolve_line(figure: schema.Figure, settings: dict[str, Any], study: Study) -> None:
    if not figure.y:
        raise ValueError("a figure needs y, the observable to show")
    with at("y"):
        observables = [_observable(name, settings, study) for name in figure.y]
        settings["y"] = [observable.name for observable in observables]
    if figure.band and len(observables) > 1:
        raise schema.Misplaced(("band",), "a band needs a figure of one observable")
    _check_roles(settings, ("x", "color", "panel"), observables, study)


def _resolve_map(figure: schema.Figure, settings: dict[str, Any], study: Study) -> None:
    if not (figure.x and figure.y and len(figure.y) == 1 and figure.value):
        raise ValueError("a map needs x and y, an input each, and value, an observable")
    with at("y"):
        settings["y"] = _coordinate(figure.y[0], study)
    with at("value"):
        observable = _observable(figure.value, settings, study)
        settings["value"] = observable.name
    _check_roles(settings, ("x", "y", "panel"), [observable], study)


def _check_roles(settings: dict[str, Any], keys: tuple[str, ...], observables: list[Observable], study: Study) -> None:
    inputs = space_of(study.loaded.model).inputs
    names = {key: settings[key] for key in keys if key in settings}
    for key, name in names.items():
        with at(key):
            if list(names.values()).count(name) > 1:
                raise ValueError(f"{name} has two roles in this figure")
            for observable in observables:
                if name not in (*inputs, "case", LABEL, *observable.dims):
                    raise ValueError(f"{observable.name} does not depend on {name}")


def _observable(given: str, settings: dict[str, Any], study: Study) -> Observable:
    known = {observable.name: observable for observable in study.loaded.model.observables}
    observable = known[match_name(given, known, f"observable {shown(given)}")]
    methods = settings.get("methods", study.method_names)
    if not any(observable in study.loaded.reported(study.loaded.method(name)) for name in methods):
        raise ValueError(f"none of the methods {', '.join(methods)} reports {observable.name}")
    if "time" in observable.dims and not study.times:
        raise ValueError(f"{observable.name} is a curve, so the study needs times")
    return observable


def _coordinate(given: str, study: Study) -> str:
    model = study.loaded.model
    known = [
        *space_of(model).inputs,
        *(axis.name for axis in model.axes),
        "time",
        *(["case"] if study.grid.cases else []),
        *([LABEL] if study.grid.labels else []),
    ]
    name = match_name(given, known, f"parameter, group or axis {shown(given)}")
    if name == "time" and not study.times:
        raise ValueError("the study has no times")
    return name


def _selected(name: str, given: Any, study: Study) -> list[Value]:
    inputs, grid = space_of(study.loaded.model).inputs, study.grid
    if isinstance(given, dict):
        raise ValueError("select takes a value or a list of values")
    others: dict[str, Callable[[Any], Value]] = {"time": as_time, LABEL: str}
    values = values_of(given, inputs[name].read if name in inputs else others.get(name, as_whole))
    present: dict[str, Any] = {key: [value] for key, value in grid.fixed.items()}
    present |= grid.axes | grid.cases | {"time": study.times, LABEL: grid.labels}
    for value in values:
        if name in present and value not in present[name]:
            raise ValueError(f"the study has no point with {name} = {value}")
    return values


def _check_needs(needs: tuple[str, ...], methods: list[str], study: Study) -> None:
    swept = {*study.grid.axes, *study.grid.cases}
    for group in study.loaded.model.groups:
        if swept & {group.name, group.sets}:
            swept |= {group.name, group.sets}
    present = {*methods, *swept, *(key for key in ("times", "keep_samples") if getattr(study, key))}
    if missing := [need for need in needs if need not in present]:
        inputs = space_of(study.loaded.model).inputs
        wanted = ", ".join(f"a sweep of {need}" if need in inputs else need for need in missing)
        raise schema.Misplaced(("kind",), f"this figure needs what the study lacks: {wanted}")
