"""Tracks in a config: fitted by a job, stored by animal, shown, and archived without their positions."""

import base64
import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import epiroam
from epiroam.planning.receipts import TracksReceipt, read_receipt
from epiroam.planning.tracks import current_typical, fits_folder
from epiroam.report.archive.write import write_archive
from epiroam.tracks.simulate import write_tracks
from tests.bench import EPIROAM, Bench, study
from tests.tracks.samples import tracks

HERD = tracks(animals=3, fixes=200, spacing=1).replace("simulated-2", "=<b>$x^$")
STYLE = {"formats": ["png"]}


def configured(bench, animals=2, studies=None, **options):
    write_tracks(HERD[: 200 * animals], bench.folder / "foxes.csv", 10.4, 50.4)
    return bench.write(top={"tracks": {"foxes": {"file": "foxes.csv"} | options}, "style": STYLE}, **studies or {})


def fitted(bench):
    return read_receipt(bench.results, "fit.foxes", TracksReceipt).fitted


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    bench = configured(Bench(tmp_path_factory.mktemp("tracks")))
    assert "Tracks foxes: to be read" in bench.call("plan", bench.config, "--results", bench.results)[1]
    assert "Tracks foxes: 2 of 2 animals new or changed, and 0 flagged." in bench.shell(
        *EPIROAM, "run", "--", "archive"
    )
    return bench


@pytest.fixture
def copy(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "copy")
    return Bench(tmp_path / "copy")


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr("epiroam.report.tracks.products.pictures", lambda analysis: ())


def test_a_run_writes_what_python_gives_and_is_then_done(copy):
    folder, direct = copy.results / "tracks/foxes", epiroam.fit_tracks(copy.folder / "foxes.csv", pairs=True)
    assert epiroam.open_study(folder).equals(direct)
    assert pd.read_csv(folder / "fits.csv").area.tolist() == pytest.approx(direct["area"].values.tolist())
    assert pd.read_csv(folder / "pairs.csv")["first"].tolist() == ["'=<b>$x^$"]
    assert not copy.plan().jobs
    assert current_typical(copy.load(), copy.results, "foxes").animals == 2
    plan, _ = json.JSONDecoder().raw_decode(copy.call("plan", copy.config, "--results", copy.results, "--json")[1])
    assert plan["tracks"] == {"foxes": {"is_done": True, "animals": 2, "failure": None}}
    page = (copy.results / "report.html").read_text()
    assert "=&lt;b&gt;" in page
    assert "=<b>" not in page
    for name in ("map", "variograms", "ranges", "pairs"):
        assert base64.b64encode((folder / f"figures/{name}.png").read_bytes()).decode() in page


def test_the_homes_are_a_landscape(finished):
    from epiroam.common.columns import read_numbers

    path, notices = finished.results / "tracks/foxes/homes.csv", []
    homes, _ = read_numbers(path, ["home_x", "home_y"], ["diffusion", "attraction"], notices, ignored=["animal"])
    fits = epiroam.open_study(path.parent)
    assert homes == {name: pytest.approx(fits[name].values.tolist()) for name in homes}
    assert (len(homes), notices) == (4, [])


def test_a_new_animal_alone_is_fitted_wherever_it_lives(copy, undrawn):
    before = copy.dataset("tracks/foxes")
    far = tracks(seed=5, fixes=900).assign(animal="far")
    write_tracks(pd.concat([far.assign(x=far.x + 5e5), HERD[:400]]), copy.folder / "foxes.csv", 10.4, 50.4)
    assert current_typical(copy.load(), copy.results, "foxes") is None
    copy.run()
    after = copy.dataset("tracks/foxes")
    assert (fitted(copy), after.attrs["crs"] == before.attrs["crs"]) == (["far"], False)
    assert after.equals(epiroam.fit_tracks(copy.folder / "foxes.csv", pairs=True))
    assert after["area"].sel(animal=before["animal"]).equals(before["area"])


def test_deleted_output_and_damaged_fits_come_back(copy, undrawn):
    table = (copy.results / "tracks/foxes/fits.csv").read_bytes()
    shutil.rmtree(copy.results / "tracks")
    assert (copy.run()["fit"], fitted(copy)) == (1, [])
    (stored,) = fits_folder(copy.results).iterdir()
    stored.write_text(stored.read_text().replace("1", "2"))
    assert f"{stored} is damaged" in copy.call("verify", copy.results)[1]
    (copy.results / "tracks/foxes/homes.csv").unlink()
    assert (copy.run()["fit"], len(fitted(copy))) == (1, 2)
    assert (copy.results / "tracks/foxes/fits.csv").read_bytes() == table


def test_a_style_keeps_the_fits_current_and_an_option_does_not(copy):
    copy.overrides = ["style.dpi=80"]
    assert current_typical(copy.load(), copy.results, "foxes")
    copy.overrides = ["tracks.foxes.estimator=ml"]
    assert current_typical(copy.load(), copy.results, "foxes") is None


