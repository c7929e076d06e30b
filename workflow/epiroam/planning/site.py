"""Where the jobs run, and what they may ask for there."""

import math
from dataclasses import dataclass

from epiroam.planning.jobs import Request

# Estimates are good to a factor of two. A job that is slower still stops in time, and the next round takes the rest.
_TIME_MARGIN = 2
_START_MINUTES = 5
# The share of a time limit that work is packed to, and the seconds of it that go to starting and ending.
_PACKED_SHARE = 0.75
_OVERHEAD_SECONDS = 20


@dataclass(frozen=True)
class Site:
    """`cores` is None on a cluster. `minutes` and `megabytes` are the most for a job, and `limit` says who set it.

    With `is_apart`, each rule runs its own steps, however few, since the user has named one.
    """

    cores: int | None
    minutes: int | None = None
    megabytes: int | None = None
    limit: str = ""
    is_slurm: bool = False
    is_apart: bool = False

    def job_seconds(self, wanted: float) -> float:
        return wanted if self.minutes is None else min(wanted, _PACKED_SHARE * (60 * self.minutes - _OVERHEAD_SECONDS))

    def request(self, seconds: float, megabytes: float, each: float = 0.0, most: float = math.inf) -> Request:
        minutes = min(_START_MINUTES + _TIME_MARGIN * seconds / 60, self.minutes or math.inf)
        ceiling = min(most, self.megabytes or math.inf)
        shared, per_thread = (100 * math.ceil(amount / 100) for amount in (megabytes, each))
        most_megabytes = None if math.isinf(ceiling) else int(ceiling)
        return Request(math.ceil(minutes), shared, per_thread, most_megabytes)
