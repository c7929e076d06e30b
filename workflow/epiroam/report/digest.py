"""What the report says about one study, worked out while its dataset is assembled, and so without xarray."""

import math
from collections import Counter
from typing import Any

import numpy as np

from epiroam.common.wording import reason_kind
from epiroam.datasets import status
from epiroam.datasets.contents import Contents, Variable
from epiroam.modelling import labels
from epiroam.report.agreement import assess
from epiroam.report.variables import (
    input_names,
    number_text,
    observable_names,
    place_text,
    position_of,
)

_LISTED_VALUES = 8
_REASONS = 8
_STATES = {"failed": status.FAILED, "skipped": status.SKIPPED, "flagged": status.FLAGGED}


def digest(dataset: Contents) -> dict[str, Any]:
    counts, reasons = _outcomes(dataset)
    return {
        "model": dataset.attrs["model"],
        "reference": dataset.attrs["reference"],
        "seed": dataset.attrs["seed"],
        "methods": dataset["method"].values.tolist(),
        "names": _names(dataset),
        "points": dataset.points,
        "replicates": _replicates(dataset),
        "counts": counts,
        "reasons": reasons,
        "parameters": [_parameter(name, dataset[name]) for name in dataset.coords if _is_setting(dataset, name)],
        **vars(assess(dataset)),
    }


def _names(dataset: Contents) -> dict[str, dict[str, str]]:
    """What the report calls each method and observable."""
    return {
        "methods": {method: labels.method_name(dataset, method) for method in dataset["method"].values.tolist()},
        "observables": {name: dataset[name].attrs["long_name"] for name in observable_names(dataset)},
    }


def _replicates(dataset: Contents) -> int:
    """A derived method shares the runs of its source."""
    if "replicates" not in dataset:
        return 0
    counts, sources = dataset.by_point("replicates"), np.array(dataset["replicates"].attrs["sources"].split())
    return sum(int(counts[:, sources == source].max(axis=1).sum()) for source in set(sources))


def with_error(value: float, error: float | None) -> str:
    """As in "481 ± 7", with as many digits as the error warrants."""
    if math.isnan(value):
        return "–"
    if not error or not math.isfinite(error) or not math.isfinite(value):
        return number_text(value, 5)
    places = 1 - math.floor(math.log10(error))
    if places > 7 or abs(value) >= 1e7:
        return f"{value:.5g} ± {error:.2g}"
    return f"{round(value, places):.{max(places, 0)}f} ± {round(error, places):.{max(places, 0)}f}"


def _outcomes(dataset: Contents) -> tuple[dict[str, int], list[dict[str, Any]]]:
    counts = dict.fromkeys(_STATES, 0) | {"pending": int((dataset["status"].values == status.PENDING).sum())}
    groups: dict[tuple[str, str, str], dict[str, Any]] = {}
    texts = dict(zip(dataset["method"].values.tolist(), dataset.by_point("status").T, strict=True))
    for method, column in texts.items():
        for text, count in Counter(column.tolist()).items():
            for state, prefix in _STATES.items():
                if text.startswith(prefix):
                    counts[state] += count
                    first = {"state": state, "method": method, "reason": text.removeprefix(prefix), "count": 0}
                    groups.setdefault((state, method, reason_kind(text)), first)["count"] += count
    reasons = []
    for state, prefix in _STATES.items():
        for entry in sorted((e for e in groups.values() if e["state"] == state), key=lambda e: -e["count"])[:_REASONS]:
            point = int(np.argmax(texts[entry["method"]] == prefix + entry["reason"]))
            reasons.append(entry | {"place": place_text(dataset, position_of(dataset, point))})
    done = dataset["status"].size - counts["failed"] - counts["skipped"] - counts["pending"]
    return counts | {"done": done}, reasons


def _is_setting(dataset: Contents, name: str) -> bool:
    return name == "time" or (name in input_names(dataset) and name != "case")


def _parameter(name: str, coordinate: Variable) -> dict[str, str]:
    values = [value for value in np.unique(coordinate.values).tolist() if value == value]
    listed = ", ".join(map(number_text, values[:_LISTED_VALUES])) or "–"
    if len(values) > _LISTED_VALUES:
        listed = f"{len(values):,} values from {number_text(values[0])} to {number_text(values[-1])}"
    attrs = coordinate.attrs
    # Here there is room for a unit that depends on another parameter.
    varying = f" ({labels.symbol_text(attrs['units'])})" if ";" in attrs["units"] else ""
    return {
        "name": name,
        "meaning": labels.quantity(name, attrs | {"units": "1"}),
        "values": labels.with_unit(listed, attrs) + varying,
    }
