"""Find a model: built in, installed through the `epiroam.models` entry point, or in a Python file."""

import hashlib
import pkgutil
import sys
import traceback
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module, metadata
from pathlib import Path
from types import ModuleType

from epiroam.modelling.interface import Derived, Formula, Method, Model, Observable, Simulation


class ModelError(ValueError):
    """A user's model cannot be loaded."""


@dataclass(frozen=True)
class Loaded:
    """A model with its origin. A user's model has the hash of its source, and one from a file the source too."""

    model: Model
    origin: str
    source_hash: str = ""
    source: bytes | None = None

    @property
    def label(self) -> str:
        """What a config calls it, less the folder."""
        return Path(self.origin).name

    @cached_property
    def is_built_in(self) -> bool:
        return self.origin in built_in_names() and self.model is load_named(self.origin).model

    @property
    def versions(self) -> dict[str, int | str]:
        """What decides whether stored numbers are this model's: its methods' versions, and a user's source."""
        stored = [method for method in self.model.methods if not isinstance(method, Derived)]
        versions: dict[str, int | str] = {method.name: method.version for method in stored}
        return versions | ({"source sha256": self.source_hash} if self.source_hash else {})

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
    """A built-in or installed model. An installed one is keyed by its module, or by all of it if that is a package."""
    if name in built_in_names():
        return Loaded(import_module(f"epiroam.models.{name}").MODEL, name)
    try:
        entry = metadata.entry_points(group="epiroam.models")[name]
        model = entry.load()
        model = _only_model(model, entry.value) if isinstance(model, ModuleType) else model
        path = Path(str(sys.modules[entry.module].__file__))
    except Exception as error:
        raise ModelError(f"the installed model {name} does not load: {type(error).__name__}: {error}") from error
    if not isinstance(model, Model):
        raise ModelError(f"the entry point {name} = {entry.value} is not an epiroam.models.Model")
    files = sorted(path.parent.rglob("*.py")) if path.name == "__init__.py" else [path]
    return Loaded(model, name, hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest())


def load_file(path: Path) -> Loaded:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from error
    return load_source(source, str(path.absolute()))


@cache
def load_source(source: bytes, filename: str) -> Loaded:
    """Run the very bytes that were hashed. An import could pick up stale bytecode, or a later edit."""
    digest = hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()
    module = ModuleType(f"epiroam_user_model_{digest[:16]}")
    module.__file__ = filename
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, filename, "exec"), module.__dict__)
    except SyntaxError as error:
        raise ModelError(f"{filename}:{error.lineno}: {error.msg}") from error
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename]
        raise ModelError(f"{filename}:{lines[-1] if lines else 1}: {type(error).__name__}: {error}") from error
    return Loaded(_only_model(module, filename), filename, digest, source)


def _only_model(module: ModuleType, place: str) -> Model:
    if isinstance(named := getattr(module, "MODEL", None), Model):
        return named
    models = {value for value in vars(module).values() if isinstance(value, Model)}
    if len(models) != 1:
        raise ModelError(f"{place} must define one model, as MODEL = epiroam.models.Model(...)")
    return models.pop()
