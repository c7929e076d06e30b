"""Random actions on one results folder. After each run that completes, its datasets must equal those of a fresh one."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from epiroam.common.files import remove
from epiroam.report.folder import verify_folder
from tests.bench import EPIROAM, SNAKEMAKE, Bench, rough, study
from verification.harness import Scenario

_ACTIONS = 200
_CHANCES = {"edit": 0.25, "delete": 0.17, "corrupt": 0.17, "cores": 0.06, "run": 0.17, "interrupt": 0.09, "kill": 0.09}


class _Soak:
    def __init__(self, folder: Path, rng: np.random.Generator) -> None:
        self._bench, self._rng, self._cores = Bench(folder), rng, 2
        self._studies: dict[str, Any] = {}
        self._seed = 1
        self.completed = self.cut = 0
        self.edit()

    def _one_of(self, choices: list[Any]) -> Any:
        return choices[self._rng.integers(len(choices))]

    def _some_of(self, choices: list[Any]) -> list[Any]:
        return [choices[k] for k in sorted(set(self._rng.integers(len(choices), size=len(choices))))]

    def edit(self) -> None:
        rng, name = self._rng, self._one_of(["a", "b", "c"])
        if name in self._studies and len(self._studies) > 1 and rng.random() < 0.15:
            del self._studies[name]
        elif rng.random() < 0.4:
            # It takes long enough to be cut short, and some of its replicates crash.
            parameters = {"x": self._some_of([1, 2, 3, 4, 5]), "seconds": 0.01, "fault": "segfault"}
            self._studies[name] = rough("simulation", **parameters) | {"replicates": int(rng.integers(5, 120))}
        else:
            self._studies[name] = entry = study(
                methods=self._some_of(["theory", "exact", "simulation", "median"]),
                parameters={"rate": self._some_of([0.5, 1, 2, 3, 4]), "size": self._some_of([2, 3])},
                replicates=int(rng.integers(2, 400)),
                times=self._some_of([0.5, 1, 2]),
                keep_samples=bool(rng.random() < 0.3),
                figures=[{"y": "mean_time"}] if rng.random() < 0.15 else [],
            )
            if rng.random() < 0.25:
                del entry["replicates"]
                entry["precision"] = self._one_of([0.05, 0.1])
        self._seed += rng.random() < 0.15
        self._bench.write(top={"seed": int(self._seed)}, **self._studies)

    def cores(self) -> None:
        self._cores = int(self._rng.integers(1, 4))

    def _victim(self, is_file: bool) -> Path | None:
        """Each part of the folder is as likely as another, however many files it has."""
        results = self._bench.results
        part = self._one_of(["_store/**/*", "_store/**/*", "_work/**/*", "[a-z]*/**/*", "[a-z]*/*", "*"])
        paths = sorted(path for path in results.glob(part) if path.is_file() or not is_file)
        return self._one_of(paths) if paths else None

    def delete(self) -> None:
        if path := self._victim(is_file=False):
            remove(path)

    def corrupt(self) -> None:
        if (path := self._victim(is_file=True)) and (content := bytearray(path.read_bytes())):
            at = self._rng.integers(len(content))
            content[at] ^= 0x55
            path.write_bytes(content[:at] if self._rng.random() < 0.3 else content)

    def _start(self) -> "subprocess.Popen[str]":
        is_plain = self._rng.random() < 0.3
        command = (*SNAKEMAKE, "--configfile", "config.yaml") if is_plain else (*EPIROAM, "run")
        return self._bench.start(*command, "--cores", str(self._cores))

    def interrupt(self, number: int = signal.SIGINT) -> None:
        with self._start() as process:
            try:
                process.communicate(timeout=self._rng.uniform(0.5, 6))
            except subprocess.TimeoutExpired:
                self.cut += 1
                os.killpg(process.pid, number)
                process.communicate(timeout=120)
        # Snakemake's own lock, which it leaves when it is killed.
        shutil.rmtree(self._bench.folder / ".snakemake" / "locks", ignore_errors=True)

    def kill(self) -> None:
        self.interrupt(signal.SIGKILL)

    def run(self) -> None:
        with self._start() as process:
            output = process.communicate(timeout=900)[0]
        fresh = Bench(self._bench.folder / "fresh").write(self._bench.config.read_text())
        fresh.run()
        assert process.returncode == bool(fresh.receipt()["failures"]), output
        for name in self._studies:
            xr.testing.assert_identical(self._bench.dataset(name), fresh.dataset(name))
        for path in fresh.results.glob("[a-z]*/summary.csv"), fresh.results.glob("[a-z]*/figures/*"):
            for file in path:
                assert (self._bench.results / file.relative_to(fresh.results)).read_bytes() == file.read_bytes(), file
        # A study that the config has dropped, and stored work that it does not use, are not looked after.
        own = (*(f"results/{name}/" for name in self._studies), "results/report.html")
        problems = [line for line in verify_folder(self._bench.results).problems if any(path in line for path in own)]
        assert not problems, problems
        assert (self._bench.results / "report.html").exists()
        shutil.rmtree(fresh.folder)
        self.completed += 1


def soak(rng: np.random.Generator, scale: float) -> str:
    actions = [*rng.choice(list(_CHANCES), round(_ACTIONS * scale), p=list(_CHANCES.values())).tolist(), "run"]
    with tempfile.TemporaryDirectory() as folder:
        state = _Soak(Path(folder), rng)
        for number, action in enumerate(actions):
            try:
                getattr(state, action)()
            except AssertionError as error:
                raise AssertionError(
                    f"at action {number}, after {actions[max(0, number - 6) : number]}: {error}"
                ) from error
    counts = ", ".join(f"{count} {action}" for action, count in Counter(actions).most_common())
    runs = f"{state.cut} runs were cut short, and {state.completed} equalled a fresh one"
    return f"{len(actions)} actions ({counts}); {runs}"


SCENARIOS = [Scenario("soak", soak)]
