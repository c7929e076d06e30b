"""One run at a time in a results folder.

The kernel's file lock ends with its owner, however that dies. Some network file systems lock per machine or not at
all, so the file also names its owner, and an owner on another machine is never presumed dead.
"""

import errno
import fcntl
import json
import os
import socket
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from epiroam.common.errors import Failure
from epiroam.planning.jobs import WORK

# How long the children of a killed run get to notice and stop.
_WIND_DOWN_SECONDS = 30


@dataclass(frozen=True)
class Owner:
    """A process. Its start, in seconds after boot, tells it from a later one with the same number."""

    host: str
    pid: int
    started: float

    @classmethod
    def this_process(cls) -> "Owner":
        return cls(socket.gethostname(), os.getpid(), psutil.Process().create_time() - psutil.boot_time())

    @classmethod
    def parse(cls, text: str) -> "Owner | None":
        try:
            return cls(**json.loads(text))
        except (ValueError, TypeError):
            return None

    def __str__(self) -> str:
        return json.dumps(vars(self))

    def is_surely_gone(self) -> bool:
        if self.host != socket.gethostname():
            return False
        try:
            process = psutil.Process(self.pid)
            started = process.create_time() - psutil.boot_time()
            return bool(abs(started - self.started) > 2 or process.status() == psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            return True
        except psutil.AccessDenied:
            return False


def _lock_path(results: Path) -> Path:
    return results / WORK / "lock"


def _recorded_owner(results: Path) -> Owner | None:
    try:
        return Owner.parse(_lock_path(results).read_text())
    except (OSError, ValueError):
        return None


def is_in_use(results: Path) -> bool:
    owner = _recorded_owner(results)
    return owner is not None and not owner.is_surely_gone()


class Lock:
    """Held from construction until `release`. A child that inherits `descriptor` holds it too."""

    def __init__(self, results: Path, trust_user: bool = False) -> None:
        """`trust_user` takes the user's word that an owner on another machine is gone."""
        path = _lock_path(results)
        path.parent.mkdir(parents=True, exist_ok=True)
        self.descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            self._acquire(results, trust_user)
            os.ftruncate(self.descriptor, 0)
            os.pwrite(self.descriptor, str(Owner.this_process()).encode(), 0)
        except BaseException:
            os.close(self.descriptor)
            raise

    def _acquire(self, results: Path, trust_user: bool) -> None:
        deadline = time.monotonic() + _WIND_DOWN_SECONDS
        while True:
            free, owner = self._try_lock(), _recorded_owner(results)
            elsewhere = owner is not None and owner.host != socket.gethostname()
            if owner is not None and not owner.is_surely_gone() and not (free and elsewhere and trust_user):
                advice = "wait for it, or stop it"
                if free and elsewhere:
                    advice = "if it has ended, which cannot be seen from this machine, run `epiroam run` with --unlock"
                raise Failure(f"another run is using {results} (process {owner.pid} on {owner.host}); {advice}")
            if free:
                return
            if time.monotonic() > deadline:
                raise Failure(f"another run is using {results}; wait for it, or stop it")
            time.sleep(0.1)

    def _try_lock(self) -> bool:
        try:
            fcntl.flock(self.descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.EAGAIN, errno.EACCES)
        return True

    def release(self) -> None:
        os.ftruncate(self.descriptor, 0)
        os.close(self.descriptor)

    def __enter__(self) -> "Lock":
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()
