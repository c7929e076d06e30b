"""The names and digests of what a user's model depends on, beside its own file.

An input's name is its kind and a path from the model's folder, as `file:data/rates.csv`. The store records them.
"""

import glob
import hashlib
import os
import shutil
import site
import sys
from collections.abc import Iterable
from functools import cache
from itertools import islice
from pathlib import Path

import platformdirs

from epiroam.modelling.digests import content_digest
from epiroam.modelling.sources import Source, source_of

Inputs = dict[str, str]

# A file by its content, a module by its code, the matches of a pattern by their names, and a later addition's default.
FILE, CODE, LISTING, DEFAULT = "file:", "code:", "listing:", "default:"
ABSENT = "absent"
# In place of the digest of what changed while it was in use. No file ever matches it.
CHANGED = "changed"

LEVELS_UP = 2
_SYSTEM = ["/proc", "/sys", "/dev", "/etc", "/bin", "/sbin", "/lib", "/lib64", "/run", "/System", "/Library"]
_SYSTEM += ["/usr/bin", "/usr/sbin", "/usr/lib", "/usr/lib64", "/usr/share", "/var/cache", "/private/etc"]
_MOST_GUESSES = 500


def path_of(name: str) -> str:
    return name.partition(":")[2]


def add_inputs(inputs: Inputs, more: Inputs) -> None:
    for name, digest in more.items():
        inputs[name] = digest if inputs.get(name, digest) == digest else CHANGED


def is_within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder.rstrip("/") + "/")


def relative_name(path: str, folder: str) -> str:
    """From the folder if it is near, so that a project can move; otherwise the absolute path."""
    name = os.path.relpath(path, folder)
    is_near = name.split("/").count("..") <= LEVELS_UP and os.path.commonpath([path, folder]) != "/"
    return name if is_near or is_within(path, folder) else path


@cache
def _libraries() -> list[str]:
    folders = [sys.prefix, sys.base_prefix, site.getusersitepackages(), str(Path(__file__).parent.parent)]
    folders += [*site.getsitepackages(), platformdirs.user_cache_dir(), *_SYSTEM]
    folders += filter(None, [os.environ.get("EPIROAM_CACHE")])
    return [*{*folders, *map(os.path.realpath, folders)} - {"/"}]


@cache
def _scratch() -> set[str]:
    """Not by `tempfile`, whose own first call opens a file under a lock, and would be waited for here for ever."""
    places = [*filter(None, map(os.environ.get, ("TMPDIR", "TEMP", "TMP"))), "/tmp", "/var/tmp"]
    return {*map(os.path.abspath, places), *map(os.path.realpath, places)}


def is_users(path: str, folder: str) -> bool:
    """Whether `path` may be the user's own, and not part of a library, the system or someone's scratch space."""
    if "__pycache__" in path:
        return False
    if is_within(path, folder):
        # An environment may have been made in the project's very folder.
        inner = (place for place in _libraries() if is_within(place, folder))
        return not any(is_within(path, place) and (place != folder or place.endswith("-packages")) for place in inner)
    shared = os.path.commonpath([path, folder])
    if any(part.startswith(".") or part.endswith("-info") for part in path.removeprefix(shared).split("/")):
        return False
    if any(is_within(path, place) and not is_within(os.path.dirname(shared), place) for place in _scratch()):
        return False
    return not any(is_within(path, library) for library in _libraries())


def digest_of(name: str, folder: str) -> str:
    """As the input is now."""
    path = os.path.join(folder, path_of(name))
    if name.startswith(LISTING):
        return hashlib.sha256(os.fsencode("\0".join(matches(path_of(name), folder)))).hexdigest()
    try:
        if not os.path.isfile(path):
            return ABSENT
        return source_of(Path(path).read_bytes()).digest if name.startswith(CODE) else content_digest(path)
    except (OSError, SyntaxError, ValueError):
        return ABSENT


def matches(pattern: str, folder: str) -> list[str]:
    """Without hidden files, bytecode and folders of results, which come and go as the model runs."""
    found = glob.glob(pattern, root_dir=folder, recursive=True)
    results = [name for name in {name.split("/")[0] for name in found} if os.path.isdir(f"{folder}/{name}/_work")]
    return sorted(name for name in found if "__pycache__" not in name and name.split("/")[0] not in results)


def declared_names(entries: Iterable[str | os.PathLike[str]], folder: str) -> list[str]:
    """Each entry is a file, a folder, a pattern or a program on the PATH. Raises ValueError."""
    names = []
    for entry in (os.fspath(given) for given in entries):
        path = os.path.normpath(os.path.join(folder, os.path.expanduser(entry)))
        if program := not os.path.exists(path) and shutil.which(entry):
            path = os.path.abspath(program)
        name = relative_name(path, folder)
        if os.path.isfile(path):
            names.append(FILE + name)
            continue
        pattern = os.path.normpath(f"{glob.escape(name)}/**") if os.path.isdir(path) else name
        files = [FILE + file for file in matches(pattern, folder) if os.path.isfile(os.path.join(folder, file))]
        if not files:
            raise ValueError(f"the model's files include {entry}, but there is no such file in {folder}")
        names += [LISTING + pattern, *files]
    return names


def guessed_names(source: Source, folder: str, known: Iterable[str] = (), data: bool = True) -> list[str]:
    """The modules that `source` and the `known` ones may import, and the files that they name, smallest first.

    A guess is never part of a result's identity. It only says what to freeze before the model has ever run.
    """
    modules = {os.path.join(folder, path_of(name)) for name in known if name.startswith(CODE)}
    waiting, sources = sorted(modules | _imported(source, folder, folder)), [(source, folder)]
    modules.update(waiting)
    sound = []
    for path in waiting:
        try:
            sources.append((source_of(Path(path).read_bytes()), os.path.dirname(path)))
        except (OSError, SyntaxError, ValueError):
            continue
        sound.append(path)
        waiting += sorted(_imported(*sources[-1], folder) - modules)
        modules.update(waiting)
    patterns = {(pattern, base) for source, own in sources for pattern in source.patterns for base in (own, folder)}
    paths = {
        os.path.normpath(os.path.join(base, match))
        for pattern, base in (patterns if data else ())
        for match in islice(glob.iglob(pattern.lstrip("/"), root_dir=base), _MOST_GUESSES)
    }
    files = sorted((os.path.getsize(path), path) for path in paths if os.path.isfile(path) and is_users(path, folder))
    return [CODE + relative_name(path, folder) for path in sound] + [
        FILE + relative_name(path, folder) for _, path in files[:_MOST_GUESSES]
    ]


def _imported(source: Source, own: str, folder: str) -> set[str]:
    found = set()
    for dotted in source.imports:
        level = len(dotted) - len(dotted.lstrip("."))
        parts = dotted[level:].split(".")
        if not level and parts[0] in sys.stdlib_module_names:
            continue
        base = os.path.normpath(os.path.join(own, *[".."] * (level - 1))) if level else folder
        stems = [os.path.join(base, *parts[:length]) for length in range(1, len(parts) + 1)]
        found |= {path for stem in stems for path in (f"{stem}.py", f"{stem}/__init__.py") if os.path.isfile(path)}
    return {path for path in found if is_users(path, folder)}
