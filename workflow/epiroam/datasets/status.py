"""The wording of the `status` variable."""

DONE = "done"
FLAGGED = "done, flagged: "
SKIPPED = "skipped: "
FAILED = "failed: "
PENDING = "pending"


def done(flag: str | None) -> str:
    return FLAGGED + flag if flag else DONE
