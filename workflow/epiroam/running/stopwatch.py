"""The timings that a job notes in its store file, from which later plans learn costs."""

from dataclasses import dataclass
from typing import Any

from epiroam.planning.manifests import BatchManifest
from epiroam.store.timings import NOTE, Timing

_MOST_POINTS = 48
# With this many other calls, a worker's first, which may have paid for imports, is left out.
_ENOUGH_CALLS = 3


@dataclass(slots=True)
class _Times:
    evaluations: int = 0
    seconds: float = 0.0
    together: int = 0


class Stopwatch:
    def __init__(self, manifest: BatchManifest) -> None:
        self._manifest = manifest
        # By method, and then by task.
        self._warm: list[dict[int, _Times]] = [{} for _ in manifest.methods]
        self._cold: list[dict[int, _Times]] = [{} for _ in manifest.methods]
        self._calls = [0] * len(manifest.methods)

    def note(self, method: int, task: int, count: int, seconds: float, is_cold: bool, together: int) -> None:
        timed = (self._cold if is_cold else self._warm)[method]
        self._calls[method] += not is_cold
        times = timed.get(task)
        # Where replicates share their work, the small calls that found that out say nothing of the cost.
        if times is None or (together > 1 and count > times.evaluations):
            timed[task] = _Times(count, seconds, together)
        else:
            times.evaluations, times.seconds, times.together = (
                times.evaluations + count,
                times.seconds + seconds,
                together,
            )

    def notes(self) -> dict[str, Any]:
        timings: dict[str, list[Timing]] = {}
        for order, warm, cold, calls in zip(self._manifest.methods, self._warm, self._cold, self._calls, strict=True):
            timed = sorted((warm if calls >= _ENOUGH_CALLS else cold | warm).items())
            for task, times in timed[:: -(-len(timed) // _MOST_POINTS) or 1]:
                *_, stated, values = self._manifest.tasks[task]
                named = dict(zip(self._manifest.parameters, values, strict=True))
                each = float(f"{times.seconds / times.evaluations:.3g}")
                timings.setdefault(order.subject, []).append(
                    Timing(named, times.evaluations, max(each, 1e-9), stated, times.together)
                )
        return {NOTE: timings}
