"""Timing, peak memory and the C baselines."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import epiroam

_SCRATCH = tempfile.TemporaryDirectory(prefix="epiroam-benchmark-")


class Unavailable(Exception):
    """A baseline cannot run on this machine."""


@dataclass(frozen=True)
class Figure:
    """One measurement. It misses if it is below `at_least` or above `at_most`."""

    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )


@dataclass(frozen=True)
class Usage:
    """What a command and its children took. `megabytes` is the peak of the largest process."""

    wall_seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def cpu_seconds(function: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of `repeats` calls. Call a compiled function once beforehand."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


# A child starts with its parent's peak memory on record, so a small process in between does the measuring.
_METER = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(f"\\n{usage.ru_utime + usage.ru_stime} {usage.ru_maxrss}")
os._exit(sys.stdout.flush() or os.waitstatus_to_exitcode(status))
"""


def run(*command: str | Path, folder: Path | None = None) -> Usage:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-Sc", _METER, *command], cwd=folder, capture_output=True, text=True)
    wall = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    output, _, last = done.stdout.rstrip().rpartition("\n")
    cpu, peak = map(float, last.split())
    return Usage(wall, cpu, peak / (2**20 if sys.platform == "darwin" else 2**10), output)


def run_epiroam(folder: Path, *arguments: str) -> Usage:
    return run(sys.executable, "-m", "epiroam", *arguments, folder=folder)


def idle_start() -> Usage:
    """What Snakemake takes to start and do nothing: the least wall time and CPU time of three tries."""
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "Snakefile").write_text("rule all:\n    input: []\n")
        tries = [run(sys.executable, "-m", "snakemake", "--cores", "1", folder=Path(name)) for _ in range(3)]
    return replace(min(tries, key=lambda usage: usage.cpu_seconds), wall_seconds=min(t.wall_seconds for t in tries))


def run_evaluate(model: str, method: str, **options: Any) -> Usage:
    """`epiroam.evaluate` in a fresh process, for its peak memory."""
    return run(sys.executable, "-c", f"import epiroam; epiroam.evaluate({model!r}, {method!r}, **{options!r})")


def evaluate_seconds(model: str, method: str, **options: Any) -> float:
    """CPU time through `epiroam.evaluate`, so that seeding, summaries and the dataset count too, but not compiling."""
    once: dict[str, Any] = options | {"replicates": 1}
    epiroam.evaluate(model, method, **once)
    return cpu_seconds(partial(epiroam.evaluate, model, method, **options))


def run_baseline(name: str, *arguments: float, **options: float) -> dict[str, Any]:
    """The JSON that `baselines/<name>.c` prints for these arguments."""
    words = [*map(str, arguments), *(f"{key}={value}" for key, value in options.items())]
    return json.loads(run(_compiled(name), *words).output)


@cache
def _compiled(name: str) -> Path:
    source, program = Path(__file__).parent / "baselines" / f"{name}.c", Path(_SCRATCH.name) / name
    try:
        subprocess.run([os.environ.get("CC", "cc"), "-O3", "-march=native", "-o", program, source, "-lm"], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Unavailable(f"the baseline needs a C compiler: {error}") from error
    return program
