"""Import the modules and packages beside a model's file, and keep them apart from every other model's."""

import os
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from epiroam.modelling.inputs import CODE, FILE, digest_of, is_users, is_within, relative_name
from epiroam.modelling.sources import Source, source_of
from epiroam.modelling.witness import Witness


class _Loader(SourceFileLoader):
    """Runs the very bytes that were hashed. Cached bytecode can miss an edit made within the same second."""

    notice: Callable[[str, Source], None]

    def get_code(self, fullname: str) -> CodeType:
        text = self.get_data(self.path)
        code = compile(text, self.path, "exec", dont_inherit=True)
        self.notice(self.path, source_of(text))
        return code


class Helpers:
    """A finder, and the modules that it found. Both are in place only between `enter` and `leave`.

    As for a script, a module beside the model wins over an installed one, but only if the model's own code imports it.
    It never wins over Python's own, nor does the model's file over a library of its name.
    """

    def __init__(self, witness: Witness, package: str, stem: str) -> None:
        self._witness, self._folder = witness, witness.folder
        self._package, self._barred = package, {stem, "epiroam", *sys.stdlib_module_names}
        self._modules: dict[str, ModuleType] = {}
        self._names: set[str] = set()
        self._displaced: dict[str, ModuleType] = {}
        self._imported: set[str] = set()
        # Those of the model's and its helpers' text.
        self.words: set[str] = set()
        # What the model has put on `sys.path`, before and after what was there.
        self._front: list[str] = []
        self._back = [self._folder]
        self._outer_path: list[str] = []

    @property
    def namespaces(self) -> list[dict[str, Any]]:
        return [vars(module) for module in list(self._modules.values())]

    def enter(self) -> None:
        self._outer_path = sys.path[:]
        sys.path[:] = [*self._front, *sys.path, *self._back]
        sys.meta_path.insert(0, self)
        self._displaced = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
        sys.modules.update(self._modules)

    def leave(self) -> None:
        self._modules = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
        sys.modules.update(self._displaced)
        sys.meta_path.remove(self)
        if sys.path != [*self._front, *self._outer_path, *self._back]:
            first = next((index for index, entry in enumerate(sys.path) if entry in self._outer_path), 0)
            added = [entry for entry in sys.path[first:] if entry not in self._outer_path]
            self._front, self._back = sys.path[:first], list(dict.fromkeys([*added, self._folder]))
        sys.path[:] = self._outer_path

    def expect(self, source: Source) -> None:
        """Note what `source` imports, and set aside what the process has already imported under a helper's name."""
        self.words |= source.words
        for top in {name.split(".")[0] for name in source.imports} - self._barred - self._imported - {""}:
            self._imported.add(top)
            if top in sys.modules and top not in self._names and self._own_spec(top):
                for name in [name for name in list(sys.modules) if name.split(".")[0] == top]:
                    self._names.add(name)
                    self._displaced[name] = sys.modules.pop(name)

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: Any = None) -> ModuleSpec | None:
        top = name.split(".")[0]
        if path is None:
            spec = None if top in self._barred else self._own_spec(name)
        else:
            spec = PathFinder.find_spec(name, path) if top in self._names or top == self._package else None
        if spec is None:
            return None
        self._names.add(name)
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = loader = _Loader(name, spec.loader.path)
            loader.notice = self._notice
        elif spec.origin:
            file = FILE + relative_name(spec.origin, self._folder)
            self._witness.found(file, digest_of(file, self._folder))
        return spec

    def _own_spec(self, name: str) -> ModuleSpec | None:
        """A folder that is on the path anyway holds libraries, unless it lies within the model's."""
        added = [os.path.abspath(entry) for entry in sys.path if entry not in self._outer_path]
        first = [entry for entry in sys.path[:1] if entry not in self._outer_path]
        first += [self._folder] * (name in self._imported)
        spec = PathFinder.find_spec(name, [os.path.abspath(entry) for entry in (*first, *sys.path)])
        place = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
        if not spec or not place or (not spec.origin and self._is_offered_elsewhere(name)):
            return None
        is_own = any(is_within(place, folder) for folder in (self._folder, *added))
        return spec if is_own and is_users(place, self._folder) else None

    def _is_offered_elsewhere(self, name: str) -> bool:
        """A bare folder must not hide a package that another finder offers, as for an editable install."""
        others = (finder for finder in sys.meta_path if finder is not PathFinder and not isinstance(finder, Helpers))
        return any(finder.find_spec(name, None) for finder in others)

    def _notice(self, path: str, source: Source) -> None:
        self._witness.found(CODE + relative_name(os.path.abspath(path), self._folder), source.digest)
        self.expect(source)
