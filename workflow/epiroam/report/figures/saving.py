"""How every figure is styled and saved."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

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


@contextmanager
def styled(style: dict[str, Any]) -> Iterator[None]:
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"font.size": style["font_size"]})  # type: ignore[arg-type]
        yield


def new_figure() -> Figure:
    return Figure(figsize=(6, 3.5), dpi=_PREVIEW_DPI, layout="constrained")


def rendered(figure: Figure, style: dict[str, Any]) -> tuple[bytes, dict[str, bytes]]:
    """A PNG for the report, and the figure in each of the style's formats."""
    _lay_out(figure)
    outputs = [("png", _PREVIEW_DPI), *((ending, style["dpi"]) for ending in style["formats"])]
    saved = {output: _saved(figure, *output) for output in dict.fromkeys(outputs)}
    return saved["png", _PREVIEW_DPI], {ending: saved[ending, style["dpi"]] for ending in style["formats"]}


def write_figure(files: dict[str, bytes], folder: Path, name: str) -> None:
    for ending, content in files.items():
        (folder / f"{name}.{ending}").write_bytes(content)


def for_page(figure: Figure, preview: bytes) -> dict[str, Any]:
    return {"width": round(figure.get_figwidth() * _PIXELS_PER_INCH), "thumbnail": _thumbnail(preview)}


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
    with _fonts_without_layout() if ending == "pdf" else nullcontext():
        figure.savefig(buffer, format=ending, dpi=dpi, metadata=_METADATA[ending])
    return buffer.getvalue()


@contextmanager
def _fonts_without_layout() -> Iterator[None]:
    """A PDF places each glyph itself, yet cutting a font's layout tables down takes half of the time to save one.

    Matplotlib has no option to drop them, so they are added to what fontTools drops by default.
    """
    dropped = getattr(import_module("fontTools.subset").Options, "_drop_tables_default", [])
    count = len(dropped)
    dropped += ["GDEF", "GPOS", "GSUB", "MATH", "kern"]
    try:
        yield
    finally:
        del dropped[count:]
