"""Run Snakemake on one round: keep its log, show the progress, and stop it when told to."""

import os
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from epiroam.cli.cluster.waiting import read_waiting, write_waiting
from epiroam.cli.lock import Lock
from epiroam.cli.messages import FULL_DISK, JOB_PREFIX, on_stop, say, warn
from epiroam.cli.watch import owner_environment
from epiroam.planning.jobs import WORK
from epiroam.planning.plan import Plan
from epiroam.planning.progress import Progress, Watcher

LOG = f"{WORK}/snakemake.log"
_PLAIN_PROGRESS_SECONDS = 30
_STOP_SECONDS = 60


class Supervisor:
    """`told` has what the jobs and the executor have said to the user, which is passed on at once."""

    def __init__(self, results: Path, lock: Lock, verbose: bool) -> None:
        self._results, self._lock, self._verbose = results, lock, verbose
        # The log's end is also kept here, in case the disk is too full for it.
        self._tail: deque[str] = deque(maxlen=2000)
        self.told: list[str] = []
        self._last_line, self._last_reasons = time.monotonic(), set[str]()
        with suppress(OSError):
            (results / LOG).write_bytes(b"")

    def run(self, command: list[str], plan: Plan) -> int:
        """Returns Snakemake's exit status."""
        self._tail.clear()
        if plan.site.is_slurm:
            write_waiting(self._results, {})
        with subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | owner_environment(),
            pass_fds=[self._lock.descriptor],
        ) as process:
            reader = threading.Thread(target=self._relay, args=(process,), daemon=True)
            try:
                reader.start()
                self._show_progress(process, reader, plan)
            except BaseException:
                _stop(process)
                raise
        return process.returncode

    def _relay(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdout
        with suppress(ValueError):
            for line in process.stdout:
                self._tail.append(text := line.decode(errors="replace").rstrip())
                if text.startswith(JOB_PREFIX) and (message := text.removeprefix(JOB_PREFIX)) not in self.told:
                    self.told.append(message)
                    warn(message)
                elif self._verbose:
                    say(text.expandtabs(), sys.stderr)
                with suppress(OSError), (self._results / LOG).open("ab") as file:
                    file.write(line)

    def _show_progress(self, process: "subprocess.Popen[bytes]", reader: threading.Thread, plan: Plan) -> None:
        """Without a terminal, a line is printed now and then, and whenever jobs wait for a new reason."""
        watcher = Watcher(self._results, {job.name: job.head for job in plan.jobs})
        bar = _Bar() if sys.stderr.isatty() and not self._verbose else None
        try:
            while reader.is_alive() and process.poll() is None:
                reader.join(0.5 + len(plan.jobs) / 500)
                progress = watcher.progress(read_waiting(self._results) if plan.site.is_slurm else None)
                if bar:
                    bar.show(progress)
                elif time.monotonic() > self._last_line + _PLAIN_PROGRESS_SECONDS or (
                    progress.queued.keys() - self._last_reasons
                ):
                    self._last_line = time.monotonic()
                    self._last_reasons.update(progress.queued)
                    warn(f"{progress.share:.0%}: {progress}")
            process.wait()
            reader.join(5)
        finally:
            if bar:
                bar.close()

    @property
    def has_bad_arguments(self) -> bool:
        return any(line.startswith("snakemake: error:") for line in self._tail)

    def causes(self) -> list[str]:
        """Why Snakemake failed, as far as its own output shows."""
        if self.told:
            return self.told
        if any("No space left on device" in line or "Disk quota exceeded" in line for line in self._tail):
            return [f"{self._results}: {FULL_DISK}"]
        logs = [Path(word) for line in self._tail if line.startswith("    log: ") for word in line.split()[1:2]]
        for log in (self._results / log for log in logs):
            with suppress(OSError, IndexError):
                return [f"{log}: {log.read_text(errors='replace').strip().splitlines()[-1]}"]
        return [line.expandtabs() for line in list(self._tail)[-12:] if line and not line.startswith(" " * 10)]


class _Bar:
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        text = progress.TextColumn("{task.description}", markup=False)
        columns = (progress.BarColumn(20), progress.TaskProgressColumn(), progress.TimeElapsedColumn(), text)
        self._bar = progress.Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
        self._task = self._bar.add_task("", total=1)
        self._bar.start()

    def show(self, progress: Progress) -> None:
        self._bar.update(self._task, description=str(progress), completed=min(progress.share, 0.999), refresh=True)

    def close(self) -> None:
        self._bar.stop()


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Snakemake stops its jobs at the first signal and ignores later ones, such as this after the terminal's."""
    on_stop(lambda *_: None)
    process.terminate()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
