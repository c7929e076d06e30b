"""The table of the papers' claims, and the list of our own findings, checked against a run's datasets."""

from collections.abc import Iterator, Sequence
from typing import Any

import xarray as xr

from epiroam.modelling.claims import Claim, Evidence, NotCovered, Outcome
from epiroam.modelling.runner import failure_reason
from epiroam.models import Model
from epiroam.report.digest import with_error


def check_claims(model: Model, datasets: Sequence[xr.Dataset]) -> Iterator[dict[str, Any]]:
    """A row for each claim and finding that the datasets cover. A finding's `verdict` is None."""
    for item in model.claims:
        evidence = Evidence(datasets)
        try:
            found = item.check(evidence)
        except NotCovered:
            continue
        except Exception as error:
            found = Outcome(float("nan"), remark=f"the check failed on this run's grid: {failure_reason(error)}")
        remarks = [found.remark]
        row: dict[str, Any] = {"paper": item.paper, "statement": item.statement, "verdict": None}
        if isinstance(item, Claim):
            row |= {"place": item.place, "printed": item.printed, "verdict": item.verdict(found)}
            remarks.insert(0, item.convention and f"convention: {item.convention}")
        ours = with_error(float(found.value), found.error and float(found.error))
        yield row | {"ours": ours, "flag": min(evidence.flags, default=""), "remark": "; ".join(filter(None, remarks))}
