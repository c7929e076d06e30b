"""The wanted columns of a tracking file as text, and the numbers and flags in them."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import TypeVar

import numpy as np

from epiroam.common.errors import BadInput
from epiroam.common.tables import Table
from epiroam.common.values import as_number, shown
from epiroam.numerics.arrays import Array, FloatArray, IntArray

MISSING = frozenset(("", "na", "n/a", "#n/a", "n.a.", "nan", "nat", "null", "none", "-", "--", "–", "—", ".", "?"))
# What a spreadsheet leaves where a formula found nothing.
MISSING |= {"#value!", "#div/0!", "#num!", "#ref!", "#null!"}

_ROWS_AT_A_TIME = 20_000
_ANGLE = re.compile(
    r"([nsew]?) ?([+−-]?)([0-9.,]+) ?(?:[°º:] ?(?:([0-9.,]+) ?['′’:]? ?(?:([0-9.,]+) ?(?:\"|″|''|”)?)?)?)? ?([nsew]?)"
)
_TRUE, _FALSE = (
    ("true", "t", "yes", "y", "1", "1.0", "x", "wahr", "vrai"),
    ("false", "f", "no", "n", "0", "0.0", "falsch", "faux"),
)

Read = TypeVar("Read")


@dataclass(frozen=True)
class Cells:
    """`texts` holds stripped text by column number, and `lines` each row's line. `cut` counts unfinished rows."""

    table: Table
    texts: dict[int, Array]
    lines: IntArray
    cut: int = 0

    @classmethod
    def of(cls, table: Table, columns: Sequence[int]) -> "Cells":
        pick, rows, width = itemgetter(*columns), table.rows(), len(table.header)
        pieces: list[list[Array]] = [[np.array([], object)] for _ in columns]
        lines, widths = [np.array([], int)], [np.array([], int)]
        while piece := list(islice(rows, _ROWS_AT_A_TIME)):
            lines.append(np.array([line for line, _ in piece]))
            widths.append(np.array([len(row) for _, row in piece]))
            picked = [pick(row if len(row) >= width else row + [""] * width) for _, row in piece]
            for kept, cells in zip(pieces, zip(*picked, strict=True), strict=True):
                # Rows that say the same share one string.
                stripped = {cell: cell.strip().strip("\0") for cell in set(cells)}
                kept.append(np.array([stripped[cell] for cell in cells], object))
        counts = np.concatenate(widths)
        # A download that broke off may have stopped inside a number.
        cut = int(len(counts) > 1 and counts[-1] < counts[:-1].min() and not table.text.endswith("\n"))
        end = len(counts) - cut
        texts = {column: np.concatenate(kept)[:end] for column, kept in zip(columns, pieces, strict=True)}
        return cls(table, texts, np.concatenate(lines)[:end], cut)

    def only(self, kept: Array) -> "Cells":
        return Cells(self.table, {column: texts[kept] for column, texts in self.texts.items()}, self.lines[kept])

    def refusal(self, column: int, row: int, cause: object) -> BadInput:
        return BadInput(f"{self.table.path}:{self.lines[row]}: {self.table.header[column]}: {cause}")

    def each(self, column: int, read: Callable[[str], Read], texts: Iterable[str] | None = None) -> list[Read]:
        """`read` of every cell, or of the part of it in `texts`. It is called once for each distinct text."""
        known: dict[str, Read] = {}
        values: list[Read] = []
        try:
            for text in self.texts[column].tolist() if texts is None else texts:
                if text not in known:
                    known[text] = read(text)
                values.append(known[text])
        except ValueError as error:
            raise self.refusal(column, len(values), error) from None
        return values

    def missing(self, column: int) -> Array:
        texts = self.texts[column].tolist()
        return np.fromiter((len(text) < 8 and text.lower() in MISSING for text in texts), bool, len(texts))

    def says(self, column: int, truth: bool) -> Array:
        def read(text: str) -> bool:
            if text.lower() not in (*_TRUE, *_FALSE, *MISSING):
                raise ValueError(f"{shown(text)} is neither true nor false")
            return text.lower() in (_TRUE if truth else _FALSE)

        return np.array(self.each(column, read), bool)

    def numbers(self, column: int, angles: bool = False, lenient: bool = False) -> FloatArray:
        """NaN where a cell is empty or, if `lenient`, holds no number. `angles` may have minutes and a hemisphere."""
        values, filled = np.full(len(self.lines), math.nan), ~self.missing(column)
        texts = self.texts[column][filled].tolist()
        if angles or not all(text[-4:-3] == "." or "." not in text for text in texts):
            with contextlib.suppress(ValueError):
                values[filled] = np.fromiter(map(float, texts), float, len(texts))
                return np.where(np.isfinite(values), values, math.nan)
        style = self.table.number_style(set(texts))

        def read(text: str) -> float:
            try:
                if text.lower() in MISSING:
                    return math.nan
                return _angle(text) if angles else float(as_number(style.plain(text)))
            except ValueError:
                if lenient:
                    return math.nan
                raise

        values = np.array(self.each(column, read), float)
        return np.where(np.isfinite(values), values, math.nan)


def _angle(text: str) -> float:
    with contextlib.suppress(ValueError):
        return float(text.replace(",", ".").replace("−", "-"))
    with contextlib.suppress(ValueError):
        if match := _ANGLE.fullmatch(text.lower()):
            degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(3, 4, 5))
            negative = match[2] in ("-", "−") or match[1] + match[6] in ("s", "w")
            if max(minutes, seconds) < 60:
                return (-1 if negative else 1) * (degrees + minutes / 60 + seconds / 3600)
    raise ValueError(f"{shown(text)} is not a number of degrees")
