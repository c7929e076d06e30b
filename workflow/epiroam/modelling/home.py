"""Run a user's code at home: in its folder, with its helpers importable and its reads witnessed."""

import contextlib
import functools
import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import fields, replace
from typing import Any

from epiroam.modelling import audit
from epiroam.modelling.file import File
from epiroam.modelling.helpers import Helpers
from epiroam.modelling.inputs import DEFAULT, LISTING, Inputs, digest_of, matches, path_of
from epiroam.modelling.interface import Model
from epiroam.modelling.parameters import ParameterNotes, Parameters, file_parameters
from epiroam.modelling.witness import Witness

Function = Callable[..., Any]
# A list of the model's, a position in it, and a field of that item.
Place = tuple[str, int, str]

# The working directory and the imported modules belong to the whole process, so threads take turns by model.
_turn = threading.Condition()
_entered: list["Home"] = []
_thread = threading.local()


class Edited(Exception):
    """Inputs are no longer as they were when the job was planned."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = sorted(names)
        super().__init__(f"{path_of(self.names[0])} has changed since this job was planned; run again")


class Contended(Exception):
    """A call has used scratch files under fixed names, which another job may have overwritten."""

    def __init__(self, names: list[str]) -> None:
        self.names = names


class Home:
    """`helpers` is None for an installed model, which keeps the working directory and imports like any library."""

    def __init__(self, folder: str, package: str = "", stem: str = "") -> None:
        self.folder = folder
        self.witness = Witness(folder)
        self.helpers = Helpers(self.witness, package, stem) if package else None
        self.declared: list[str] = []
        self.defaults: Inputs = {}
        self.at_load: Inputs = {}
        # In a job, how the inputs must be.
        self.required: Inputs = {}
        # In a job that can move, the folder that other jobs share.
        self.shared = ""
        self._first_seen: Inputs = {}
        self._listings: dict[str, list[str]] = {}
        self._visitors, self.outer_folder = 0, ""
        self._parameters: set[str] = set()
        audit.install()

    @property
    def reads(self) -> Inputs:
        """All that a result computed by now may depend on."""
        return self.witness.reads | self.defaults

    def digest(self, name: str) -> str | None:
        """As an input was when it was first asked for, so that a run is not disturbed by an edit while it lasts."""
        if name.startswith(DEFAULT):
            return self.defaults.get(name)
        if name not in self._first_seen:
            self._first_seen[name] = self.at_load.get(name) or digest_of(name, self.folder)
        return self._first_seen[name]

    def listing(self, name: str) -> list[str]:
        """The matches of a pattern when they were first asked for."""
        if name not in self._listings:
            self._listings[name] = matches(path_of(name), self.folder)
        return self._listings[name]

    def is_current(self) -> bool:
        seen = (*self._first_seen.items(), *self.witness.reads.items())
        return all(digest_of(name, self.folder) == digest for name, digest in seen)

    @contextlib.contextmanager
    def visit(self, files: Collection[str] = (), strict: bool = False) -> Iterator[None]:
        """If `strict`, raises `Edited` in place of any outcome that may rest on what is not as `required`."""
        self._arrive(files)
        try:
            yield
        finally:
            found = self._depart()
            if strict:
                found |= {name: digest_of(name, self.folder) for name in self.declared if self.required}
                if edited := [name for name, digest in found.items() if self.required.get(name, digest) != digest]:
                    raise Edited(edited)
                if self.shared and (names := self._contended()):
                    raise Contended(names)
            self.witness.keep(found)

    def _contended(self) -> list[str]:
        assert self.helpers
        paths = [
            path for path in self.witness.exchanged() if self.folder == self.shared or os.path.realpath(path) != path
        ]
        names = (os.path.relpath(path, self.folder) for path in paths)
        return [name for name in names if self.helpers.words.issuperset(name.split("/"))]

    def _arrive(self, files: Collection[str]) -> None:
        depth = getattr(_thread, "depth", 0)
        with _turn:
            _turn.wait_for(lambda: depth or not _entered or _entered[-1] is self)
            if not self._visitors:
                self._open()
            self._visitors += 1
            self._parameters.update(files)
        _thread.depth = depth + 1

    def _open(self) -> None:
        if self.helpers:
            self.outer_folder = os.getcwd()
            os.chdir(self.folder)
            self.helpers.enter()
        self.witness.begin()
        audit.listeners.append(self.witness)
        _entered.append(self)

    def _depart(self) -> Inputs:
        _thread.depth -= 1
        with _turn:
            self._visitors -= 1
            if self._visitors:
                return {}
            _entered.remove(self)
            audit.listeners.remove(self.witness)
            if self.helpers:
                self.helpers.leave()
                os.chdir(self.outer_folder)
            _turn.notify_all()
            files, self._parameters = self._parameters, set()
            found = self.witness.end(files)
        # One model may evaluate another, whose code and data are then its own inputs.
        for outer in _entered:
            for name in {*self.witness.reads, *found}:
                if not name.startswith(LISTING):
                    outer.witness.read(os.path.normpath(os.path.join(self.folder, path_of(name))))
        return found

    def housed(self, model: Model) -> Model:
        """`model`, with each of its functions run here."""
        has_files = bool(file_parameters(model.parameters))

        def at_home(function: Function, strict: bool) -> Function:
            @functools.wraps(function)
            def visiting(*arguments: Any) -> Any:
                with self.visit(files_among(arguments) if has_files else (), strict):
                    return function(*arguments)

            return visiting

        declared = model.parameters
        for name in ("conflict", "unused"):
            if self.helpers and getattr(declared, name) is not getattr(Parameters, name):
                setattr(declared, name, at_home(getattr(declared, name), False))
        for field in declared.model_fields.values():
            field.metadata = [
                replace(item, automatic=at_home(item.automatic, False))
                if self.helpers and isinstance(item, ParameterNotes) and item.automatic
                else item
                for item in field.metadata
            ]
        return with_functions(model, lambda place, function: at_home(function, True))


def working_folder() -> str:
    """This thread's, though another may have taken the process into a model's folder."""
    with _turn:
        away = [] if getattr(_thread, "depth", 0) else [home.outer_folder for home in _entered if home.helpers]
        return away[0] if away else os.getcwd()


def files_among(arguments: Iterable[Any]) -> list[str]:
    points = (vars(given) if isinstance(given, Parameters) else given for given in arguments)
    values = (value for point in points if isinstance(point, dict) for value in point.values())
    return [str(value) for value in values if isinstance(value, File)]


def with_functions(model: Model, wrap: Callable[[Place, Function], Function]) -> Model:
    """A copy of `model` in which the functions of its methods, groups, drawings and exports are wrapped."""

    def wrapped(kind: str, index: int, item: Any) -> Any:
        own = {field.name: getattr(item, field.name) for field in fields(item)}
        return replace(item, **{name: wrap((kind, index, name), f) for name, f in own.items() if callable(f)})

    lists: dict[str, Any] = {kind: getattr(model, kind) for kind in ("methods", "groups", "drawings", "exports")}
    changes: dict[str, Any] = {k: [wrapped(k, *entry) for entry in enumerate(items)] for k, items in lists.items()}
    return replace(model, **changes)
