"""Draw and save a study's figures."""

import traceback
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from epiroam.datasets import status
from epiroam.modelling import drawing, labels
from epiroam.modelling.runner import failure_reason
from epiroam.models import Model
from epiroam.report.figures.answers import answer_figures
from epiroam.report.figures.defaults import default_figures, own_figures
from epiroam.report.figures.frames import masked, selected
from epiroam.report.figures.lines import draw_lines
from epiroam.report.figures.maps import draw_map
from epiroam.report.figures.remarks import Remarks
from epiroam.report.figures.saving import for_page, new_figure, rendered, styled, write_figure


def render_figures(
    dataset: xr.Dataset,
    model: Model,
    wanted: list[dict[str, Any]] | None,
    style: dict[str, Any],
    folder: Path,
    previews: Path,
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """Save each figure in `folder`, and a PNG for the report in `previews`. Returns what was drawn, and what failed.

    While results are pending, a figure that cannot be drawn without them is left out and is no failure.
    """
    drawn, failures = [], {}
    with styled(style):
        named = default_figures(dataset) + own_figures(dataset, model) if wanted is None else wanted
        answers = [] if wanted == [] else answer_figures(dataset, {settings["name"].lower() for settings in named})
        for settings in (*answers, *named):
            name, figure = settings["name"], new_figure()
            remarks = Remarks()
            try:
                caption = _draw(figure, dataset, model, settings, remarks)
                preview, files = rendered(figure, style)
            except Exception as error:
                if not (dataset["status"].values == status.PENDING).any():
                    traceback.print_exc()
                    failures[name] = str(error) if type(error) is ValueError else failure_reason(error)
                continue
            (previews / f"{name}.png").write_bytes(preview)
            write_figure(files, folder, name)
            drawn.append(
                {"name": name, "caption": settings.get("caption") or caption}
                | {"notes": remarks.notes, "flags": remarks.flags()}
                | for_page(figure, preview)
            )
    return drawn, failures


def _draw(figure: Figure, dataset: xr.Dataset, model: Model, settings: dict[str, Any], remarks: Remarks) -> str:
    if "draw" in settings:
        return str(settings["draw"](figure, remarks))
    select = settings.get("select", {})
    part = selected(dataset, select, settings.get("methods"))
    if chosen := [labels.setting(name, dataset[name].attrs, one[0]) for name, one in select.items() if len(one) == 1]:
        remarks.note(f"For {', '.join(chosen)}.")
    if general := {"line": draw_lines, "map": draw_map}.get(settings["kind"]):
        return general(figure, part, settings, remarks)
    own, part = next(item for item in model.drawings if item.name == settings["kind"]), masked(part)
    own.draw(figure, part)
    remarks.note_gaps(part)
    for method in part["method"].values.tolist():
        remarks.flag(part, method, part["status"].sel({"method": method}).values)
    if remarks.reasons and not drawing.flag_keys(figure):
        remarks.note("Some of the results from which this figure is drawn are flagged.")
    return own.caption
