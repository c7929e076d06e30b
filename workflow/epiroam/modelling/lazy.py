"""Functions that are imported when first called, so that planning loads neither Numba nor Matplotlib."""

from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from typing import Any


class Lazy:
    """`Lazy(__name__, "theory.solve")` stands for `solve` in the module `theory` of a model's folder."""

    def __init__(self, package: str, path: str) -> None:
        self._module, self._name = f"{package}.{path}".rsplit(".", 1)

    @cached_property
    def function(self) -> Callable[..., Any]:
        return getattr(import_module(self._module), self._name)

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)
