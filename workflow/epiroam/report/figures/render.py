"""Draw and save a study's figures."""

import io
import traceback
from pathlib import Path
from typing import Any

import matplotlib
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from epiroam.modelling.runner import failure_reason
from epiroam.models import Model
from epiroam.report.figures.defaults import default_figures
from epiroam.report.figures.frames import selected
from epiroam.report.figures.lines import draw_lines
from epiroam.report.figures.maps import draw_map
from epiroam.report.figures.ticks import tidy_ticks

_PREVIEW_DPI = 150
_PIXELS_PER_INCH = 110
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
    """Save each figure in `folder`, and a PNG for the report in `previews`. Returns what was drawn, and what failed."""
    drawn, failures = [], {}
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"font.size": style["font_size"]})  # type: ignore[arg-type]
        for settings in default_figures(dataset) if wanted is None else wanted:
            name, figure = settings["name"], Figure(figsize=(6, 3.5), dpi=_PREVIEW_DPI, layout="constrained")
            try:
                caption = _draw(figure, dataset, model, settings)
                _lay_out(figure)
                outputs = [("png", _PREVIEW_DPI), *((ending, style["dpi"]) for ending in style["formats"])]
                saved = {output: _saved(figure, *output) for output in dict.fromkeys(outputs)}
            except Exception as error:
                traceback.print_exc()
                failures[name] = str(error) if type(error) is ValueError else failure_reason(error)
                continue
            (previews / f"{name}.png").write_bytes(saved["png", _PREVIEW_DPI])
            for ending in style["formats"]:
                (folder / f"{name}.{ending}").write_bytes(saved[ending, style["dpi"]])
            width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
            drawn.append({"name": name, "caption": settings.get("caption") or caption, "width": width})
    return drawn, failures


def _draw(figure: Figure, dataset: xr.Dataset, model: Model, settings: dict[str, Any]) -> str:
    part = selected(dataset, settings.get("select", {}), settings.get("methods"))
    if general := {"line": draw_lines, "map": draw_map}.get(settings["kind"]):
        chosen = [f"{name} = {values[0]}" for name, values in settings.get("select", {}).items() if len(values) == 1]
        return general(figure, part, settings) + (f" At {', '.join(chosen)}." if chosen else "")
    own = next(drawing for drawing in model.drawings if drawing.name == settings["kind"])
    own.draw(figure, part)
    return own.caption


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
