"""A model as it travels to a job, so that an edit does not reach the jobs of a run that has been planned.

A job works in the model's own folder for as long as its inputs are as they were. At the first that is not, it loads
the model again among frozen copies, and repeats the call. It moves in the same way if it finds that the model and its
program exchange files under fixed names, so that it has these to itself.
"""

import functools
import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from epiroam.common.errors import Failure
from epiroam.modelling.copies import copy_path, stand_in
from epiroam.modelling.digests import content_digest
from epiroam.modelling.file import File
from epiroam.modelling.home import Contended, Edited, Function, Home, Place, with_functions
from epiroam.modelling.inputs import ABSENT, FILE, LISTING, digest_of, guessed_names, matches, path_of
from epiroam.modelling.loading import run_source
from epiroam.modelling.parameters import Parameters, file_parameters
from epiroam.modelling.registry import Loaded, load_named
from epiroam.modelling.sources import source_of

Frozen = dict[str, Any]

_GUESSED_BYTES = 2**26
# A job of many steps loads each model once.
_thawed: dict[str, "_Thawing"] = {}


def freeze_model(loaded: Loaded, guess: bool = False) -> Frozen:
    """As JSON. With `guess`, it also holds what the model's text names, since it may not have run yet."""
    source = None if loaded.source is None else loaded.source.decode("latin-1")
    frozen: Frozen = {"origin": loaded.origin, "source": source, "versions": loaded.versions}
    if not (home := loaded.home):
        return frozen
    certain = sorted({*home.at_load, *loaded.inputs})
    names = [*certain, *(_guesses(loaded.source, home.folder, certain) if guess and loaded.source else ())]
    inputs = {name: home.digest(name) for name in names}
    near = [name for name in names if loaded.source and not os.path.isabs(path_of(name))]
    return frozen | {
        "key": loaded.source_hash,
        "folder": home.folder,
        "inputs": inputs,
        "certain": certain,
        "copies": {name: home.digest(FILE + path_of(name)) for name in near if not name.startswith(LISTING)},
        "listings": {name: home.listing(name) for name in near if name.startswith(LISTING)},
    }


def _guesses(source: bytes, folder: str, certain: list[str]) -> Iterable[str]:
    room = _GUESSED_BYTES
    for name in guessed_names(source_of(source), folder, certain):
        if name not in certain and (room := room - os.path.getsize(os.path.join(folder, path_of(name)))) >= 0:
            yield name


def files_to_copy(frozen: Frozen) -> dict[str, str]:
    """Digests by absolute path."""
    copies = frozen.get("copies", {}).items()
    return {_absolute(frozen, name): digest for name, digest in copies if digest != ABSENT}


def _absolute(frozen: Frozen, name: str) -> str:
    return os.path.normpath(os.path.join(frozen["folder"], path_of(name)))


def thaw_model(frozen: Frozen, copies: Path | None = None) -> Loaded:
    """`copies` is the folder of frozen copies. Without it, a call that meets an edited input fails."""
    key = json.dumps([frozen, str(copies)])
    if not (thawing := _thawed.get(key)) or not thawing.is_current():
        thawing = _thawed[key] = _Thawing(frozen, copies)
    loaded = thawing.current
    if not loaded.home and not file_parameters(loaded.model.parameters):
        return loaded
    inputs = {name: frozen["inputs"][name] for name in frozen.get("certain", ())}
    return replace(
        loaded,
        model=with_functions(loaded.model, thawing.steadied),
        source_hash=frozen.get("key", ""),
        inputs=inputs,
        homes=thawing.homes,
    )


