"""The pipeline's own cost on large grids of `theory` points, against a Snakemake that starts and does nothing."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Figure, Usage, idle_start, run_epiroam

_CONFIG = """
studies:
  grid:
    model: territory_pair
    methods: [theory]
    parameters:
      range_size: {{from: 101, to: 200, step: 1}}
      overlap: {{from: 1, to: 100, step: 1}}
      transmission_probability: {{from: 0.001, to: 1, count: {count}, spacing: log}}
"""


def _sweep(folder: Path, points: int) -> Usage:
    (folder / "config.yaml").write_text(_CONFIG.format(count=points // 10_000))
    return run_epiroam(folder, "run", "--cores", "2", "--results", str(points))


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        idle = idle_start().wall_seconds
        yield Figure("an idle start, wall time", idle, "s")
        first = _sweep(folder, 100_000)
        yield Figure("100,000 points, wall time", first.wall_seconds / idle, "idle starts", at_most=4)
        files = sum(path.is_file() for path in (folder / "100000").rglob("*"))
        yield Figure("100,000 points, files left", files, "files", at_most=200)
        yield Figure("100,000 points, largest process", first.megabytes, "MB", at_most=1000)
        again = _sweep(folder, 100_000)
        yield Figure("100,000 points, unchanged re-run", again.wall_seconds / idle, "idle starts", at_most=4)
        large = _sweep(folder, 1_000_000)
        yield Figure("1,000,000 points, wall time", large.wall_seconds / first.wall_seconds, "× 100,000", at_most=11)
        yield Figure("1,000,000 points, largest process", large.megabytes / first.megabytes, "× 100,000", at_most=11)
