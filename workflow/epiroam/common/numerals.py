"""Numbers as tables spell them: with a decimal point or comma, and with or without thousands separators."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_EITHER = re.compile(r"[+−-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[+−-]?[0-9]*([.,])[0-9]+([eE][+−-]?[0-9]+)?")
_GROUPED = re.compile(r"[+−-]?[1-9][0-9]{0,2}([., '’\u202f\u2009])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")


@dataclass(frozen=True)
class NumberStyle:
    """The marks that a table's cells show beyond doubt to be decimal, and to part thousands."""

    decimal: frozenset[str]
    thousands: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cells: Iterable[str], usual: str) -> "NumberStyle":
        """`usual` is the decimal mark if no cell shows one."""
        decimal, thousands = set(), set()
        for cell in cells:
            if _EITHER.fullmatch(cell):
                continue
            if match := _DECIMAL.fullmatch(cell):
                decimal.add(match[1])
            elif match := _GROUPED.fullmatch(cell):
                thousands.add(match[1])
                decimal.update(match[2] or "")
        return cls(frozenset(decimal or {usual} - thousands), frozenset(thousands))

    def plain(self, cell: str) -> str:
        """The cell with a decimal point and no separators. Text that is no number comes back as it is."""
        if match := _EITHER.fullmatch(cell):
            mark, whole = match[1], cell.replace(match[1], "")
            if mark in self.thousands and mark not in self.decimal:
                return whole
            if self.decimal != {mark} or mark in self.thousands:
                raise ValueError(f"{cell} could be a decimal or have a thousands separator; write {cell}0 or {whole}")
        if _DECIMAL.fullmatch(cell):
            return cell.replace(",", ".")
        if match := _GROUPED.fullmatch(cell):
            return cell.replace(match[1], "").replace(",", ".")
        return cell
