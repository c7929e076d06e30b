"""Captions for Snakemake's own report."""

import re
from pathlib import Path

from epiroam.planning.receipts import FiguresReceipt, read_receipt


class Captions:
    def __init__(self, results: Path, study: str) -> None:
        self._results, self._study = results, study

    def __repr__(self) -> str:
        return "from the receipt"

    def of(self, name: str) -> str:
        """With nothing left that reStructuredText would act on."""
        receipt = read_receipt(self._results, f"draw.{self._study}", FiguresReceipt)
        text = next(
            (figure["caption"] for figure in (receipt.figures if receipt else ()) if figure["name"] == name), ""
        )
        return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
