"""Load a user's model, from its file or from an installed package, and work out what identifies its code."""

import contextlib
import hashlib
import os
import re
import sys
import traceback
from collections.abc import Iterator
from importlib import invalidate_caches, metadata, util
from pathlib import Path
from types import ModuleType

from epiroam.modelling.digests import cache_folder
from epiroam.modelling.home import Home
from epiroam.modelling.inputs import CODE, DEFAULT, Inputs, declared_names, digest_of, guessed_names, is_within
from epiroam.modelling.interface import Model
from epiroam.modelling.parameters import added_defaults
from epiroam.modelling.registry import Loaded, ModelError
from epiroam.modelling.sources import Source, source_of, text_hash


def run_source(source: bytes, origin: str, folder: str) -> Loaded:
    """Run the very bytes that were hashed, as a file in `folder`. An import could pick up a later edit."""
    whole = text_hash(source)
    filename = os.path.join(folder, os.path.basename(origin))
    module = ModuleType(f"epiroam_user_model_{_hashed(whole, folder)[:16]}")
    module.__file__, module.__package__, module.__path__ = filename, module.__name__, [folder]
    sys.modules[module.__name__] = module
    home = Home(folder, module.__name__, Path(origin).stem)
    assert home.helpers
    invalidate_caches()
    try:
        code, outline = compile(source, filename, "exec", dont_inherit=True), source_of(source)
        with _own_kernel_cache(outline, folder), home.visit(), contextlib.redirect_stdout(sys.stderr):
            home.helpers.expect(outline)
            exec(code, module.__dict__)
            model = _only_model(module, origin)
            model.parameters.model_rebuild(raise_errors=False)
    except ModelError:
        raise
    except (Exception, SystemExit) as error:
        raise ModelError(_load_failure(error, filename)) from error
    helpers = sorted(f"{name}={digest}" for name, digest in home.witness.reads.items() if name.startswith(CODE))
    identity = _identity(model, _hashed(outline.digest, *helpers) if helpers else outline.digest)
    return Loaded(_settled(model, home, origin), origin, identity, source, identity, whole, home)


def load_installed(name: str) -> Loaded:
    """Its code is all of the package that holds it."""
    try:
        entry = metadata.entry_points(group="epiroam.models")[name]
        spec = util.find_spec(entry.module.split(".")[0])
        assert spec, f"there is no module {entry.module}"
        packages = list(spec.submodule_search_locations or ())
        home = Home(os.path.realpath(packages[0] if packages else os.path.dirname(str(spec.origin))))
        with home.visit(), contextlib.redirect_stdout(sys.stderr):
            model = entry.load()
        model = _only_model(model, entry.value) if isinstance(model, ModuleType) else model
        path = Path(str(sys.modules[entry.module].__file__))
    except Exception as error:
        raise ModelError(f"the installed model {name} does not load: {type(error).__name__}: {error}") from error
    if not isinstance(model, Model):
        raise ModelError(f"the entry point {name} = {entry.value} is not an epiroam.models.Model")
    own = sorted(path.parent.rglob("*.py")) if path.name == "__init__.py" else [path]
    whole = hashlib.sha256(b"".join(file.read_bytes() for file in own)).hexdigest()
    files = sorted(Path(home.folder).rglob("*.py")) if packages else own
    identity = _identity(model, _hashed(*(digest_of(f"{CODE}{file}", "") for file in files)))
    return Loaded(_settled(model, home, name), name, identity, None, identity, whole, home)


def _hashed(*texts: str) -> str:
    return hashlib.sha256(os.fsencode("\0".join(texts))).hexdigest()


def _identity(model: Model, code: str) -> str:
    """A revision may be the hash that it replaces, so that taking over from the hash recomputes nothing."""
    if model.revision is None:
        return code
    revision = str(model.revision)
    return revision if re.fullmatch("[0-9a-f]{64}", revision) else _hashed("revision", revision)


def _settled(model: Model, home: Home, place: str) -> Model:
    try:
        declared = declared_names(model.files, home.folder)
    except ValueError as error:
        raise ModelError(f"{place}: {error}") from None
    digests: Inputs = {name: digest_of(name, home.folder) for name in declared}
    home.witness.keep(digests)
    home.declared, home.at_load = declared, dict(home.witness.reads)
    home.witness.certain.update(home.at_load)
    home.defaults = {DEFAULT + name: repr(value) for name, value in added_defaults(model.parameters).items()}
    return home.housed(model)


def _only_model(module: ModuleType, place: str) -> Model:
    if isinstance(named := getattr(module, "MODEL", None), Model):
        return named
    models = {value for value in vars(module).values() if isinstance(value, Model)}
    if len(models) != 1:
        raise ModelError(f"{place} must define one model, as MODEL = epiroam.models.Model(...)")
    return models.pop()


def _load_failure(error: BaseException, filename: str) -> str:
    """At the last line of the user's own that was reached."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}:{error.lineno or 1}: {error.msg}"
    folder = os.path.dirname(filename)
    frames = traceback.extract_tb(error.__traceback__)
    own = [f for f in frames if is_within(f.filename, folder) and not re.search("site-packages|/epiroam/", f.filename)]
    own = own or [frame for frame in frames if frame.filename == filename]
    place = f"{own[-1].filename}:{own[-1].lineno}" if own else f"{filename}:1"
    name = getattr(getattr(error, "obj", None), "__name__", None) or getattr(error, "name", None)
    is_hidden = name in sys.stdlib_module_names and os.path.exists(f"{folder}/{name}.py")
    hint = f"; rename {name}.py, since Python has a module of that name" if is_hidden else ""
    return f"{place}: {type(error).__name__}: {error}{hint}"


@contextlib.contextmanager
def _own_kernel_cache(source: Source, folder: str) -> Iterator[None]:
    """Numba's `cache=True` misses edits to the helpers and data that a kernel has taken in, so each gets a folder."""
    names = guessed_names(source, folder, data=False)
    sources = [source, *(source_of(Path(folder, name.removeprefix(CODE)).read_bytes()) for name in names)]
    if not any(each.caches_kernels for each in sources):
        yield
        return
    import numba

    names = guessed_names(source, folder)
    edition = _hashed(source.digest, *(digest_of(name, folder) for name in names))
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder() / "own-kernels" / edition[:24])
    try:
        yield
    finally:
        numba.config.CACHE_DIR = before
