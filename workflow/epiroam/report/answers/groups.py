"""The analysis as groups of `data.zarr`."""

import json
from typing import Any

import numpy as np

from epiroam.config.sampling import WEIGHT
from epiroam.datasets.collector import describe
from epiroam.datasets.contents import Contents, Variable
from epiroam.report.answers import sensitivity, threshold, uncertainty
from epiroam.report.answers.analysis import Analysis
from epiroam.report.answers.calibration import updated
from epiroam.report.variables import inner_dims


def groups_of(analysis: Analysis) -> dict[str, Contents]:
    groups: dict[str, Contents] = {}
    if analysis.cases.study.sampling:
        groups |= {"uncertainty": _uncertainty(analysis), "weights": _weights(analysis)}
    if analysis.sensitivity:
        groups["sensitivity"] = _sensitivity(analysis)
    if analysis.crossings:
        groups["threshold"] = _threshold(analysis)
    return groups


def _names(dim: str, names: Any) -> dict[str, Variable]:
    return {dim: Variable.of(dim, np.array(list(names), dtype=object), describe(dim))}


def _uncertainty(analysis: Analysis) -> Contents:
    cases, dataset = analysis.cases, analysis.cases.dataset
    variables = {}
    for name, found in analysis.uncertainty.items():
        own = {} if name in cases.inputs else {dim: dataset.sizes[dim] for dim in inner_dims(dataset, name)}
        sizes = cases.sizes | {"method": len(cases.methods)} | own | {"statistic": len(found)}
        values = np.stack([found[key] for key in uncertainty.STATISTICS], axis=-1).reshape(tuple(sizes.values()))
        attributes = dataset[name].attrs | {"best_method": cases.methods[cases.best(name)]}
        variables[name] = Variable.of(sizes, values, attributes)
    dims = {dim for variable in variables.values() for dim in variable.dims}
    return Contents(variables, cases.coordinates(*dims) | _names("statistic", uncertainty.STATISTICS))


def _weights(analysis: Analysis) -> Contents:
    cases, weights = analysis.cases, analysis.weights
    dims = list(cases.study.grid.sizes)
    prior = np.broadcast_to(weights.prior, weights.posterior.shape)
    variables = {
        WEIGHT: Variable.of(dims, cases.by_point(weights.posterior), describe("weight, given any observations")),
        "prior_weight": Variable.of(dims, cases.by_point(prior), describe("weight before the observations")),
    }
    for name in sorted({item.observable for item in cases.sampling.observed} & set(cases.scalars)):
        values = updated(cases, weights, name)[0][:, cases.best(name), 0]
        variables[f"{name}_updated"] = Variable.of(dims, cases.by_point(values), cases.dataset[name].attrs)
    observed = [
        {key: vars(item)[key] for key in ("observable", "value", "stderr", "time", "place")}
        for item in cases.sampling.observed
    ]
    attributes = {"draws": cases.draws, "inputs": " ".join(cases.inputs), "observed": json.dumps(observed)}
    return Contents(variables, cases.coordinates(*dims), attributes)


def _sensitivity(analysis: Analysis) -> Contents:
    cases, found = analysis.cases, analysis.sensitivity
    factors = cases.sampling.factors
    sizes = cases.sizes | {"method": len(cases.methods), "observable": len(found), "input": len(factors)}
    variables = {}
    for key in sensitivity.STATISTICS:
        values = np.stack([indices[key] for indices in found.values()], axis=2).reshape(tuple(sizes.values()))
        variables[key] = Variable.of(sizes, values, describe(key.replace("_", " ")))
    coordinates = cases.coordinates(*cases.sizes, "method") | _names("observable", found) | _names("input", factors)
    return Contents(variables, coordinates)


def _threshold(analysis: Analysis) -> Contents:
    cases, target = analysis.cases, analysis.cases.study.target
    assert target is not None
    name, able = target.observable, sorted(cases.reporting(target.observable))
    whole = cases.sizes | {"method": len(able)}
    others = {dim: size for dim, size in whole.items() if dim != target.along}
    unit = cases.dataset[target.along].attrs["units"]
    variables = {}
    for key in ("holds", *threshold.NUMBERS):
        values = np.array([getattr(found, key) for found in analysis.crossings], object if key == "holds" else float)
        attributes = describe(key.replace("_", " "), unit="1" if key == "holds" else unit)
        variables[key] = Variable.of(others, values.reshape(tuple(others.values())), attributes)
    low, high = threshold.mean_interval(cases, analysis.weights, analysis.uncertainty, name)
    for key, curve in {"mean": analysis.uncertainty[name]["mean"][..., 0], "mean_low": low, "mean_high": high}.items():
        variables[key] = Variable.of(whole, curve[:, able].reshape(tuple(whole.values())), cases.dataset[name].attrs)
    coordinates = cases.coordinates(*cases.sizes) | _names("method", (cases.methods[column] for column in able))
    return Contents(variables, coordinates, vars(target) | {"best_method": cases.methods[cases.best(name)]})
