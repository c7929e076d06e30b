"""A study's result in one sentence: the range of its leading observable, by the best method that covers the grid."""

import numpy as np

from epiroam.common.wording import counted
from epiroam.datasets.contents import Contents
from epiroam.modelling import labels
from epiroam.modelling.flags import are_flagged
from epiroam.report.excerpt import estimate_text
from epiroam.report.variables import position_of, scalar_names, setting_text

_RANKS = ("exact", "simulation", "approximation")
_LONGEST_PLACE = 60


def synopsis(dataset: Contents) -> str:
    """Flagged values have no part in it. It is empty if no other scalar value is there."""
    for name in scalar_names(dataset):
        values, attrs = dataset.by_point(name), dataset[name].attrs
        present = ~np.isnan(values)
        flagged = present & are_flagged(dataset.by_point("status"), attrs)
        counts = (present & ~flagged).sum(axis=0)
        if not counts.any():
            continue
        roles = dataset["role"].values
        method = int(min(np.flatnonzero(2 * counts >= counts.max()), key=lambda index: _RANKS.index(roles[index])))
        source = labels.method_name(dataset, dataset["method"].values[method])
        if counts[method] < dataset.points:
            source += f", at {counts[method]:,} of {dataset.points:,} points"
        if left_out := int(flagged[:, method].sum()):
            source += f", without {counted(left_out, 'flagged value')}"
        column = np.where(flagged[:, method], np.nan, values[:, method])
        ends = [int(np.nanargmin(column)), int(np.nanargmax(column))]
        low, high = (labels.with_unit(estimate_text(dataset, name, point, method), attrs) for point in ends)
        places = [f" ({setting_text(dataset, position_of(dataset, point))})" for point in ends]
        if dataset.points == 1 or max(map(len, places)) > _LONGEST_PLACE:
            places = ["", ""]
        if low != high:
            finding = f"ranges from {low}{places[0]} to {high}{places[1]}"
        else:
            finding = f"is {low}{places[0] if counts[method] == 1 else ''}"
        return f"{labels.capitalised(attrs['long_name'])} {finding}. Method: {source}."
    return ""
