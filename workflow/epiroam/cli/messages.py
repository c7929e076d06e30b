"""Errors as one-line messages with an exit status."""

import errno
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from types import FrameType
from typing import TextIO

from epiroam.common.errors import BadInput, Failure

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
# The signals that stop a run in good order.
_STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

# How a job marks a line of its output that is meant for the user.
JOB_PREFIX = "epiroam: "
FULL_DISK = "the disk is full, or its quota is used up. Nothing stored is harmed: free some space and run again"


def on_stop(handler: Callable[[int, FrameType | None], object]) -> None:
    """Handle each signal to stop, but for a hang-up that `nohup` has asked to ignore."""
    for number in _STOPPING:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def say(text: str, stream: TextIO | None = None) -> None:
    """Print, with control characters made visible, since the text may come from a user's file."""
    shown = "".join(letter if letter.isprintable() or letter == "\n" else repr(letter)[1:-1] for letter in text)
    stream = stream or sys.stdout
    print(
        shown.encode(stream.encoding or "utf-8", "replace").decode(stream.encoding or "utf-8"), file=stream, flush=True
    )


def warn(text: str) -> None:
    say(text, sys.stderr)


@contextmanager
def output_reserved() -> Iterator[None]:
    """Send to standard error what a user's model prints meanwhile, also from compiled code or another program."""
    import ctypes

    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


@contextmanager
def reported(prefix: str = "", stream: TextIO | None = None) -> Iterator[None]:
    """Turn the errors that a user can mend into a message and an exit status."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (BadInput, Failure, OSError, MemoryError) as error:
        say(prefix + message_of(error), stream or sys.stderr)
        raise SystemExit(BAD_INPUT if isinstance(error, BadInput) else FAILED) from None


def message_of(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if not isinstance(error, OSError):
        return str(error)
    cause = FULL_DISK if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause
