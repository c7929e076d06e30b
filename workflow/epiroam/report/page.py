"""`report.html`: one page that needs nothing but itself."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from epiroam._version import __version__
from epiroam.common.wording import counted, duration
from epiroam.report import agreement
from epiroam.report.digest import with_error

REPORT = "report.html"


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
    helpers = {"counted": counted, "duration": duration, "with_error": with_error, "limits": agreement}
    return environment.get_template(template).render(version=__version__, **helpers, **content)


def render_pages(content: dict[str, Any], timings: bool) -> dict[str, bytes]:
    """The pages at the top of a results folder, by file name.

    Without `timings` they depend on the results alone, as an archive needs.
    """
    return {REPORT: render("report.html.jinja", timings=timings, **content).encode()}
