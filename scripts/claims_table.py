"""Rewrite the tables of docs/papers.md from a run of config/papers.yaml: python scripts/claims_table.py RESULTS."""

import re
import sys
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from epiroam.datasets.reading import open_lazily
from epiroam.modelling.claims import VERDICTS
from epiroam.modelling.registry import built_in_names, load_named
from epiroam.report.claims import check_claims

PAGE = Path(__file__).resolve().parent.parent / "docs" / "papers.md"
Row = dict[str, Any]


def _table(titles: Sequence[str], lines: Sequence[Sequence[object]]) -> str:
    rows = (titles, ["---"] * len(titles), *lines)
    return "".join("| " + " | ".join(str(cell).replace("*", r"\*") for cell in row) + " |\n" for row in rows)


def checked_rows(results: Path) -> list[Row]:
    datasets = [open_lazily(path.parent) for path in sorted(results.glob("*/data.zarr"))]
    rows = [
        row
        for name in reversed(built_in_names())
        for row in check_claims(load_named(name).model, [data for data in datasets if data.attrs["model"] == name])
    ]
    for row in rows:
        row["remark"] = "; ".join(filter(None, (row["remark"], row["flag"] and f"flagged: {row['flag']}")))
    return sorted(rows, key=lambda row: row["paper"].lower())


def blocks(rows: Sequence[Row]) -> dict[str, str]:
    claims, findings = ([row for row in rows if bool(row["verdict"]) == judged] for judged in (True, False))
    counts = Counter(row["verdict"] for row in claims)
    keys = ("place", "statement", "printed", "ours", "verdict", "remark")
    tables = [
        f"### {paper}\n\n"
        + _table(("place", "claim", "paper", *keys[3:]), [[row[key] for key in keys] for row in of_paper])
        for paper, of_paper in groupby(claims, lambda row: row["paper"])
    ]
    own = [[row[key] for key in ("paper", "statement", "ours", "remark")] for row in findings]
    return {
        "verdicts": _table(("verdict", "claims"), [*((name, counts[name]) for name in VERDICTS), ("all", len(claims))]),
        "claims": "\n".join(tables),
        "findings": _table(("model of", "finding", "ours", "remark"), own),
    }


def write_page(rows: Sequence[Row]) -> None:
    new = blocks(rows)
    pattern = re.compile(r"(<!-- from a run: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    PAGE.write_text(pattern.sub(lambda match: match[1] + new[match[2]] + match[3], PAGE.read_text()))
    print(new["verdicts"], end="")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    found = checked_rows(Path(sys.argv[1]))
    covered = {row["statement"] for row in found}
    items = [item for name in built_in_names() for item in load_named(name).model.claims]
    if missing := [f"{item.paper}: {item.statement}" for item in items if item.statement not in covered]:
        sys.exit("\n  ".join([f"{PAGE.name} is left as it was, since {sys.argv[1]} has no data for:", *missing]))
    write_page(found)
