"""Where the latest run stands, for those who watch it and for the rule that ends it."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from epiroam.planning.jobs import LEDGER, Failed, as_json, failures_from, joined_failures, read_outcome, write_quickly


@dataclass
class Ledger:
    """`jobs` are those of the round that is going, and `failures` those of the rounds before it.

    `error` says why the run could not go on.
    """

    jobs: list[str] = field(default_factory=list)
    failures: dict[str, Failed] = field(default_factory=dict)
    is_on_slurm: bool = False
    error: str = ""

    def write(self, results: Path) -> None:
        write_quickly(results / LEDGER, as_json(self))

    @classmethod
    def read(cls, results: Path) -> "Ledger":
        try:
            content = json.loads((results / LEDGER).read_bytes())
            return cls(**content | {"failures": failures_from(content["failures"])})
        except (OSError, ValueError, TypeError, KeyError):
            return cls()

    def all_failures(self, results: Path) -> dict[str, Failed]:
        """With those that the round's jobs have met so far."""
        return joined_failures(self.failures, (read_outcome(results, job) for job in self.jobs))