def test_an_archive_holds_the_fits_and_no_place(finished):
    path, own = finished.results / "archive.zip", finished.dataset("tracks/foxes")
    archived = epiroam.open_study(path, "tracks/foxes")
    assert archived["area"].equals(own["area"])
    assert np.diff(archived["home_x"]) == pytest.approx(np.diff(own["home_x"]))
    assert abs(archived["home_x"].mean()) < 1e-6 < 1000 < abs(own["home_x"].mean())
    map_image = base64.b64encode((finished.results / "tracks/foxes/figures/map.png").read_bytes())
    section = json.loads((finished.results / "_work/tracks/foxes/section.json").read_text())
    secrets = [b"lon_0", map_image, section["figures"][0]["thumbnail"].encode(), str(finished.folder).encode()]
    secrets += [repr(own[name].values.tolist()[0]).encode() for name in ("home_x", "home_y_low")]
    with zipfile.ZipFile(path) as archive:
        assert "tracks/foxes/figures/variograms.png" in archive.namelist()
        for name in archive.namelist():
            assert not any(word in name for word in ("map.", "fixes.csv", "foxes.csv"))
            assert not any(secret in archive.read(name) for secret in secrets), name
    assert finished.call("verify", path)[0] == finished.call("verify", finished.results)[0] == 0


def test_an_archive_with_positions_fits_itself_again(copy, tmp_path, undrawn):
    configured(copy, archive_positions=True, location_error=5, to="2026-02-05").run()
    write_archive(copy.results, tmp_path / "a.zip")
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path / "unpacked")
    (again := Bench(tmp_path / "unpacked")).run()
    for name in ("area", "home_x"):
        assert again.dataset("tracks/foxes")[name].values == pytest.approx(copy.dataset("tracks/foxes")[name].values)
    configured(copy).run()
    assert not (copy.results / "tracks/foxes/fixes.csv").exists()


def test_a_file_that_cannot_be_read_stops_no_study_and_leaves_no_old_fit(copy):
    configured(copy, studies={"a": study(methods=["theory"])}, columns={"animal": "Fox"}).run()
    (failure,) = copy.receipt()["failures"]
    assert failure.startswith("tracks.foxes: ")
    assert "foxes.csv:1: the option columns names 'Fox'" in failure
    assert (copy.dataset()["status"] == "done").all()
    assert not (copy.results / "tracks/foxes/fits.csv").exists()
    assert "could not be read" in (copy.results / "report.html").read_text()


def test_a_peek_shows_finished_fits_and_makes_none(copy):
    look = ("peek", copy.config, "--results", copy.results, "--output", copy.folder / "look")
    assert copy.call(*look)[0] == 0
    assert (copy.folder / "look/tracks/foxes/fits.csv").exists()
    assert configured(copy, animals=3).call(*look)[0] == 0
    assert "not fitted yet" in (copy.folder / "look/report.html").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"file": "gone.csv"}, r"tracks\.foxes\.file: cannot read"),
        ({"timezone": "Mars"}, r"tracks\.foxes\.timezone: 'Mars' is no time zone"),
        ({"from": "1/2/2026"}, r"tracks\.foxes\.from: .* day or the month"),
        ({"columns": {"Fox": "animal"}}, r"tracks\.foxes\.columns: 'Fox' is no role"),
        ({"location_error": "big"}, r"tracks\.foxes\.location_error: 'big' is not a number"),
    ],
)
def test_a_wrong_entry_is_named_with_its_line(bench, options, message):
    with pytest.raises(ValueError, match=rf"config\.yaml:\d+: {message}"):
        configured(bench, **options).load()


def test_the_command_prints_and_writes_the_fits(bench, undrawn):
    path, output = configured(bench).folder / "foxes.csv", bench.folder / "fitted"
    status, text = bench.call("fit", path, "--output", output, "--estimator", "ml", "--to", "2026-02-01")
    assert (status, "outside the period" in text, "The typical animal ranges over" in text) == (0, True, True)
    assert epiroam.open_study(output).equals(epiroam.fit_tracks(path, estimator="ml", end="2026-02-01", pairs=True))
    assert "Each animal" in (output / "report.html").read_text()
    printed = json.loads(bench.call("fit", path, "--json", "--animals", "simulated-1")[1])
    assert (printed["animals"][0]["fixes"], printed["typical"]["range_variation"]) == (200, None)
    assert bench.call("fit", path, "--from", "soon") == (2, "--from: 'soon' is not a date; write it as 2026-12-31\n")
    (bench.folder / "homes.csv").write_text("mine")
    assert bench.call("fit", path, "--output", bench.folder)[0] == 2
    assert (bench.folder / "homes.csv").read_text() == "mine"
