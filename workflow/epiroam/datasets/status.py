"""The wording of the `status` variable."""

from epiroam.modelling import flags

DONE = "done"
FLAGGED = flags.FLAGGED
GAPS = "done, with gaps: "
SKIPPED = "skipped: "
FAILED = "failed: "
PENDING = "pending"


def done(flag: str | None, gaps: str = "") -> str:
    return FLAGGED + flag if flag else GAPS + gaps if gaps else DONE
