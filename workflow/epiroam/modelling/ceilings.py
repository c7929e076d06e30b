"""The most that one evaluation of a built-in method may cost before planning refuses it."""

_MOST_SECONDS = 4 * 3600
_MOST_MEGABYTES = 8000


def too_costly(work: str, seconds: float, megabytes: float, advice: str) -> str | None:
    """Why `work` cannot be done, followed by the `advice`, or None if it can."""
    if seconds <= _MOST_SECONDS and megabytes <= _MOST_MEGABYTES:
        return None
    return (
        f"{work} would take about {seconds / 3600:.2g} CPU-hours and {megabytes / 1000:.2g} GB, and the limits are "
        f"{_MOST_SECONDS / 3600:g} and {_MOST_MEGABYTES / 1000:g}; {advice}"
    )
