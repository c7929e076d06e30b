"""Find the files that a grid's `File` parameters name, and give each a name that holds no path of this machine."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from epiroam.common.values import Value
from epiroam.config.document import beside
from epiroam.config.grid import Grid
from epiroam.config.places import at
from epiroam.config.points import DefaultFile, Space
from epiroam.modelling.file import NO_FILE, File


def open_file(path: Path) -> File:
    try:
        if path.exists() and not path.is_file():
            raise ValueError(f"{path} is not a file")
        return File(path)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def locate_files(grid: Grid, space: Space, folder: Path, cases_folder: Path, home: Path) -> Grid:
    """The grid with its `files`. A default is found from the model's `home`, and a table's cell from `cases_folder`."""
    names = [name for name, item in space.parameters.items() if item.is_file]
    if not names:
        return grid
    parts = {"fixed": {name: [value] for name, value in grid.fixed.items()}, "axes": grid.axes, "cases": grid.cases}
    found: dict[tuple[str, Value], File] = {}
    for part, columns in parts.items():
        for name in (name for name in names if name in columns):
            with at(*(("cases",) if part == "cases" else ("parameters", name))):
                for given in dict.fromkeys(value for value in columns[name] if value != NO_FILE):
                    assert isinstance(given, str)
                    base = cases_folder if part == "cases" else folder
                    is_default = isinstance(given, DefaultFile)
                    found[name, given] = open_file(beside(home if is_default else base, given))
    labels = dict(zip(found, file_names((str(given), file) for (_, given), file in found.items()), strict=True))

    def renamed(name: str, values: list[Value]) -> list[Value]:
        return [labels.get((name, value), value) for value in values] if name in names else values

    return replace(
        grid,
        fixed={name: renamed(name, [value])[0] for name, value in grid.fixed.items()},
        axes=grid.axes | {name: sorted(set(renamed(name, grid.axes[name]))) for name in names if name in grid.axes},
        cases={name: renamed(name, column) for name, column in grid.cases.items()},
        files={labels[key]: [str(file), file.digest] for key, file in found.items()},
    )


def file_names(named: Iterable[tuple[str, File]]) -> list[str]:
    """A relative path is its own name. An absolute one keeps as much of its end as tells it from the others."""
    pairs = [(PurePath(os.path.normpath(given.strip())), file) for given, file in named]
    ends: dict[tuple[str, ...], set[str]] = {}
    for path, file in pairs:
        for length in range(1, len(path.parts) + 1):
            ends.setdefault(path.parts[-length:], set()).add(str(file))
    names: list[str] = []
    taken = {NO_FILE: ""}
    for path, file in pairs:
        name = path.as_posix()
        if path.is_absolute() or path.parts[0] == "~":
            tails = (path.parts[-length:] for length in range(1, len(path.parts)))
            name = "/".join(next((tail for tail in tails if len(ends[tail]) == 1), path.parts[-1:]))
        if taken.setdefault(name, file.digest) != file.digest:
            name = f"{file.digest[:8]}/{name}"
        names.append(name)
    return names
