"""A config's files, the files that they extend, and its overrides, merged into one tree."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from epiroam.common import limits
from epiroam.common.errors import BadInput
from epiroam.common.text import read_text
from epiroam.common.values import shown
from epiroam.config import document

_EXTENDS = "extends"


def read_tree(paths: Sequence[Path], overrides: Sequence[str], notices: list[str]) -> document.Table:
    """Each file edits the one that it extends. Later files, and then the overrides, edit the first."""
    contents = [_read(path, None, notices) for path in paths]
    changes = [document.parse_override(entry) for entry in overrides]
    for change in changes:
        if (key := change.spelling(_EXTENDS)) is not None:
            contents[0].put(contents[0].spelling(_EXTENDS) or _EXTENDS, change.pop(key), change.places[key])
    layers = [layer for path, own in zip(paths, contents, strict=True) for layer in _lineage([path], own, notices)]
    tree = document.Table()
    for layer in (*layers, *changes):
        tree = document.merged(tree, layer)
    return tree


def tree_of(content: Mapping[str, Any], name: str, notices: list[str]) -> document.Table:
    """JSON is YAML, so a mapping is read just as a file is."""
    own = document.parse(json.dumps(content, default=str, ensure_ascii=False), name, numbered=False)
    tree = document.Table()
    for layer in _lineage([Path(os.curdir)], own, notices):
        tree = document.merged(tree, layer)
    return tree


def _read(path: Path, folder: Path | None, notices: list[str]) -> document.Table:
    content = document.parse(read_text(path, limits.FILE_BYTES, notices), str(path), folder=folder)
    if not isinstance(content, document.Table):
        raise BadInput(f"{path}:1: a config is a mapping with the key studies; `epiroam init` writes one")
    return content


def _lineage(chain: list[Path], content: document.Table, notices: list[str]) -> list[document.Table]:
    """`content`, which is the last file of `chain`, after all that it extends."""
    key = content.spelling(_EXTENDS)
    if key is None or (given := content.pop(key)) is None:
        return [content]
    place = f"{content.places[key]}: {key}"
    if not isinstance(given, str):
        raise BadInput(f"{place}: expected the path of one config, not {shown(given)}")
    base = document.beside(chain[-1].parent, given)
    if not base.is_file():
        raise BadInput(f"{place}: there is no file {base}")
    if any(base.samefile(path) for path in chain):
        raise BadInput(f"{place}: these configs extend each other in a circle: {' → '.join(map(str, [*chain, base]))}")
    if len(chain) > limits.NESTING:
        raise BadInput(f"{place}: past the limit of {limits.NESTING} configs that extend one another")
    return [*_lineage([*chain, base], _read(base, base.parent, notices), notices), content]
