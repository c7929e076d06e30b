"""Small datasets in the layout of a study, for the claims and figures."""

import itertools

import xarray as xr

import epiroam
from epiroam.modelling.claims import Claim, Evidence
from epiroam.modelling.registry import load_named


def grid(model, methods, axes, **options):
    """A method that does not apply at a point is NaN there."""
    points = []
    for values in itertools.product(*axes.values()):
        inputs, results = dict(zip(axes, values, strict=True)), []
        for method in methods:
            if method != "small_overlap" or inputs.get("start") != "restricted":
                results.append(epiroam.evaluate(model, method, **inputs, **options))
        points.append(_joined(results, "method"))
    for name, values in reversed(axes.items()):
        points = [_joined(points[first : first + len(values)], name) for first in range(0, len(points), len(values))]
    roles = [load_named(model).method(name).role for name in points[0]["method"].values]
    points[0]["status"] = points[0]["status"].fillna("skipped: it does not apply")
    return points[0].assign_coords(role=("method", roles))


def _joined(datasets, dim):
    return xr.concat(datasets, dim, data_vars="all", coords="different", compat="equals", join="outer")


def checked(model, words, *datasets):
    """The outcome of the one claim or finding whose statement has these words, and its verdict if it is a claim."""
    (item,) = (item for item in model.claims if words in item.statement)
    outcome = item.check(Evidence(datasets))
    return outcome, item.verdict(outcome) if isinstance(item, Claim) else None