class _Thawing:
    def __init__(self, frozen: Frozen, copies: Path | None) -> None:
        self._frozen, self._copies = frozen, copies
        self._restored: set[str] = set()
        self._private: set[str] = set()
        self.homes: list[Home] = []
        if frozen["source"] is None:
            self._take(load_named(frozen["origin"]))
            if _without_layout(self.current.versions) != _without_layout(frozen["versions"]):
                raise Failure(f"the model {frozen['origin']} has changed since this job was planned; run again")
        else:
            self._load(self._edited(frozen["certain"]))
        self._files = file_parameters(self.current.model.parameters)

    def is_current(self) -> bool:
        home = self.current.home
        return bool(home and self.current.source and len(self.homes) == 1 and not self._restored and home.is_current())

    def _edited(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if digest_of(name, self._frozen["folder"]) != self._frozen["inputs"][name]]

    def _load(self, edited: list[str]) -> None:
        frozen = self._frozen
        must_move = edited or self._private or not os.path.isdir(frozen["folder"])
        folder = self._stand_in(edited) if must_move else frozen["folder"]
        loaded = run_source(frozen["source"].encode("latin-1"), frozen["origin"], folder)
        assert loaded.home
        late = [name for name, digest in loaded.home.at_load.items() if frozen["inputs"].get(name, digest) != digest]
        self._load(late) if late else self._take(loaded)

    def _take(self, loaded: Loaded) -> None:
        self.current = loaded
        if loaded.home:
            loaded.home.required = self._frozen["inputs"]
            loaded.home.witness.certain.update(self._frozen["certain"])
            loaded.home.shared = self._frozen["folder"] if self._copies and loaded.source else ""
            self.homes.append(loaded.home)

    def _stand_in(self, edited: list[str]) -> str:
        frozen = self._frozen
        lost = [name for name in edited if name in self._restored or name not in frozen["copies"] | frozen["listings"]]
        if lost or self._copies is None:
            raise Failure(str(Edited(lost or edited or [FILE + frozen["folder"]])))
        self._restored.update(edited)
        restored, omitted = {}, {_absolute(frozen, FILE + name) for name in self._private}
        for name in {*self._restored, *frozen["certain"]}:
            if name in frozen["listings"]:
                added = set(matches(path_of(name), frozen["folder"])) - set(frozen["listings"][name])
                omitted |= {_absolute(frozen, FILE + path) for path in added}
            elif (digest := frozen["copies"].get(name)) == ABSENT:
                omitted.add(_absolute(frozen, name))
            elif digest and (copy := copy_path(self._copies, path_of(name), digest)).exists():
                restored[_absolute(frozen, name)] = copy
            elif name in edited:
                raise Failure(str(Edited([name])))
        return stand_in(self._copies, frozen["folder"], restored, omitted)

    def steadied(self, place: Place, function: Function) -> Function:
        kind, index, field = place

        @functools.wraps(function, updated=())
        def steady(*arguments: Any) -> Any:
            while True:
                given = [self._as_planned(item) if isinstance(item, Parameters) else item for item in arguments]
                try:
                    outcome = getattr(getattr(self.current.model, kind)[index], field)(*given)
                except Edited as edited:
                    if self._frozen["source"] is None:
                        raise Failure(str(edited)) from None
                    self._load(edited.names)
                except Contended as contended:
                    if self._private.issuperset(contended.names):
                        raise Failure(
                            f"jobs overwrite each other's {contended.names[0]}; use a temporary folder"
                        ) from None
                    self._private.update(contended.names)
                    self._load([])
                except Exception:
                    if self._files_held(given):
                        raise
                else:
                    if self._files_held(given):
                        return outcome

        return steady

    def _as_planned(self, point: Parameters) -> Parameters:
        """Of the class that is loaded now, and with a frozen copy for each file that has been edited."""
        edited = {name: self._copy_of(file) for name in self._files if not _is_intact(file := getattr(point, name))}
        current = self.current.model.parameters
        values: dict[str, Any] = vars(point) | edited
        return current.model_construct(**values) if edited or type(point) is not current else point

    def _files_held(self, given: list[Any]) -> bool:
        points = [item for item in given if isinstance(item, Parameters)]
        return all(_is_intact(getattr(point, name)) for point in points for name in self._files)

    def _copy_of(self, file: File) -> File:
        copy = self._copies and File(copy_path(self._copies, file, file.digest), file.digest)
        if not copy or not _is_intact(copy):
            raise Failure(str(Edited([FILE + os.path.basename(file)])))
        return copy


def _without_layout(versions: dict[str, Any]) -> dict[str, Any]:
    return {name: version for name, version in versions.items() if name != "source sha256"}


def _is_intact(file: File | None) -> bool:
    try:
        return file is None or content_digest(str(file)) == file.digest
    except OSError:
        return False
