"""What can be told from a model's source without running it."""

import ast
import hashlib
import re
import warnings
from collections.abc import Iterator
from functools import cached_property, lru_cache
from glob import escape
from typing import Any

_READING = re.compile(r"read|load|genfromtxt|fromfile|memmap|open_|connect|r?glob$|listdir|iterdir|run$|system$|Popen$")
_WRITING_MODE = re.compile(r"[wax][bt]?")
# What a later addition may need to import for its type.
_DECLARING_MODULES = ("epiroam.models", "typing")


class Source:
    """Raises SyntaxError."""

    def __init__(self, text: bytes) -> None:
        with warnings.catch_warnings(action="ignore"):
            self._tree = ast.parse(text)
        self._nodes = list(ast.walk(self._tree))
        self._calls = [node for node in self._nodes if isinstance(node, ast.Call)]

    @cached_property
    def digest(self) -> str:
        """The same after an edit to comments, docstrings or layout, or the declaration of a later addition.

        Stored results are found by it, so it must not change with Python's version, as `ast.dump` does.
        """
        labels = [node.value for node in self._nodes if isinstance(node, ast.keyword) and node.arg == "description"]
        harmless = {node for label in labels for node in ast.walk(label)}
        reads_docstrings = any(_last_name(node) in ("__doc__", "getdoc") for node in set(self._nodes) - harmless)
        return hashlib.sha256("\0".join(_words(self._tree, reads_docstrings)).encode()).hexdigest()

    @cached_property
    def imports(self) -> set[str]:
        """Dotted names that may be modules. A relative one keeps its leading dots."""
        found = set()
        for node in self._nodes:
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                parent = "." * node.level + (f"{node.module}." if node.module else "")
                found |= {parent + alias.name for alias in node.names}
        return found

    @cached_property
    def patterns(self) -> set[str]:
        """Glob patterns for the files that its text may name, such as `site*.csv` for f"site{number}.csv"."""
        found = {_pattern(node) for node in self._nodes}
        return {text for text in found if text and len(text) < 200 and text.isprintable() and text.strip("*./")}

    @cached_property
    def words(self) -> set[str]:
        """What its text could spell the parts of a path with."""
        texts = (node.value for node in self._nodes if isinstance(node, ast.Constant) and isinstance(node.value, str))
        return {word for text in texts for word in re.split(r"[\s/<>=;|&'\"]+", text)}

    @property
    def may_read(self) -> bool:
        def opens_to_read(call: ast.Call) -> bool:
            given = [*call.args, *(keyword.value for keyword in call.keywords)]
            return not any(isinstance(n, ast.Constant) and _WRITING_MODE.fullmatch(str(n.value)) for n in given)

        names = ((call, _last_name(call.func)) for call in self._calls)
        return any(opens_to_read(call) if name == "open" else _READING.match(name) for call, name in names)

    @property
    def may_mask(self) -> bool:
        return any(_last_name(node) == "ma" for node in self._nodes) or any("numpy.ma" in name for name in self.imports)

    @property
    def may_draw_globally(self) -> bool:
        """Whether it calls a function of `random` or `numpy.random`, and no function of its own seeds them."""

        def drawn(calls: Any) -> set[str]:
            functions = (call.func for call in calls if isinstance(call, ast.Call))
            return {f.attr for f in functions if isinstance(f, ast.Attribute) and _last_name(f.value) == "random"}

        bodies = (ast.walk(node) for node in self._nodes if isinstance(node, ast.FunctionDef))
        names = {name for name in drawn(self._calls) if name.islower()} - {"default_rng", "seed"}
        return bool(names) and not any("seed" in drawn(body) for body in bodies)

    @property
    def caches_kernels(self) -> bool:
        asked = any(isinstance(node, ast.keyword) and node.arg == "cache" for node in self._nodes)
        return asked and any(name.split(".")[0] == "numba" for name in self.imports)


source_of = lru_cache(256)(Source)


def text_hash(text: bytes) -> str:
    return hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest()


def _last_name(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _words(node: Any, docstrings: bool) -> Iterator[str]:
    """Without recursion, since a long sum is a deep tree."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Constant):
            yield f"={node.value!a}"
        elif isinstance(node, ast.AST):
            fields = [(name, value) for name, value in sorted(ast.iter_fields(node)) if value not in (None, [])]
            yield f"{type(node).__name__}({','.join(name for name, _ in fields)})"
            waiting += [value for _, value in fields]
        elif isinstance(node, list):
            kept = [item for item in node if not _is_inert(item, docstrings)]
            yield f"[{len(kept)}]"
            waiting += kept
        else:
            yield ascii(node)


def _is_inert(node: Any, docstrings: bool) -> bool:
    match node:
        case ast.Pass():
            return True
        case ast.Expr(value=ast.Constant()):
            return not docstrings
        case ast.ImportFrom(module=module, level=0, names=names):
            return module in _DECLARING_MODULES and not any(alias.asname for alias in names)
        case ast.AnnAssign(value=ast.Call(func=function, keywords=keywords)) if _last_name(function) == "parameter":
            return any(keyword.arg == "added" and getattr(keyword.value, "value", 0) is True for keyword in keywords)
    return False


def _pattern(node: ast.AST) -> str:
    match node:
        case ast.Constant(value=str(text)):
            return text if "*" in text else escape(text)
        case ast.JoinedStr(values=parts) if parts and isinstance(parts[-1], ast.Constant):
            return "".join(_pattern(part) if isinstance(part, ast.Constant) else "*" for part in parts)
        case ast.BinOp(op=ast.Div(), left=left, right=right) if isinstance(right, ast.Constant | ast.JoinedStr):
            end = _pattern(right)
            return f"{start}/{end}" if end and (start := _pattern(left)) else end
    return ""
