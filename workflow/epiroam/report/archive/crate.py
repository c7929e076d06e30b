"""RO-Crate 1.1 metadata for an archive."""

import datetime
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from epiroam._version import __version__

CRATE = "ro-crate-metadata.json"

_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "js": "text/javascript",
    "json": "application/json",
    "md": "text/markdown",
    "pdf": "application/pdf",
    "png": "image/png",
    "py": "text/x-python",
    "svg": "image/svg+xml",
    "yaml": "application/yaml",
}


def lacks(about: dict[str, Any]) -> list[str]:
    """A note for the user on each thing that a deposit needs and the config's `archive` section does not give."""
    stand_ins = {
        "authors": "names no authors",
        "license": "reserves all rights; name a licence, such as CC-BY-4.0",
        "date": "is dated today, and its bytes change with the day",
    }
    return [
        f"Note: the config gives no archive.{key}, so the archive {effect}."
        for key, effect in stand_ins.items()
        if not about.get(key)
    ]


def crate(about: dict[str, Any], files: Iterable[str], datasets: Iterable[str]) -> dict[str, Any]:
    """`about` is the config's `archive` section. A crate must have a licence and a date, even if that gives none."""
    parts = [
        {"@id": f"{name}/", "@type": "Dataset", "name": name, "encodingFormat": "application/x-zarr"}
        for name in datasets
    ]
    for name in sorted(files):
        media_type = _MEDIA_TYPES.get(name.rpartition(".")[2], "text/plain")
        parts.append({"@id": quote(name), "@type": "File", "name": name, "encodingFormat": media_type})
    software = {"@id": "#epiroam", "@type": "SoftwareApplication", "name": "epiroam", "version": __version__}
    action = {"@id": "#run", "@type": "CreateAction", "instrument": {"@id": "#epiroam"}, "result": {"@id": "./"}}
    root: dict[str, Any] = {
        "@id": "./",
        "@type": "Dataset",
        "name": about["title"],
        "description": about["description"]
        or "Datasets, tables and figures of infection spread between moving animals.",
        "datePublished": about.get("date") or datetime.datetime.now(datetime.UTC).date().isoformat(),
        "hasPart": [{"@id": part["@id"]} for part in parts],
        "mentions": {"@id": "#run"},
    }
    context: dict[str, dict[str, Any]] = {}
    for number, author in enumerate(about["authors"], 1):
        orcid = author.get("orcid", "").removeprefix("https://orcid.org/")
        person: dict[str, Any] = {
            "@id": f"https://orcid.org/{orcid}" if orcid else f"#author-{number}",
            "@type": "Person",
            "name": author["name"],
        }
        context[person["@id"]] = person
        root.setdefault("author", []).append({"@id": person["@id"]})
        if institution := author.get("affiliation"):
            person["affiliation"] = {"@id": (place := f"#organization-{quote(institution, safe='')}")}
            context[place] = {"@id": place, "@type": "Organization", "name": institution}
    if licence := about.get("license"):
        address = (
            licence
            if licence.startswith(("https://", "http://"))
            else f"https://spdx.org/licenses/{quote(licence, safe='')}"
        )
        terms = {"name": licence, "description": f"The terms are at {address}"}
    else:
        address, terms = (
            "#licence",
            {"name": "All rights reserved", "description": "The authors have named no licence."},
        )
    root["license"] = {"@id": address}
    context[address] = {"@id": address, "@type": "CreativeWork", **terms}
    descriptor = {
        "@id": CRATE,
        "@type": "CreativeWork",
        "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"},
        "about": {"@id": "./"},
    }
    return {
        "@context": "https://w3id.org/ro/crate/1.1/context",
        "@graph": [descriptor, root, *parts, *context.values(), software, action],
    }
