"""The table of the papers' claims, checked against a run's datasets."""

from collections.abc import Iterator, Sequence
from typing import Any

import xarray as xr

from epiroam.modelling.claims import Evidence, NotCovered
from epiroam.modelling.runner import failure_reason
from epiroam.models import Model
from epiroam.report.digest import with_error


def check_claims(model: Model, datasets: Sequence[xr.Dataset]) -> Iterator[dict[str, Any]]:
    """A row for each claim that the datasets cover. One whose check breaks on a user's grid says so."""
    for claim in model.claims:
        evidence = Evidence(datasets)
        row = {"paper": claim.paper, "statement": claim.statement, "printed": claim.printed}
        try:
            found = claim.check(evidence)
        except NotCovered:
            continue
        except Exception as error:
            yield row | {"ours": "–", "verdict": "not checked", "remark": failure_reason(error), "flag": ""}
        else:
            ours = with_error(float(found.value), found.error and float(found.error))
            verdict = "undecided" if found.holds is None else "holds" if found.holds else "does not hold"
            flag = evidence.flags[0] if evidence.flags else ""
            yield row | {"ours": ours, "verdict": verdict, "remark": found.remark, "flag": flag}
