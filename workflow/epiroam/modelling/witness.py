"""Sort the files that a model touches into its inputs and its own output."""

import os
import time
from collections.abc import Collection
from glob import escape
from pathlib import PurePath

from epiroam.modelling.digests import Stamp, stamp_of
from epiroam.modelling.inputs import (
    CHANGED,
    FILE,
    LISTING,
    Inputs,
    add_inputs,
    digest_of,
    is_users,
    is_within,
    path_of,
    relative_name,
)

# A file's change time comes from a coarser clock than ours.
_TICK_NS = 20_000_000


class Witness:
    """`reads` is every input so far. A model may keep what it has read, so no later result is free of any."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.reads: Inputs = {}
        # Inputs for certain, which an outside program is never taken to have written.
        self.certain: set[str] = set()
        self._made: set[str] = set()
        self._opened: dict[str, Stamp | None] = {}
        self._listed: set[str] = set()
        self._found: Inputs = {}
        self._began, self._launched, self._may_write = 0, False, False
        self._read_since: set[str] = set()
        self._written_since: set[str] = set()

    def begin(self) -> None:
        self._began, self._launched, self._may_write = time.time_ns() - _TICK_NS, False, False
        self._read_since, self._written_since = set(), set()

    def is_own(self, path: str) -> bool:
        return is_users(path, self.folder)

    def read(self, path: str) -> None:
        self._read_since.add(path)
        if path not in self._opened and path not in self._made and is_users(path, self.folder):
            self._opened[path] = _stamp(path)

    def wrote(self, path: str, afresh: bool) -> None:
        self._written_since.update([path] * afresh)
        if is_users(path, self.folder) and path not in self._made:
            self._made.add(path)
            self._forget(FILE + relative_name(path, self.folder))

    def updated(self, path: str) -> None:
        """Opened both to read and to write."""
        self._may_write = True
        self.read(path)

    def listed(self, pattern: str) -> None:
        base = escape(self.folder)
        if is_users(pattern, base):
            self._listed.add(LISTING + relative_name(pattern, base))

    def launched(self, words: list[str]) -> None:
        self._launched = self._may_write = True
        for path in filter(os.path.isfile, words):
            self.read(path)

    def found(self, name: str, digest: str) -> None:
        add_inputs(self._found, {name: digest})

    def end(self, parameters: Collection[str] = ()) -> Inputs:
        """The inputs since `begin`, less the files that are `parameters`. They count once they are given to `keep`."""
        opened, found, self._opened, self._found = self._opened, self._found, {}, {}
        while self._listed:
            name = self._listed.pop()
            found[name] = digest_of(name, self.folder)
        for path, stamp in opened.items():
            if path in self._made or path in parameters or os.path.isdir(path):
                continue
            name = FILE + relative_name(path, self.folder)
            digest, now = digest_of(name, self.folder), _stamp(path)
            is_new = now != stamp or (stamp is not None and stamp[-1] >= self._began)
            is_known = name in self.certain or name in self.reads
            # What no Python code wrote may still be the work of a program or a compiled library.
            if is_new and not is_known and (self._may_write or now is None or not is_within(path, self.folder)):
                self._made.add(path)
            else:
                found[name] = digest if now == stamp else CHANGED
        return {name: digest for name, digest in found.items() if not self._lists_own_output(name)}

    def exchanged(self) -> set[str]:
        """The files that the last call made in the folder, if one of them passed between it and an outside program."""
        if not self._launched:
            return set()
        own = {path for path in self._made & self._read_since if is_within(path, self.folder)}
        own = {path for path in own if not (stamp := _stamp(path)) or stamp[-1] >= self._began}
        return own and own | {path for path in self._written_since if is_within(path, self.folder)}

    def keep(self, inputs: Inputs) -> None:
        add_inputs(self.reads, inputs)

    def _forget(self, name: str) -> None:
        if name not in self.certain:
            self.reads.pop(name, None)

    def _lists_own_output(self, name: str) -> bool:
        if not name.startswith(LISTING) or not self._made:
            return False
        pattern = os.path.normpath(os.path.join(escape(self.folder), path_of(name)))
        return any(PurePath(path).match(pattern) for path in self._made)


def _stamp(path: str) -> Stamp | None:
    try:
        return stamp_of(os.stat(path))
    except OSError:
        return None
