"""See what a user's model opens, lists and launches, through Python's audit events."""

import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from glob import escape
from types import FrameType
from typing import Any, Protocol


class Listener(Protocol):
    def is_own(self, path: str) -> bool: ...
    def read(self, path: str) -> None: ...
    def wrote(self, path: str, afresh: bool) -> None: ...
    def updated(self, path: str) -> None: ...
    def listed(self, pattern: str) -> None: ...
    def launched(self, words: list[str]) -> None: ...


# Who hears the events, of every thread.
listeners: list[Listener] = []
_launches = 0

# Imports have a loader, and a glob has an event of its own. The rest show or compile source, or seek packages.
_NOT_DATA = re.compile(
    r"<frozen (importlib|zipimport)|.*/python[\d.]+/(linecache|tokenize|glob|pkgutil)\.py$"
    r"|.*/(numba/core|importlib[/_]metadata|pkg_resources)/"
)
_ENTRANCES = ("epiroam.modelling.home", "epiroam.modelling.loading")


def launches() -> int:
    """How many outside programs have been started since this was first asked."""
    install()
    return _launches


@cache
def install() -> None:
    """Python cannot remove a hook, so only a process that meets a user's model gets one."""
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _HANDLERS:
        # An error here would take the place of the model's own call, which can say better what is wrong.
        with suppress(OSError, ValueError, TypeError):
            _HANDLERS[event](sys._getframe().f_back, *arguments)


def _path(given: Any, folder: Any = None) -> str:
    """Empty for a file descriptor, and for what cannot be a path."""
    if not isinstance(given, str | bytes | os.PathLike) or "\0" in (text := os.fsdecode(given)):
        return ""
    return os.path.abspath(os.path.join(os.fsdecode(folder or ""), text))


def _is_heard(caller: FrameType | None) -> bool:
    """What a library reads as it is imported is not the model's: another process may have imported it earlier."""
    if not listeners or (caller and (_NOT_DATA.match(caller.f_code.co_filename) or "rmtree" in caller.f_code.co_name)):
        return False
    while caller and not str(caller.f_globals.get("__name__")).startswith(_ENTRANCES):
        if caller.f_code.co_name == "<module>" and "__file__" in caller.f_globals:
            name = caller.f_code.co_filename
            return any(map(listeners[-1].is_own, (os.path.abspath(name), os.path.realpath(name))))
        caller = caller.f_back
    return True


def _opened(caller: FrameType | None, given: Any, mode: Any = None, flags: int = 0) -> None:
    if _is_heard(caller) and (path := _path(given)):
        makes = flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL | os.O_APPEND)
        for listener in listeners:
            if makes:
                listener.wrote(path, afresh=bool(flags & os.O_TRUNC))
            else:
                (listener.updated if flags & os.O_RDWR else listener.read)(path)


def _connected(caller: FrameType | None, database: Any) -> None:
    is_address = isinstance(database, str) and database.startswith("file:")
    _opened_if_there(caller, database.removeprefix("file:").partition("?")[0] if is_address else database, os.O_RDWR)


def _opened_if_there(caller: FrameType | None, given: Any, flags: int = 0) -> None:
    if listeners and os.path.isfile(_path(given)):
        _opened(caller, given, flags=flags)


def _renamed(caller: FrameType | None, source: Any, target: Any, *folders: Any) -> None:
    _opened(caller, target, flags=os.O_WRONLY)


def _listed(caller: FrameType | None, given: Any) -> None:
    if not _is_heard(caller) or not (path := _path("." if given is None else given)):
        return
    while caller and "pathlib" in caller.f_code.co_filename:
        if caller.f_code.co_name in ("glob", "rglob"):
            return
        caller = caller.f_back
    _matched(None, path, "*")


def _matched(caller: FrameType | None, folder: Any, pattern: Any) -> None:
    for listener in listeners:
        listener.listed(os.path.normpath(os.path.join(escape(_path(folder or ".")), os.fsdecode(pattern))))


def _launched(program: Any, words: Any, folder: Any = None) -> None:
    """A shell's command is cut into words roughly, which is enough to find the files that it names."""
    global _launches
    _launches += 1
    given = [program, *([words] if isinstance(words, str | bytes | os.PathLike) else words or ())]
    texts = [os.fsdecode(word) for word in given if isinstance(word, str | bytes | os.PathLike)]
    pieces = [piece for text in texts for piece in (text, *re.split(r"[\s;|&<>='\"]+", text)) if 0 < len(piece) < 1000]
    for listener in listeners:
        listener.launched([_path(piece, folder) for piece in dict.fromkeys(pieces)])


_HANDLERS: dict[str, Callable[..., None]] = {
    "open": _opened,
    "sqlite3.connect": _connected,
    "ctypes.dlopen": _opened_if_there,
    "os.rename": _renamed,
    "os.listdir": _listed,
    "os.scandir": _listed,
    "glob.glob/2": lambda caller, pattern, recursive, folder, handle: _matched(caller, folder, pattern),
    "pathlib.Path.glob": _matched,
    "pathlib.Path.rglob": lambda caller, folder, pattern: _matched(caller, folder, os.path.join("**", pattern)),
    "subprocess.Popen": lambda caller, program, words, folder, environment: _launched(program, words, folder),
    "os.system": lambda caller, command: _launched(None, command),
    "os.posix_spawn": lambda caller, program, words, environment: _launched(program, words),
    "os.fork": lambda caller: _launched(None, None),
}
