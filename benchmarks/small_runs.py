"""The CPU time of a first study and of a small edit, against a Snakemake that starts and does nothing."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Figure, Usage, idle_start, run_epiroam


def _first_study(folder: Path) -> Usage:
    """The run before it compiles the kernels."""
    run_epiroam(folder, "init")
    run_epiroam(folder, "run", "--cores", "2", "--results", "compiled")
    return run_epiroam(folder, "run", "--cores", "2")


def _twelve_studies(folder: Path, font_size: int) -> Usage:
    studies = {
        f"size_{size}": {
            "model": "territory_pair",
            "methods": ["theory", "exact"],
            "parameters": {"range_size": size, "overlap": [2, 4, 6, 8, 10]},
            "figures": [{"y": "mean_time", "x": "overlap"}],
        }
        for size in range(20, 32)
    }
    (folder / "twelve.yaml").write_text(json.dumps({"style": {"font_size": font_size}, "studies": studies}))
    return run_epiroam(folder, "run", "twelve.yaml", "--cores", "2", "--results", "twelve")


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        idle = idle_start().cpu_seconds
        yield Figure("an idle start, CPU time", idle, "s")
        first = _first_study(folder).cpu_seconds
        yield Figure("the `epiroam init` study, kernels compiled", first / idle, "idle starts", at_most=6)
        _twelve_studies(folder, 9)
        edit = _twelve_studies(folder, 10).cpu_seconds
        yield Figure("a style edit over twelve studies of one figure", edit / idle, "idle starts", at_most=7)
