import datetime
import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import xarray as xr

import epiroam
from epiroam.datasets.contents import Contents
from epiroam.datasets.zarr_writer import write_dataset
from tests.bench import Bench, study

ABOUT = {
    "archive": {"title": "Waits", "authors": ["First Author"], "license": "CC-BY-4.0", "date": "2026-12-31"},
    "style": {"formats": ["pdf", "svg"]},
}
ENTRY = study(times=[1, 2], figures=[{"y": "mean_time"}], parameters={"rate": [1, 2], "part": [1, 9]})


def archived(bench):
    bench.run()
    assert bench.call("archive", "--results", bench.results, bench.config, "--output", bench.folder / "a.zip")[0] == 0
    return bench.folder / "a.zip"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("archive")).write(a=ENTRY, top=ABOUT)
    return bench, archived(bench)


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(members, reseal=False):
    import hashlib

    if reseal:
        sums = (
            f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in members.items() if name != "SHA256SUMS"
        )
        members = members | {"SHA256SUMS": "".join(sums)}
    with zipfile.ZipFile("changed.zip", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return "changed.zip"


def test_the_same_results_give_the_same_bytes(bench, made):
    bench.write(a=ENTRY | {"replicates": 7}).run()
    assert archived(bench.write(a=ENTRY, top=ABOUT)).read_bytes() == made[1].read_bytes()


def test_unzipped_it_opens_without_epiroam_and_its_config_gives_the_same_study(bench, made):
    with zipfile.ZipFile(made[1]) as archive:
        archive.extractall("out")
    code = "import sys, xarray; print(xarray.open_zarr('out/a/data.zarr')['mean_time'].count().item())"
    assert subprocess.check_output([sys.executable, "-W", "error", "-c", code]) == b"8\n"
    again = Bench(bench.folder / "out")
    again.run()
    xr.testing.assert_identical(again.dataset(), epiroam.open_study(made[1], study="a"))


def test_the_crate_has_the_authors_licence_and_every_file(made):
    members = members_of(made[1])
    graph = {entry["@id"]: entry for entry in json.loads(members["ro-crate-metadata.json"])["@graph"]}
    assert graph[graph["./"]["author"][0]["@id"]]["name"] == "First Author"
    assert graph["./"]["license"]["@id"].endswith("CC-BY-4.0")
    parts = tuple(part["@id"] for part in graph["./"]["hasPart"])
    assert [name for name in members if not name.startswith(parts)] == ["ro-crate-metadata.json"]
    assert b"`mean_time_stderr`" in members["README.md"]


def test_a_crate_has_a_licence_and_a_date_even_if_the_config_gives_none(bench):
    bench.write(a=study()).run()
    before = datetime.datetime.now(datetime.UTC).date()
    status, output = bench.call("archive", "--output", "a.zip")
    assert (status, "license" in output, "date" in output) == (0, True, True)
    members = members_of("a.zip")
    graph = {entry["@id"]: entry for entry in json.loads(members["ro-crate-metadata.json"])["@graph"]}
    assert 0 <= (datetime.date.fromisoformat(graph["./"]["datePublished"]) - before).days <= 1
    assert graph[graph["./"]["license"]["@id"]]["name"] == "All rights reserved"
    assert b"all rights are reserved" in members["README.md"]


def test_verify_finds_any_missing_altered_or_added_file(bench, made):
    members = members_of(made[1])
    assert bench.call("verify", repacked(members))[0] == 0
    for name in members:
        for changed in ({key: members[key] for key in members if key != name}, members | {name: members[name] + b"x"}):
            assert bench.call("verify", repacked(changed))[0] == 1, name
    status, output = bench.call("verify", repacked(members | {"../outside": b""}))
    assert (status, output.splitlines()[0]) == (1, "not in SHA256SUMS: ../outside")
    assert not (bench.folder.parent / "outside").exists()


def test_recomputing_runs_only_a_model_that_the_user_names(bench, made):
    status, output = bench.call("verify", made[1], "--recompute", "8")
    assert status == 1
    assert "pass it with --model" in output
    assert not bench.calls()
    status, output = bench.call("verify", made[1], "--recompute", "8", "--model", "toy.py")
    assert status == 0
    assert "8 recomputed results matched" in output


def test_recomputing_finds_a_wrong_number_under_right_checksums(bench, made):
    data = made[0].dataset()
    write_dataset(Contents.of(data.assign(mean_time=data["mean_time"] * 1.001)), bench.folder / "z")
    files = (file for file in (bench.folder / "z").rglob("*") if file.is_file())
    forged = {f"a/data.zarr/{file.relative_to(bench.folder / 'z')}": file.read_bytes() for file in files}
    path = repacked(members_of(made[1]) | forged, reseal=True)
    assert bench.call("verify", path)[0] == 0
    status, output = bench.call("verify", path, "--recompute", "1", "--model", "toy.py")
    assert status == 1
    assert "mean_time differs" in output


def test_a_codec_that_could_run_code_is_refused(bench, made):
    members = members_of(made[1])
    members["a/data.zarr/.zmetadata"] = members["a/data.zarr/.zmetadata"].replace(b"vlen-utf8", b"pickle")
    with pytest.raises(ValueError, match="codec 'pickle'"):
        epiroam.open_study(repacked(members))


def test_what_is_no_archive_is_named(bench):
    np.savez("other.npz", x=1)
    assert bench.call("verify", "other.npz") == (2, "other.npz is not an epiroam archive: it has no epiroam.json\n")
    assert bench.call("verify", "toy.py")[0] == 2


def test_results_that_are_not_all_there_are_not_archived(bench):
    status, output = bench.write(a=study()).call("archive", "--output", "a.zip")
    assert status == 2
    assert "use `epiroam run` first" in output
