"""Verdicts, the list of our own findings, and the tables that the manual and the README quote."""

import re
from collections import Counter
from types import SimpleNamespace

import pytest

from epiroam.modelling.claims import VERDICTS, Claim, Evidence, Finding, NotCovered, Outcome
from epiroam.modelling.registry import built_in_names, load_named
from epiroam.report.claims import check_claims
from tests.bench import ROOT

ITEMS = [item for name in built_in_names() for item in load_named(name).model.claims]


def row_of(item):
    (row,) = check_claims(SimpleNamespace(claims=[item]), [])
    return row


@pytest.mark.parametrize(
    ("holds", "kind", "verdict"),
    [
        (True, {}, "reproduced"),
        (True, {"convention": "steps of two"}, "reproduced under a convention"),
        (True, {"misprint": True}, "a misprint in our copy"),
        (False, {"convention": "steps of two"}, "not reproduced"),
        (False, {"misprint": True}, "not reproduced"),
        (None, {}, "cannot be told"),
    ],
)
def test_a_verdict_follows_from_the_check_and_names_its_convention(holds, kind, verdict):
    row = row_of(Claim(paper="P", place="Eq. 1", statement="S", printed="1", check=lambda _: Outcome(1, holds), **kind))
    assert row["verdict"] == verdict
    assert ("steps of two" in row["remark"]) == ("convention" in kind)


def test_a_finding_gets_no_verdict_and_a_broken_check_blames_no_paper():
    assert row_of(Finding(paper="P", statement="S", check=lambda _: Outcome(1, False)))["verdict"] is None
    broken = row_of(Claim(paper="P", place="Eq. 1", statement="S", printed="1", check=lambda _: 1 / 0))
    assert (broken["verdict"], "ZeroDivisionError" in broken["remark"]) == ("cannot be told", True)


def test_every_check_needs_its_data():
    for item in ITEMS:
        with pytest.raises(NotCovered):
            item.check(Evidence([]))


def test_the_manual_has_every_row_and_the_readme_its_counts():
    page, readme = ((ROOT / name).read_text().replace(r"\*", "*") for name in ("docs/papers.md", "README.md"))
    counts = Counter()
    for item in ITEMS:
        (line,) = (line for line in page.splitlines() if f"| {item.statement} |" in line)
        if isinstance(item, Claim):
            place, _, printed, _, verdict, _ = (cell.strip() for cell in line.strip("|").split("|"))
            assert (place, printed) == (item.place, item.printed)
            counts[verdict] += 1
    assert all(f"| {verdict} | {counts[verdict]} |" in page for verdict in VERDICTS)
    headline = re.search(r"Of (\d+ statements.*?)\(\[the table", readme, re.DOTALL)[1]
    assert [int(number) for number in re.findall(r"\d+", headline)] == [counts.total(), *map(counts.get, VERDICTS)]
