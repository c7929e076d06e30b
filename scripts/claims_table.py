"""Print the table of claims for docs/papers.md: python scripts/claims_table.py RESULTS."""

import sys
from itertools import groupby
from pathlib import Path

import epiroam
from epiroam.modelling.registry import built_in_names, load_named
from epiroam.report.claims import check_claims

if __name__ == "__main__":
    datasets = [epiroam.open_study(path.parent) for path in sorted(Path(sys.argv[1]).glob("*/data.zarr"))]
    rows = [
        row
        for name in reversed(built_in_names())
        for row in check_claims(load_named(name).model, [data for data in datasets if data.attrs["model"] == name])
    ]
    for paper, claims in groupby(sorted(rows, key=lambda row: row["paper"].lower()), lambda row: row["paper"]):
        print(f"### {paper}\n\n| claim | paper | ours | verdict | remark |\n| --- | --- | --- | --- | --- |")
        for row in claims:
            cells = (row[key].replace("*", r"\*") for key in ("statement", "printed", "ours", "verdict", "remark"))
            print(f"| {' | '.join(cells)} |")
        print()
