"""A folder with the model whose answers are known."""

import math
import shutil

import numpy as np
import pandas as pd

from tests.bench import ROOT, Bench

NAMES = ["x1", "x2", "x3"]
BOX = {name: {"from": -math.pi, "to": math.pi} for name in NAMES}
# The Ishigami function's partial variances, for a = 7 and b = 0.1.
V1, V2, V13 = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
TRUTH = {"first_order": np.array([V1, V2, 0]), "total": np.array([V1 + V13, V2, V13])}
TRUTH = {key: parts / (V1 + V2 + V13) for key, parts in TRUTH.items()}


def known(sample, methods="exact", **settings):
    return {"model": "known.py", "methods": methods, "sample": sample, "figures": []} | settings


def normal(mean=0.0, deviation=1.0):
    return {"from": mean - 1.959964 * deviation, "to": mean + 1.959964 * deviation, "distribution": "normal"}


class Answers(Bench):
    def __init__(self, folder):
        super().__init__(folder)
        shutil.copy(ROOT / "tests" / "data" / "known.py", folder)

    def table(self, study, name, /, **where):
        table = pd.read_csv(self.results / study / f"{name}.csv")
        for column, value in where.items():
            table = table[table[column] == value]
        return table

    def row(self, study, name, **where):
        table = self.table(study, "uncertainty", **where)
        (_, found), *others = table[table["name"] == name].iterrows()
        assert not others
        return found

    def text(self, study):
        """The study's part of the report."""
        return (
            (self.results / "report.html").read_text().split(f'<section id="study-{study}"')[1].split("</section>")[0]
        )
