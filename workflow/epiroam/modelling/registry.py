"""Find a model: built in, installed through the `epiroam.models` entry point, or in a Python file."""

import os
import pkgutil
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module, metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epiroam.modelling.inputs import CODE, Inputs, add_inputs
from epiroam.modelling.interface import Derived, Formula, Method, Model, Observable, Simulation

if TYPE_CHECKING:
    from epiroam.modelling.home import Home


class ModelError(ValueError):
    """A user's model cannot be loaded."""


@dataclass(frozen=True)
class Loaded:
    """A model with its origin. The rest is for a user's model, which has a `source` if it is from a file.

    `code_hash` identifies its code, or its revision, and `text_hash` the very text. Keys hold `source_hash`, which is
    the first of these unless the store knows the code by the second. `inputs` are those that its stored work has read.
    """

    model: Model
    origin: str
    source_hash: str = ""
    source: bytes | None = None
    code_hash: str = ""
    text_hash: str = ""
    home: "Home | None" = None
    inputs: Inputs = field(default_factory=dict, compare=False)
    # In a job, each folder in which it has been loaded.
    homes: list["Home"] = field(default_factory=list, compare=False)

    @property
    def label(self) -> str:
        """What a config calls it, less the folder."""
        return Path(self.origin).name

    @cached_property
    def is_built_in(self) -> bool:
        return self.origin in built_in_names() and self.model.parameters is load_named(self.origin).model.parameters

    @property
    def versions(self) -> dict[str, Any]:
        """What decides whether stored numbers are this model's: its methods' versions, and a user's source."""
        stored = [method for method in self.model.methods if not isinstance(method, Derived)]
        versions: dict[str, Any] = {method.name: method.version for method in stored}
        return versions | ({"source sha256": self.text_hash, "code sha256": self.code_hash} if self.home else {})

    @property
    def reads(self) -> Inputs:
        """The digest of every input that what this process has computed so far may depend on."""
        reads: Inputs = {}
        for home in self.homes or ([self.home] if self.home else []):
            add_inputs(reads, home.reads)
        return reads

    def counts(self, name: str) -> bool:
        """Whether a change to this input makes results stale."""
        return self.model.revision is None or not name.startswith(CODE)

    def method(self, name: str) -> Method:
        return next(method for method in self.model.methods if method.name == name)

    def stored(self, method: Method) -> Formula | Simulation:
        """The method whose stored work `method` needs: itself, or its source."""
        found = self.method(method.source) if isinstance(method, Derived) else method
        assert not isinstance(found, Derived)
        return found

    def reported(self, method: Method) -> list[Observable]:
        names = method.observables
        return [observable for observable in self.model.observables if names is None or observable.name in names]


@cache
def built_in_names() -> tuple[str, ...]:
    return tuple(
        module.name for module in pkgutil.iter_modules([str(Path(__file__).parent.parent / "models")]) if module.ispkg
    )


def model_names() -> list[str]:
    return sorted({*built_in_names(), *metadata.entry_points(group="epiroam.models").names})


@cache
def load_named(name: str) -> Loaded:
    """A built-in or installed model."""
    if name in built_in_names():
        return Loaded(import_module(f"epiroam.models.{name}").MODEL, name)
    from epiroam.modelling.loading import load_installed

    return load_installed(name)


_from_files: dict[str, Loaded] = {}


def load_file(path: Path) -> Loaded:
    """Loaded anew if the file, or anything that the model has imported or read, has changed since the last time."""
    from epiroam.modelling.loading import run_source

    origin = os.path.join(os.path.realpath(path.parent), path.name)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from error
    known = _from_files.get(origin)
    if not (known and known.source == source and known.home and known.home.is_current()):
        _from_files[origin] = run_source(source, origin, os.path.dirname(origin))
    return _from_files[origin]
