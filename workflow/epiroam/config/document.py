"""YAML as nested mappings, lists and text, each entry with its place.

Only the parser's events are used. Every scalar stays text until the key that it belongs to says what it is, so
`1e-3`, `010` and `no` are never retyped by YAML's own rules, and an alias is counted before anything expands it.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from epiroam.common import limits
from epiroam.common.errors import BadInput
from epiroam.common.values import folded

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")


class Text(str):
    """A scalar of a config that another extends. If it is a path, it starts from that config's `folder`."""

    folder: Path


def folder_of(name: Any, default: Path) -> Path:
    return name.folder if isinstance(name, Text) else default


def beside(folder: Path, name: str) -> Path:
    """A file that a config names: from the config's folder or, failing that, from the working directory."""
    folder = folder_of(name, folder)
    path = Path(name.strip()).expanduser() if name.strip().startswith("~/") else Path(name.strip())
    return path if path.exists() and not (folder / path).exists() else folder / path


class Table(dict[str, Any]):
    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key], self.places[key] = value, place

    def spelling(self, key: Any) -> str | None:
        """The key as it is written here."""
        return key if key in self else next((own for own in self if folded(own) == folded(key)), None)


class Items(list[Any]):
    def __init__(self) -> None:
        super().__init__()
        self.places: list[str] = []


class _Reader:
    def __init__(self, text: str, name: str, numbered: bool, folder: Path | None) -> None:
        self._events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self._name, self._numbered, self._folder = name, numbered, folder
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._count = self._deepest = 0

    def place(self, mark: Any) -> str:
        return f"{self._name}:{mark.line + 1}" if self._numbered else self._name

    def document(self) -> Any:
        documents = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) is not None:
                documents.append(value)
                if len(documents) > 1:
                    raise BadInput(f"{self.place(event.start_mark)}: a second document starts here; remove the ---")
        return documents[0] if documents else None

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise BadInput(f"{self.place(event.start_mark)}: *{event.anchor} refers to no finished anchor above it")
            value, size, height = self._anchors[event.anchor]
            self._grow(event, size, depth + height)
            return value
        count, deepest, self._deepest = self._count, self._deepest, depth
        self._grow(event, 1, depth)
        if event.tag and event.tag.removeprefix("tag:yaml.org,2002:") not in ("str", "int", "float", "bool"):
            raise BadInput(f"{self.place(event.start_mark)}: YAML tags such as {event.tag} are not supported")
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
            if value is not None and self._folder is not None:
                value = Text(value)
                value.folder = self._folder
        else:
            value = self._items(depth) if isinstance(event, yaml.SequenceStartEvent) else self._table(depth)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._count - count, self._deepest - depth)
        self._deepest = max(deepest, self._deepest)
        return value

    def _grow(self, event: Any, size: int, depth: int) -> None:
        self._count += size
        self._deepest = max(self._deepest, depth)
        try:
            limits.check(depth, limits.NESTING, "levels of nesting")
            limits.check(self._count, limits.YAML_VALUES, "values (with aliases expanded)")
        except ValueError as error:
            raise BadInput(f"{self.place(event.start_mark)}: {error}") from None

    def _items(self, depth: int) -> Items:
        items = Items()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._value(event, depth + 1))
            items.places.append(self.place(event.start_mark))
        return items

    def _table(self, depth: int) -> Table:
        table, inherited = Table(), []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            place = self.place(event.start_mark)
            if not isinstance(event, yaml.ScalarEvent):
                raise BadInput(f"{place}: a key must be a name")
            key, value = event.value.strip(), self._value(next(self._events), depth + 1)
            if key == "<<":
                inherited += value if isinstance(value, Items) else [value]
                if not all(isinstance(parent, Table) for parent in inherited):
                    raise BadInput(f"{place}: << takes a mapping or a list of mappings")
            elif key in table:
                raise BadInput(f"{place}: {key}: duplicate key; it is already given at {table.places[key]}")
            else:
                table.put(key, value, place)
        for parent in inherited:
            for key, value in parent.items():
                if key not in table:
                    table.put(key, value, parent.places[key])
        return table


def parse(text: str, name: str, numbered: bool = True, folder: Path | None = None) -> Any:
    """With a `folder`, the scalars are `Text`."""
    reader = _Reader(text, name, numbered, folder)
    try:
        return reader.document()
    except yaml.MarkedYAMLError as error:
        lines, mark = text.split("\n"), error.problem_mark
        if "nesting depth" in error.problem:  # The scanner looks ahead, so it may meet its own limit before ours.
            raise BadInput(f"{reader.place(mark)}: past the limit of {limits.NESTING} levels of nesting") from None
        hint = "; indent with spaces, not tabs" if mark.line < len(lines) and "\t" in lines[mark.line] else ""
        start = f" ({error.context} that starts at {reader.place(error.context_mark)})" if error.context_mark else ""
        raise BadInput(f"{reader.place(mark)}: not valid YAML: {error.problem}{start}{hint}") from None
    except (yaml.YAMLError, UnicodeError):
        odd = (number for number, line in enumerate(text.split("\n"), 1) if not line.expandtabs().isprintable())
        raise BadInput(f"{name}:{next(odd, 1)}: not valid YAML: there is a control character in the text") from None


def parse_override(entry: str) -> Table:
    """`a.b=value` as the mapping that it stands for."""
    path, equals, text = entry.partition("=")
    place = f"--config {path}"
    if not equals or not path.strip() or path.count(".") > limits.NESTING:
        raise BadInput(f"{place}: an override is written KEY=VALUE, as in studies.overlap.replicates=4096")
    value = parse(text, place, numbered=False)
    for key in reversed(path.split(".")):
        table = Table()
        table.put(key.strip(), value, place)
        value = table
    return table


def merged(base: Any, change: Any) -> Any:
    """`base` edited by `change`. Mappings merge, null removes, and a whole range, like any other value, replaces."""
    if not isinstance(base, Table) or not isinstance(change, Table) or {"from", "to"} <= set(map(folded, change)):
        return change
    result = Table()
    for key, value in base.items():
        result.put(key, value, base.places[key])
    for key, value in change.items():
        own = base.spelling(key) or key
        if value is None and own in base:
            result.pop(own, None)
        else:
            result.put(own, merged(base.get(own), value), change.places[key])
    return result


def locate(root: Any, path: Sequence[str | int], default: str) -> str:
    """The place of the deepest entry along `path`, and the path in words."""
    place, node, words = default, root, ""
    for step in path:
        if isinstance(node, Table) and (key := node.spelling(step)) is not None:
            place, node, words = node.places[key], node[key], f"{words}.{key}"
        elif isinstance(node, Items) and isinstance(step, int) and step < len(node):
            place, node, words = node.places[step], node[step], f"{words}[{step}]"
        elif isinstance(step, str):
            node, words = None, f"{words}.{step}"
    return f"{place}: {words[1:]}" if words else place
