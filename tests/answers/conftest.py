import shutil

import pandas as pd
import pytest

from tests.bench import Bench
from tests.support import DATA


def known(sample, methods="exact", **settings):
    return {"model": "known.py", "methods": methods, "sample": sample, "figures": []} | settings


def normal(mean=0.0, deviation=1.0):
    return {"from": mean - 1.959964 * deviation, "to": mean + 1.959964 * deviation, "distribution": "normal"}


class Answers(Bench):
    def __init__(self, folder):
        super().__init__(folder)
        shutil.copy(DATA / "known.py", folder)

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


@pytest.fixture
def answers(bench):
    return Answers(bench.folder)
