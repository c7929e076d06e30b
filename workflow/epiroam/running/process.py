"""A worker's process, seen from its job: starting it, hearing from it, and ending it with all that it started."""

import atexit
import fcntl
import io
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, NoReturn

from epiroam.running.messages import Inbox, Piece, send, shared_numbers

Serve = Callable[[int, int, "memoryview[float]"], None]

_PIPE_BYTES = 2**20
_TAG = "EPIROAM_WORKER"
_EXIT_SECONDS = 10
# It waits in the worker's process group, and ends the group if the job itself is killed.
_GUARDIAN = 'trap "" TERM INT HUP; read _; rm -rf "$1"; kill -s KILL 0'


class Process:
    """`lot` is the pieces that the worker has been given and has not finished with."""

    # A new worker must not hold the others' pipes open.
    _held: ClassVar[set[int]] = set()

    def __init__(self, serve: Serve) -> None:
        self.shared, self._inbox = shared_numbers(), Inbox()
        self.lot: list[Piece] = []
        self.status: int | None = None
        self._scratch = tempfile.mkdtemp(prefix="epiroam-")
        (inward, self._orders), (self.descriptor, outward), (watched, self._lifeline) = os.pipe(), os.pipe(), os.pipe()
        self._held.update((self._orders, self.descriptor, self._lifeline))
        with suppress(OSError, AttributeError):
            fcntl.fcntl(outward, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        sys.stdout.flush()
        sys.stderr.flush()
        self.pid = os.fork()
        if not self.pid:
            os.close(watched)
            self._become_worker(serve, inward, outward)
        with suppress(OSError):
            os.setpgid(self.pid, self.pid)
        self._guardian = subprocess.Popen(
            ["/bin/sh", "-c", _GUARDIAN, "sh", self._scratch], stdin=watched, process_group=self.pid
        )
        for descriptor in (inward, outward, watched):
            os.close(descriptor)
        os.set_blocking(self.descriptor, False)

    def _become_worker(self, serve: Serve, inward: int, outward: int) -> NoReturn:
        status = 1
        try:
            os.setpgid(0, 0)
            for descriptor in self._held:
                os.close(descriptor)
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_DFL)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.environ[_TAG] = os.environ["TMPDIR"] = tempfile.tempdir = self._scratch
            # When memory runs out, the system should take the worker and leave the job to tell of it.
            with suppress(OSError):
                Path("/proc/self/oom_score_adj").write_text("1000")
            # What a model prints just before it crashes is what its author needs.
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(line_buffering=True)
            atexit._clear()
            serve(inward, outward, self.shared)
            # Among them is the one that publishes compiled kernels.
            atexit._run_exitfuncs()
            status = 0
        except BaseException:
            traceback.print_exc()
        finally:
            with suppress(Exception):
                sys.stdout.flush()
                sys.stderr.flush()
            os._exit(status)

    def give(self, reads: list[str], lot: list[Piece]) -> None:
        self.lot = lot
        with suppress(BrokenPipeError):
            send(self._orders, (reads, list(map(tuple, lot))))

    def messages(self) -> Iterator[Any]:
        """Those that have arrived."""
        while True:
            try:
                data = os.read(self.descriptor, _PIPE_BYTES)
            except BlockingIOError:
                return
            yield from self._inbox.add(data)
            if not data or (len(data) < _PIPE_BYTES // 16 and self.status is None):
                return

    def has_ended(self) -> bool:
        if self.status is None and (found := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.status = os.waitstatus_to_exitcode(found[1])
        return self.status is not None

    def megabytes(self) -> float:
        import psutil

        with suppress(psutil.Error):
            worker = psutil.Process(self.pid)
            return float(sum(process.memory_info().rss for process in (worker, *worker.children(True))) / 2**20)
        return 0.0

    def dismiss(self) -> None:
        """Let an idle worker end in its own time."""
        self._close("_orders")
        deadline = time.monotonic() + _EXIT_SECONDS
        while not self.has_ended() and time.monotonic() < deadline:
            time.sleep(0.003)

    def kill(self) -> None:
        """Its messages can still be read. The group lasts as long as the guardian, so its number is not another's."""
        if self._guardian.returncode is not None:
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        if self.status is None:
            os.kill(self.pid, signal.SIGKILL)
            self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        self._guardian.wait()
        if self.status:
            self._kill_strays()

    def _kill_strays(self) -> None:
        """Programs that the model started in a group of their own still carry the worker's tag."""
        import psutil

        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.environ().get(_TAG) == self._scratch:
                    process.kill()

    def close(self) -> None:
        self.kill()
        for name in ("_orders", "descriptor", "_lifeline"):
            self._close(name)
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _close(self, name: str) -> None:
        if (descriptor := getattr(self, name)) >= 0:
            self._held.discard(descriptor)
            os.close(descriptor)
            setattr(self, name, -1)


def ending(status: int) -> str:
    """Why a worker ended, in words."""
    if status >= 0:
        return f"the model ended its process, with exit status {status}"
    if -status == signal.SIGKILL:
        return "it was killed by SIGKILL, which most often means that it ran out of memory"
    try:
        return f"it crashed with {signal.Signals(-status).name} ({signal.strsignal(-status)})"
    except ValueError:
        return f"it crashed with signal {-status}"
