"""`epiroam fit`: a tracking file's fits, without a config."""

import json
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from epiroam.cli.messages import say, warn
from epiroam.common.errors import BadInput
from epiroam.common.files import write_whole
from epiroam.tracks.options import DISTANCE, BadOption, Fitting, Reading, checked

if TYPE_CHECKING:
    from epiroam.tracks.analysis import Analysis

_FLAGS = {"start": "from", "end": "to"}
_PAGE = "report.html"


def _option(*names: str, metavar: str, text: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def fit(
    file: Annotated[Path, typer.Argument(help="A tracking file: CSV or TSV, zipped or not.")],
    output: Annotated[
        Path | None, _option("--output", "-o", metavar="DIR", text="Write the dataset, tables, figures and a report.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    columns: Annotated[
        list[str] | None, _option(metavar="ROLE=HEADING", text="As animal=Fox. May be repeated.")
    ] = None,
    crs: Annotated[str | None, _option("--crs", metavar="CRS", text="Of x and y, as EPSG:32736, or metres.")] = None,
    timezone: Annotated[str | None, _option(metavar="ZONE", text="Of times that name none, as Europe/Berlin.")] = None,
    day_first: Annotated[bool | None, typer.Option("--day-first/--month-first", help="For 09.12.2015.")] = None,
    animals: Annotated[list[str] | None, _option(metavar="A,B", text="Only these animals.")] = None,
    start: Annotated[str | None, _option("--from", metavar="DATE", text="The first day or moment.")] = None,
    end: Annotated[str | None, _option("--to", metavar="DATE", text="The last day or moment.")] = None,
    max_speed: Annotated[float | None, _option(metavar="M/S", text="Drop fixes that imply a higher speed.")] = None,
    process: Annotated[str, _option(metavar="NAME", text="auto (by AICc), iid, ou or ouf.")] = "auto",
    estimator: Annotated[str, _option(metavar="NAME", text="reml, the default, or ml.")] = "reml",
    location_error: Annotated[str, _option(metavar="METRES", text="Per axis; 0 for none. By default auto.")] = "auto",
    distance: Annotated[float, typer.Option(metavar="METRES", help="How near a pair counts as close.")] = DISTANCE,
) -> None:
    """Fit each animal's home range and movement, in metres and days."""
    from epiroam.tracks.analysis import Analysis
    from epiroam.tracks.reading import read_fixes

    if output:
        _check_output(output, file)
    try:
        if wrong := [given for given in columns or () if "=" not in given]:
            raise BadOption("columns", f"write {wrong[0]!r} as ROLE=HEADING, such as animal=Fox")
        pairs = [pair for given in columns or () for pair in re.split(r",(?= *\w+=)", given)]
        chosen = dict(pair.split("=", 1) for pair in pairs)
        names = [name for given in animals or () for name in given.split(",")]
        reading = Reading(chosen or None, crs, timezone, day_first, names or None, start, end, max_speed)
        fitting, distance = Fitting(process, estimator, location_error), checked("distance", distance)
        fixes = read_fixes(file, reading)
    except BadOption as error:
        raise BadInput(f"--{_FLAGS.get(error.option, error.option).replace('_', '-')}: {error.cause}") from None
    except BadInput as error:
        raise BadInput(_with_flags(str(error))) from None
    analysis = Analysis.of(fixes, fitting, distance)
    say(json.dumps(_as_json(analysis), indent=2) if as_json else _with_flags(_as_text(analysis)))
    if output:
        _write(analysis, file.name.partition(".")[0] or "tracks", output)
        (warn if as_json else say)(f"Wrote {output / _PAGE}, with the dataset, tables and figures beside it.")
    elif not as_json:
        say("For the dataset, tables, figures and a report, add --output DIR.")


def _with_flags(text: str) -> str:
    """Messages name options as Python and the config spell them."""
    text = re.sub(r"\{(\w+): ([^{},]+), (\w+): ([^{}]+)\}", r"--columns '\1=\2,\3=\4'", text)
    text = re.sub(r"\{(\w+): ([^{}]+)\}", r"--columns '\1=\2'", text)
    text = re.sub(r"option day_first", "option day_first (--day-first or --month-first)", text)
    return text.replace("option max_speed", "option max_speed (--max-speed)")


def _check_output(output: Path, file: Path) -> None:
    from epiroam.report.tracks.products import FILES
    from epiroam.tracks.typical import TYPICAL

    if any(path.exists() and not path.is_dir() for path in (output, *output.parents)):
        raise BadInput(f"--output {output}: the folder cannot be made, since a file is in the way")
    taken = [output / name for name in (*FILES, _PAGE) if (output / name).exists()]
    if taken and (
        not (output / TYPICAL).exists() or any(file.resolve().is_relative_to(one.resolve()) for one in taken)
    ):
        raise BadInput(f"--output {output}: this would replace {taken[0]}, which is left as it is; name another folder")


def _write(analysis: "Analysis", name: str, output: Path) -> None:
    from epiroam.config.schema import Style
    from epiroam.report.page import render
    from epiroam.report.tracks.products import write_tracks

    style = Style.model_validate({}).model_dump()
    section = write_tracks(analysis, name, style, output, fixes=False) | {"folder": ""}
    write_whole(output / _PAGE, render("fit.html.jinja", tracks=[section], formats=style["formats"]).encode())


def _as_text(analysis: "Analysis") -> str:
    from epiroam.report.tracks import wording

    animals = wording.animals_table(analysis, most=None)
    flags = [f"{row[0]} is flagged: {row[-1]}." for row in animals["rows"] if row[-1]]
    brief = {"headings": animals["headings"][:-1], "rows": [row[:-1] for row in animals["rows"]]}
    parts = ["\n".join(wording.reading(analysis)), _table(animals | brief), "\n".join(flags)]
    parts += [_table(wording.pairs_table(analysis)), _table(wording.typical_table(analysis))]
    parts += ["\n".join([wording.synopsis(analysis), *(f"Warning: {warning}" for warning in analysis.warnings)])]
    return "\n\n".join(part for part in parts if part) + "\n"


def _table(table: dict[str, Any]) -> str:
    """Units go on a second line of the header, to keep the columns narrow."""
    if not table["rows"]:
        return ""
    names, _, units = zip(*(heading.partition(" (") for heading in table["headings"]), strict=True)
    rows = [
        names,
        [unit[:-1] for unit in units],
        *([cell.replace(" to ", "–") for cell in row] for row in table["rows"]),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows if any(row))
    return "\n".join([*lines, table["caption"]])


def _as_json(analysis: "Analysis") -> dict[str, Any]:
    """JSON has no NaN and no infinity, so both are null."""
    from epiroam.report.tracks.products import along
    from epiroam.tracks.dataset import to_dataset

    def plain(value: Any) -> Any:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    def records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
        return [dict(zip(columns, map(plain, row), strict=True)) for row in zip(*columns.values(), strict=True)]

    dataset, account = to_dataset(analysis, pairs=True), analysis.fixes.account
    return {
        "animals": records(along(dataset, "animal")),
        "typical": {name: plain(variable.item()) for name, variable in dataset.items() if not variable.dims},
        "pairs": records(along(dataset, "pair")),
        "crs": analysis.fixes.crs,
        "dropped": account.dropped,
        "notes": account.notes,
        "warnings": analysis.warnings,
    }
