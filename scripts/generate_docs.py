"""Rewrite the JSON schema, the config reference and the models' tables from the code. A test keeps them in step."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from epiroam.cli.catalogue import Table, model_tables
from epiroam.config import sample_schema, schema, tracks_schema
from epiroam.modelling.registry import load_named

ROOT = Path(__file__).resolve().parent.parent

_BLOCK = re.compile(r"(<!-- generated: (\S+) -->\n).*?(<!-- end generated -->)", re.DOTALL)
_SECTIONS: dict[str, type[schema.Section]] = {
    "Top level": schema.Config,
    "A study": schema.Study,
    "A range": schema.Range,
    "`sample`": sample_schema.Sample,
    "An interval in `sample.ranges`": sample_schema.Prior,
    "An entry of `observed`": sample_schema.Observation,
    "`threshold`": sample_schema.Threshold,
    "An entry of `tracks`": tracks_schema.Tracks,
    "A figure": schema.Figure,
    "`units`": schema.Units,
    "`style`": schema.Style,
    "`cluster`": schema.Cluster,
    "`archive`": schema.Archive,
    "An author": schema.Author,
}


def _markdown(table: Table) -> str:
    header, *rows = table
    lines = [header, ("---",) * len(header), *((f"`{name}`", *rest) for name, *rest in rows)]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, "", [], {}):
        return ""
    return "`" + json.dumps(field.default).replace('"', "") + "`"


def _block(name: str) -> str:
    if name.endswith(".py"):
        return f"```python\n{(ROOT / name).read_text()}```\n"
    if name != "config":
        return "\n".join(map(_markdown, model_tables(load_named(name).model)))
    parts = []
    for title, section in _SECTIONS.items():
        rows = [(f.alias or key, _default(f), f.description or "") for key, f in section.model_fields.items()]
        parts.append(f"## {title}\n\n{section.__doc__}\n\n{_markdown([('key', 'default', 'meaning'), *rows])}")
    return "\n".join(parts)


def _loosened(node: Any) -> Any:
    """Admit the shorthands that the loader does: one item for a list, and a name for an author."""
    if isinstance(node, list):
        return [_loosened(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _loosened(value) for key, value in node.items()}
    if node.get("type") == "array":
        notes = {key: node.pop(key) for key in ("description", "default", "title") if key in node}
        return notes | {"anyOf": [node, node["items"]]}
    return {"anyOf": [node, {"type": "string"}]} if node.get("title") == "Author" else node


def _json_schema() -> dict[str, Any]:
    """A study in a config that extends another may leave to that one what is otherwise required."""
    whole: dict[str, Any] = _loosened(schema.Config.model_json_schema())
    complete = {"additionalProperties": {"required": whole["$defs"]["Study"].pop("required")}}
    return whole | {"if": {"required": ["extends"]}, "else": {"properties": {"studies": complete}}}


def generated_files() -> dict[Path, str]:
    files = {
        page: _BLOCK.sub(lambda match: match[1] + _block(match[2]) + match[3], page.read_text())
        for page in (ROOT / "docs").rglob("*.md")
    }
    return files | {ROOT / "config/schema.json": json.dumps(_json_schema(), indent=2) + "\n"}


if __name__ == "__main__":
    for path, text in generated_files().items():
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
            print(f"Wrote {path.relative_to(ROOT)}")
