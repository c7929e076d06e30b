"""Describe a model as tables, for `epiroam models` and for the manual."""

from epiroam.config.points import Input, space_of
from epiroam.models import Derived, Model

Table = list[tuple[str, ...]]


def model_tables(model: Model) -> list[Table]:
    """Each table starts with its header, and each row with a name."""
    parameters: Table = [("parameter", "meaning", "unit", "values", "default")]
    for name, item in space_of(model).parameters.items():
        parameters.append(
            (name, f"{item.description} {item.notes.symbol}".strip(), item.notes.unit, item.allowed, _default(item))
        )
    groups: Table = [("group", "meaning", "stands for")]
    groups += [(group.name, f"{group.description} {group.symbol}".strip(), group.sets) for group in model.groups]
    methods: Table = [("method", "role", "description", "observables")]
    for method in model.methods:
        role = f"{method.role}, from {method.source}" if isinstance(method, Derived) else method.role
        role += ", on request" * method.added
        methods.append((method.name, role, method.description, ", ".join(method.observables or ["all"])))
    observables: Table = [("observable", "meaning", "unit", "along")]
    observables += [
        (o.name, f"{o.description} {o.symbol}".strip(), o.unit, ", ".join(o.dims)) for o in model.observables
    ]
    figures: Table = [
        ("figure kind", "needs"),
        *((drawing.name, ", ".join(drawing.needs)) for drawing in model.drawings),
    ]
    return [table for table in (parameters, groups, methods, observables, figures) if len(table) > 1]


def _default(item: Input) -> str:
    if item.notes.automatic:
        return item.notes.automatic_text
    return "required" if item.default is None else f"{item.default:g}" if item.type is float else str(item.default)
