"""The scripts of `explorer.html`: Plotly's, from its Python package, and ours."""

import base64
import hashlib
from importlib import metadata
from pathlib import Path
from typing import Any

from markupsafe import Markup

from epiroam.common.errors import Failure

EXPLORER = "explorer.html"

_OURS = ("text.js", "study.js", "view.js", "plot.js", "controls.js", "main.js")


def explorer_parts() -> dict[str, Any]:
    """`hashes` names the `scripts` for the page's security policy, which lets no other inline script run."""
    try:
        plotly = metadata.distribution("plotly")
        library = Path(str(plotly.locate_file("plotly/package_data/plotly.min.js"))).read_text(encoding="utf-8")
    except (metadata.PackageNotFoundError, OSError):
        raise Failure("the explorer needs the package plotly; install it, and run again") from None
    ours = "\n".join((Path(__file__).parent / name).read_text(encoding="utf-8") for name in _OURS)
    scripts = [library, f'"use strict";\n{ours}']
    return {
        "scripts": [Markup(script) for script in scripts],
        "hashes": [base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts],
        "licence": plotly.read_text("licenses/LICENSE.txt") or plotly.read_text("LICENSE.txt") or "",
    }
