"""What a figure's reader must be told, whoever wrote its caption."""

from dataclasses import dataclass, field

import xarray as xr

from epiroam.common.wording import reason_kind
from epiroam.datasets import status
from epiroam.modelling.flags import reason_for
from epiroam.modelling.labels import method_name
from epiroam.numerics.arrays import Array

_MOST_REASONS = 6


@dataclass
class Remarks:
    """`notes` say what is held fixed or left out. `reasons` has one flag of each kind that a method shows."""

    notes: list[str] = field(default_factory=list)
    reasons: dict[tuple[str, str], str] = field(default_factory=dict)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def flag(self, dataset: xr.Dataset, method: str, statuses: Array, observable: str | None = None) -> None:
        attrs = dataset[observable].attrs if observable else {}
        for text in dict.fromkeys(statuses.ravel().tolist()):
            if reason := reason_for(text, attrs):
                self.reasons.setdefault((method_name(dataset, method), reason_kind(reason)), reason)

    def note_gaps(self, dataset: xr.Dataset) -> None:
        texts = set(dataset["status"].values.ravel().tolist())
        if status.PENDING in texts:
            self.note("Some results are pending, and are left blank.")
        if any(text.startswith(status.FAILED) for text in texts):
            self.note("Some results failed, and are left blank.")

    def flags(self) -> list[str]:
        lines = [f"{method}: {reason}" for (method, _), reason in self.reasons.items()]
        more = len(lines) - _MOST_REASONS
        return lines[:_MOST_REASONS] + ([f"and {more:,} more, which summary.csv lists"] if more > 0 else [])
