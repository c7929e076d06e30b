"""Planning beside a large store, and a sweep of slow points whose cost is not stated."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Figure, run_epiroam
from epiroam.store.batch import Unit, write_batch
from epiroam.store.index import batch_path

_TWO_POINTS = "studies: {two: {model: territory_pair, parameters: {range_size: 20, overlap: [2, 5]}}}"
_SLOW = (
    "studies: {slow: {model: rough.py, methods: [theory], parameters: {seconds: 1, x: {from: 1, to: 240, step: 1}}}}"
)
_ROUGH = Path(__file__).parent.parent / "tests" / "data" / "rough.py"


def _plan_seconds(folder: Path, results: str) -> float:
    return min(run_epiroam(folder, "plan", "--results", results).wall_seconds for _ in range(3))


def _store(results: Path, files: range, units: int, values: int) -> None:
    """Work of the same model at other points, in numbers that do not compress."""
    rng = np.random.default_rng(files.start)
    for number in files:
        made = (Unit(rng.bytes(16), 0, values, {"time": rng.integers(2**63, size=values)}) for _ in range(units))
        write_batch(batch_path(results, "territory_pair", f"{number:020x}"), made)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "config.yaml").write_text(_TWO_POINTS)
        empty = _plan_seconds(folder, "empty")
        _store(folder / "large", range(7), 25, 1_000_000)
        yield Figure("a plan beside a store of 1.4 GB", _plan_seconds(folder, "large") / empty, "× none", at_most=1.3)
        _store(folder / "many", range(2500), 20, 10)
        quarter = _plan_seconds(folder, "many") - empty
        _store(folder / "many", range(2500, 10_000), 20, 10)
        whole = _plan_seconds(folder, "many") - empty
        yield Figure("a plan beside 10,000 batch files", (whole + empty) / empty, "× none")
        yield Figure("what 10,000 batch files add to a plan", whole / quarter, "× 2,500", at_most=5)

        shutil.copy(_ROUGH, folder)
        (folder / "config.yaml").write_text(_SLOW)
        taken = run_epiroam(folder, "run", "--cores", "6").wall_seconds
        yield Figure("240 points that sleep for 1 s, of unknown cost, with --cores 6", taken, "s", at_most=100)
