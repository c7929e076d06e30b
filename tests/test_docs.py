"""The manual's examples run, its links lead somewhere, and what is generated is current."""

import inspect
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml

import epiroam.models
from epiroam.common import limits
from epiroam.config.load import load_project
from epiroam.tracks.simulate import write_tracks
from tests.bench import ROOT
from tests.tracks.samples import tracks

PAGES = sorted([ROOT / "README.md", ROOT / "config/README.md", ROOT / "results/README.md", *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r"^```(yaml|sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_command(bench, words):
    """`epiroam run` is carried out in this process; tests/cli has it with Snakemake."""
    if words[1] == "run":
        bench.config = bench.folder / next((word for word in words if word.endswith(".yaml")), "config.yaml")
        bench.overrides = [word for word in words if "=" in word]
        bench.results = bench.folder / (
            words[words.index("--results") + 1] if "--results" in words else bench.load().settings.results
        )
        bench.run()
        assert not bench.receipt()["failures"]
    else:
        status, output = bench.call(*words[1:])
        assert status == 0, output


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.stem)
def test_examples_run(bench, page):
    """YAML becomes config.yaml, and has been run by the time that an archive is made of it."""
    shutil.copytree(ROOT / "config", "config")
    if "export.csv" in page.read_text():
        write_tracks(tracks(fixes=100), Path("export.csv"))
    for language, text in BLOCK.findall(page.read_text()):
        if language == "yaml":
            assert bench.write(text).plan().total > 0 or bench.load().tracks
        elif language == "python" and text not in map(Path.read_text, ROOT.glob("config/examples/*/*.py")):
            exec(text, {"__name__": __name__})
        for words in (shlex.split(line, comments=True) for line in text.splitlines() if line.startswith("epiroam ")):
            if language == "sh":
                if words[1] == "archive":
                    bench.run()
                run_command(bench, words)


def test_the_example_of_designs_runs(bench):
    run_command(bench, ["epiroam", "run", str(ROOT / "config/examples/designs.yaml")])
    assert bench.dataset("sites")["label"].values.tolist() == ["meadow", "hedge", "forest"]


@pytest.mark.parametrize("config", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_load_and_fit_the_json_schema(config):
    project = load_project([config])
    assert project.studies or project.waiting
    jsonschema.validate(yaml.safe_load(config.read_text()), json.loads((ROOT / "config/schema.json").read_text()))


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), (page, link)


def test_generated_text_is_current():
    for path, text in runpy.run_path(str(ROOT / "scripts/generate_docs.py"))["generated_files"]().items():
        assert path.read_text() == text, f"{path}: run python scripts/generate_docs.py"


def test_the_stated_limits_are_the_real_ones():
    stated = re.findall(r"\| ([\d,]+) \|\n", (ROOT / "docs/sweeps.md").read_text())
    real = [value for name, value in vars(limits).items() if name.isupper()]
    assert sorted(int(number.replace(",", "")) for number in stated) == sorted(real)


# For built-in models alone.
PRIVATE_ARGUMENTS = {"claims", "exports", "curves", "positions", "optional", "default_with", "only_beside"}


@pytest.mark.parametrize("module", [epiroam, epiroam.models], ids=lambda module: module.__name__)
def test_the_python_reference_has_each_public_name_with_its_real_arguments(module):
    page = (ROOT / "docs/python.md").read_text()
    shared = set(
        re.findall(r"`(\w+)`", " ".join(row.split("|")[1] for row in page.split("also take")[1].splitlines()[4:]))
    )
    for name in set(module.__all__) - {"__version__"}:
        listed = re.search(rf"^\| `(?:epiroam\.)?{name}(?:\((.*?)\))?` \|", page, re.MULTILINE)[1]
        if listed:
            real = set(inspect.signature(getattr(module, name)).parameters) - PRIVATE_ARGUMENTS
            own = set(re.findall(r"(?:^|, )\**(\w+)", listed))
            assert own <= real <= own | (shared if "…" in listed else set()), name
