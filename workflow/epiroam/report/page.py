"""The pages at the top of a results folder. `report.html` needs nothing but itself."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from epiroam._version import __version__
from epiroam.common.wording import counted, duration
from epiroam.modelling import labels
from epiroam.report import agreement
from epiroam.report.digest import with_error
from epiroam.report.explorer.page import EXPLORER, explorer_parts

REPORT = "report.html"

# Up to so many studies, each has its sentence among the answers and all its figures in the gallery.
_FEW_STUDIES = 4


def typeset(label: object) -> Markup:
    """HTML with the label's subscripts and powers set, and all else as text."""
    return Markup().join(
        Markup(f"<{place}>{{}}</{place}>").format(text) if place else text for text, place in labels.runs(str(label))
    )


def render(template: str, **content: Any) -> str:
    """HTML templates escape every value."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=lambda name: ".html" in (name or ""),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"typeset": typeset, "readable": labels.readable, "capitalised": labels.capitalised}
    helpers = {"counted": counted, "duration": duration, "with_error": with_error, "limits": agreement}
    return environment.get_template(template).render(version=__version__, **helpers, **content)


def render_pages(content: dict[str, Any], timings: bool) -> dict[str, bytes]:
    """By file name. Without `timings` they depend on the results alone, as an archive needs."""
    studies = content["studies"]
    models, few = _by_model(studies), len(studies) <= _FEW_STUDIES
    answers = []
    for study in studies:
        fallback = [study["synopsis"]] if few and study["synopsis"] else []
        answers.append((f"study-{study['name']}", study["name"], study.get("answers") or fallback))
    answers += [(f"tracks-{one['name']}", one["name"], one.get("answers")) for one in content.get("tracks", ())]
    opening = [{"anchor": anchor, "name": name, "sentences": said} for anchor, name, said in answers if said]
    pages = {
        REPORT: render("report.html.jinja", timings=timings, models=models, few=few, opening=opening, **content),
    }
    if studies:
        pages[EXPLORER] = render("explorer.html.jinja", title=content["title"], models=models, **explorer_parts())
    return {name: text.encode() for name, text in pages.items()}


def _by_model(studies: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """In the order in which the config first names each model."""
    groups: dict[tuple[str, ...], dict[str, Any]] = {}
    for study in studies:
        about = {"name": study["model"], "description": study["model_description"], "reference": study["reference"]}
        fresh = about | {"anchor": f"model-{len(groups) + 1}", "studies": []}
        groups.setdefault(tuple(about.values()), fresh)["studies"].append(study)
    return list(groups.values())
