"""The type of a parameter that names a file."""

import os
from pathlib import Path
from typing import IO, Any

from pydantic_core import core_schema

from epiroam.modelling.digests import content_digest

# What a config, a grid and a dataset hold for an optional file that is not given.
NO_FILE = "none"


class File(str):
    """The type of a parameter that names a file: `habitat: File = parameter("habitat map")`.

    A config names it from its own folder. The model gets the absolute path, as text that `open`, `Path`, NumPy and a
    command line all take. Results are keyed by the file's content, so a model must not depend on its name or folder.
    An optional one is `File | None`, with `default=None`; a config writes that as `none`.
    """

    digest: str

    def __new__(cls, path: str | os.PathLike[str], digest: str = "") -> "File":
        file = super().__new__(cls, os.path.abspath(path))
        file.digest = digest or content_digest(str(file))
        return file

    @property
    def path(self) -> Path:
        return Path(str(self))

    def open(self, mode: str = "r", **options: Any) -> IO[Any]:
        return self.path.open(mode, **options)

    def read_text(self, encoding: str = "utf-8") -> str:
        return self.path.read_text(encoding)

    def read_bytes(self) -> bytes:
        return self.path.read_bytes()

    def __eq__(self, other: object) -> bool:
        """An edited file is another file, so a model may cache what it has read by its `File`."""
        return str.__eq__(self, other) is True and getattr(other, "digest", self.digest) == self.digest

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return File, (str(self), self.digest)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(_validated)


def _validated(value: Any) -> File | None:
    if value is None or isinstance(value, File):
        return value
    try:
        return File(value)
    except OSError as error:
        raise ValueError(f"cannot read {value}: {error.strerror}") from None
    except TypeError:
        raise ValueError(f"{value!r} is not the path of a file") from None
