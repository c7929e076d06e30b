"""`epiroam init`: copy a shipped config, with the files that it names, into a folder of the user's."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import yaml

from epiroam.cli.checkout import ROOT
from epiroam.common.errors import BadInput
from epiroam.common.values import match_name, shown

STARTER = "starter"

_CONFIG = "config.yaml"
_DEFAULT = "default"


def examples() -> dict[str, Path]:
    found = [*(ROOT / "config").glob("*.yaml"), *(ROOT / "config" / "examples").glob("*.yaml")]
    return dict(sorted((_DEFAULT if path.name == _CONFIG else path.stem, path) for path in found))


def write_example(name: str, folder: Path) -> list[Path]:
    """Returns what it wrote, the config first. Nothing is written unless all of it can be."""
    shipped = examples()
    try:
        source = shipped[match_name(name, shipped, f"example {shown(name)}")]
    except ValueError as error:
        raise BadInput(f"--example: {error}") from None
    files = {folder / target: content for target, content in _files(source, _CONFIG)}
    for target, content in files.items():
        # A second example may share a file with the first.
        same = target.name != _CONFIG and target.is_file() and target.read_bytes() == content
        blocked = [path for path in target.parents if path.exists() and not path.is_dir()]
        if blocked or (os.path.lexists(target) and not same):
            raise BadInput(f"{(*blocked, target)[0]} already exists, and is left as it is")
    for target, content in files.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    return list(files)


def _files(config: Path, target: str) -> Iterator[tuple[str, bytes]]:
    text = config.read_text(encoding="utf-8")
    tree = yaml.safe_load(text)
    # The copy takes the name of the default config, which it may extend.
    base = tree.pop("extends", None)
    renamed = base and (f"{_DEFAULT}.yaml" if Path(base).name == _CONFIG else Path(base).name)
    yield target, re.sub(r"(?m)^extends: *\S+", f"extends: {renamed}", text).encode()
    if base:
        yield from _files(config.parent / base, renamed)
    for name in dict.fromkeys(_texts(tree)):
        if name.endswith(".py") and os.path.dirname(name):
            # A model in a folder of its own comes with its helpers and data.
            own = sorted(path for path in (config.parent / name).parent.iterdir() if path.is_file())
            yield from ((str(path.relative_to(config.parent)), path.read_bytes()) for path in own)
        elif os.path.isfile(config.parent / name):
            yield name, (config.parent / name).read_bytes()


def _texts(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict | list):
        for item in node.values() if isinstance(node, dict) else node:
            yield from _texts(item)
