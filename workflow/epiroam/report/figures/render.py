"""Draw and save a study's figures."""

import base64
import io
import traceback
from pathlib import Path
from typing import Any

import matplotlib
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from epiroam.datasets import status
from epiroam.modelling import drawing, labels
from epiroam.modelling.runner import failure_reason
from epiroam.models import Model
from epiroam.report.figures.answers import answer_figures
from epiroam.report.figures.defaults import default_figures
from epiroam.report.figures.frames import masked, selected
from epiroam.report.figures.lines import draw_lines
from epiroam.report.figures.maps import draw_map
from epiroam.report.figures.remarks import Remarks
from epiroam.report.figures.ticks import tidy_ticks

_PREVIEW_DPI = 150
_PIXELS_PER_INCH = 110
_THUMBNAIL_PIXELS = 480
# No dates and no random identifiers, so that the same results give the same bytes.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_STYLE = {
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "epiroam",
}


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
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"font.size": style["font_size"]})  # type: ignore[arg-type]
        named = default_figures(dataset) if wanted is None else wanted
        answers = [] if wanted == [] else answer_figures(dataset, {settings["name"].lower() for settings in named})
        for settings in (*answers, *named):
            name, figure = settings["name"], Figure(figsize=(6, 3.5), dpi=_PREVIEW_DPI, layout="constrained")
            remarks = Remarks()
            try:
                caption = _draw(figure, dataset, model, settings, remarks)
                _lay_out(figure)
                outputs = [("png", _PREVIEW_DPI), *((ending, style["dpi"]) for ending in style["formats"])]
                saved = {output: _saved(figure, *output) for output in dict.fromkeys(outputs)}
            except Exception as error:
                if not (dataset["status"].values == status.PENDING).any():
                    traceback.print_exc()
                    failures[name] = str(error) if type(error) is ValueError else failure_reason(error)
                continue
            (previews / f"{name}.png").write_bytes(saved["png", _PREVIEW_DPI])
            for ending in style["formats"]:
                (folder / f"{name}.{ending}").write_bytes(saved[ending, style["dpi"]])
            width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
            drawn.append(
                {"name": name, "caption": settings.get("caption") or caption, "width": width}
                | {"notes": remarks.notes, "flags": remarks.flags()}
                | {"thumbnail": _thumbnail(saved["png", _PREVIEW_DPI])}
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


def _thumbnail(png: bytes) -> str:
    """A small PNG for the report's gallery, in Base64."""
    buffer = io.BytesIO()
    with Image.open(io.BytesIO(png)) as image:
        small = image.convert("RGB").reduce(max(1, round(image.width / _THUMBNAIL_PIXELS)))
    small = small.quantize(method=Image.Quantize.FASTOCTREE)
    # Averaging leaves the background a shade off white.
    small.putpalette([255 if level > 250 else level for level in small.getpalette() or ()])
    small.save(buffer, "png")
    return base64.b64encode(buffer.getvalue()).decode()


def _lay_out(figure: Figure) -> None:
    """Once for all formats; left to itself, Matplotlib lays out and draws twice for each."""
    tidy_ticks(figure)
    FigureCanvasAgg(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def _saved(figure: Figure, ending: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=ending, dpi=dpi, metadata=_METADATA[ending])
    return buffer.getvalue()
