"""The wording of the `status` variable."""

from epiroam.modelling import flags

DONE = "done"
FLAGGED = flags.FLAGGED
SKIPPED = "skipped: "
FAILED = "failed: "
PENDING = "pending"


def done(flag: str | None) -> str:
    return FLAGGED + flag if flag else DONE
