"""An analysis as an xarray Dataset along `animal`."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from epiroam._version import __version__
from epiroam.numerics.arrays import Array
from epiroam.tracks.analysis import Analysis
from epiroam.tracks.pairs import MEASURES
from epiroam.tracks.record import ESTIMATES
from epiroam.tracks.variation import SUMMARIES

_COUNTS = {
    "fixes": ("1", "fixes used"),
    "days": ("day", "time from the first fix to the last"),
    "effective_samples": ("1", "independent fixes that would give the area as precisely"),
    "log_likelihood": ("1", "at its maximum; the restricted one under REML"),
}


def _with_limits(dims: tuple[str, ...], name: str, triples: Array, about: tuple[str, str]) -> dict[str, Any]:
    units, meaning = about
    ends = (("", meaning), ("_low", f"lower 95% limit of {name}"), ("_high", f"upper 95% limit of {name}"))
    return {
        name + suffix: _variable(dims, triples[..., index], (units, text)) for index, (suffix, text) in enumerate(ends)
    }


def _variable(dims: tuple[str, ...], values: Any, about: tuple[str, str]) -> xr.Variable:
    return xr.Variable(dims, np.asarray(values), {"units": about[0], "long_name": about[1]}, fastpath=True)


def _texts(dim: str, texts: list[str], meaning: str) -> xr.Variable:
    return xr.Variable((dim,), np.array(texts, object), {"long_name": meaning}, fastpath=True)


def to_dataset(analysis: Analysis, pairs: bool) -> xr.Dataset:
    fits, account = list(analysis.fits.values()), analysis.fixes.account
    variables = {"process": _texts("animal", [fit.process for fit in fits], "iid, ou or ouf; empty with no fit")}
    for name, about in ESTIMATES.items():
        variables |= _with_limits(("animal",), name, np.array([fit.estimates[name] for fit in fits]), about)
    for name, about in _COUNTS.items():
        variables[name] = _variable(("animal",), [getattr(fit, name) for fit in fits], about)
    variables["status"] = _texts("animal", [fit.status for fit in fits], "done, or what is flagged")
    for name, triple in analysis.variation.summaries().items():
        variables |= _with_limits((), name, np.array(triple), SUMMARIES[name])
    attrs: Mapping[str, Any] = {
        "crs": analysis.fixes.crs,
        "estimator": analysis.fitting.estimator,
        "options": json.dumps(asdict(analysis.fitting)),
        "distance": analysis.distance,
        "dropped": json.dumps(account.dropped),
        "notes": "\n".join(account.notes),
        "warnings": "\n".join(analysis.warnings),
        "epiroam_version": __version__,
    }
    if pairs:
        for name in ("first", "second"):
            variables[name] = _texts("pair", [getattr(pair, name) for pair in analysis.pairs], f"the {name} animal")
        for name, about in MEASURES.items():
            kind = int if name in ("simultaneous_fixes", "together") else float
            variables[name] = _variable(
                ("pair",), np.array([getattr(one, name) for one in analysis.pairs], kind), about
            )
    return xr.Dataset(variables, {"animal": np.array(list(analysis.fits), object)}, attrs)
