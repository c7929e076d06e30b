"""What an edit to a user's project recomputes, and what jobs that are already planned see of it."""

import json
import shutil
import zipfile

import numpy as np
import pytest

from epiroam.cli.rules import job
from epiroam.common.errors import BadInput
from epiroam.modelling import copies
from epiroam.planning.rounds import Rounds
from epiroam.planning.site import Site
from epiroam.report.archive import write  # noqa: F401 (it must bind the real pages first)
from epiroam.store.provenance import read_provenance
from tests.modelling.projects import own, write_files, write_model
from tests.support import DATA

TOP = "import functools, os, subprocess\nfrom pathlib import Path"
TABLE = "table: File = parameter('table')"


@pytest.fixture(autouse=True)
def _no_pages(monkeypatch):
    """They are most of a small run's cost."""
    monkeypatch.setattr("epiroam.report.page.render_pages", lambda content, timings: {"report.html": b""})


def values(bench, name="a"):
    return bench.dataset(name).y.values.ravel().tolist()


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def run_after(bench, change):
    """A run in which `change` is made once the first jobs are queued."""
    rounds = Rounds(bench.load(), bench.results, lambda: Site(1))
    rounds.begin()
    change()
    while rounds.plan.jobs:
        for planned in rounds.plan.jobs:
            job.run_job(bench.results, planned.name, 1)
        rounds.advance()


def test_data_kept_in_memory_stales_every_point_and_the_old_work_returns_with_the_old_data(bench):
    top = f"{TOP}\nrate = functools.cache(lambda: float(Path('a' + '.t' + 'xt').read_text()))"
    write_model(bench.folder, "return {'y': point.x * rate()}", top, a_txt="2", other_txt="")
    bench.write(a=own()).run()
    write_files(bench.folder, other_txt="not read")
    assert not bench.plan().jobs
    write_files(bench.folder, a_txt="3")
    assert "a.txt has changed" in bench.call("plan")[1]
    bench.run()
    assert values(bench) == [3, 6]
    write_files(bench.folder, a_txt="2")
    assert "theory" not in bench.run()
    assert values(bench) == [2, 4]
    assert bench.call("clean", "config.yaml", "--yes")[0] == 0
    assert (len(bench.store_files()), bench.plan().missing) == (1, 0)


def test_one_model_in_two_folders_gives_each_its_own_data(bench):
    for name in "12":
        write_model(bench.folder / name, "return {'y': float(Path('a.txt').read_text())}", TOP, a_txt=name)
    bench.write(a=own(x=1) | {"model": "1/m.py"}, b=own(x=1) | {"model": "2/m.py"}).run()
    assert (values(bench), values(bench, "b")) == ([1], [2])
    (bench.folder / "1").rename(bench.folder / "moved")
    assert bench.write(a=own(x=1) | {"model": "moved/m.py"}).plan().missing == 0


def test_a_new_match_a_file_that_was_missing_and_a_declared_one_each_count(bench):
    body = "try: open('extra.txt').close()\nexcept OSError: pass\nreturn {'y': len(list(Path().glob('*.csv')))}"
    write_model(bench.folder, body, TOP, options="files=['unseen.bin']", a_csv="", unseen_bin="")
    bench.write(a=own(x=1)).run()
    for name in ("b.csv", "extra.txt", "unseen.bin"):
        assert bench.plan().missing == 0
        (path := bench.folder / name).write_text("1")
        assert bench.plan().missing == 1, name
        path.write_text("") if name == "unseen.bin" else path.unlink()


def test_a_file_that_only_the_summary_reads_redoes_the_dataset_alone(bench):
    model = write_model(bench.folder, "return {'y': [1] * len(streams)}", TOP, simulation=True, a_txt="2")
    edit(model, "cost=", "summarise=lambda *given: {'y': float(Path('a.txt').read_text())}, cost=")
    bench.write(a=own(x=1)).run()
    write_files(bench.folder, a_txt="3")
    assert "simulate" not in bench.run()
    assert values(bench) == [3]
    assert read_provenance(bench.results, "m", bench.store_files()[0].name.split(".")[0]).numpy == [np.__version__]
    assert bench.dataset().attrs["numpy_versions"] == np.__version__


def test_a_revision_covers_code_but_neither_data_nor_a_moved_default(bench):
    body = "import rates\nreturn {'y': rates.RATE * float(Path('a.txt').read_text())}"
    model = write_model(bench.folder, body, TOP, rates_py="RATE = 2", a_txt="1")
    bench.write(a=own(x=1)).run()
    revision = json.loads(bench.dataset().attrs["model_versions"])["code sha256"]
    edit(model, 'name="m",', f"name='m', revision='{revision}',")
    edit(model, '("x")', "('x')\n    k: float = parameter('k', default=1, added=True)")
    edit(model, "rates.RATE", "point.k * rates.RATE")
    write_files(bench.folder, rates_py="RATE = 1 + 1")
    bench.write(a=own(x=1, k=[1, 5]))
    assert bench.plan().missing == 1
    bench.run()
    assert values(bench) == [2, 10]
    for path, old, new, missing in (
        (model, revision, "2", 2),
        (bench.folder / "a.txt", "1", "7", 2),
        (model, "default=1", "default=5", 2),
    ):
        edit(path, old, new)
        assert bench.plan().missing == missing, new
        edit(path, *((f"revision='{new}'", f"revision='{old}'") if old == revision else (new, old)))


def test_two_variants_cannot_share_a_name_and_a_revision(bench):
    for name in "12":
        write_model(bench.folder / name, f"return {{'y': {name}}}", options="revision='1'")
    with pytest.raises(BadInput, match=r"studies\.b\.model: .*same name and revision as that of the study a"):
        bench.write(a=own() | {"model": "1/m.py"}, b=own() | {"model": "2/m.py"}).load()


def test_queued_jobs_see_frozen_copies(bench):
    body = (
        "import late\n"
        "said = subprocess.check_output('./program.sh')\n"
        "parts = early.DIGIT, late.DIGIT, Path('../up.txt').read_text(), point.table.read_text(), int(said)\n"
        "return {'y': int(''.join(map(str, parts)) + Path(f'site{point.x:g}.txt').read_text())}"
    )

    def put(digit, folder=bench.folder / "own"):
        write_files(folder, early_py=f"DIGIT = {digit}", late_py=f"DIGIT = {digit}", site1_txt=digit)
        write_files(folder, program_sh=f"#!/bin/sh\necho {digit}")
        write_files(bench.folder, up_txt=digit, table_txt=digit)
        (folder / "program.sh").chmod(0o755)

    put("1")
    write_model(bench.folder / "own", body, f"{TOP}\nimport early", TABLE, "files=['program.sh']")
    bench.write(a=own(x=1, table="table.txt") | {"model": "own/m.py"})
    run_after(bench, lambda: put("2"))
    assert values(bench) == [111111]
    bench.run()
    assert values(bench) == [222222]


def test_workers_do_not_overwrite_each_others_scratch_files(bench):
    body = (
        "Path('in.txt').write_text(str(point.x))\n"
        "os.system('sleep 0.1; cp in.txt work/out.txt; sleep 0.1')\n"
        "return {'y': float(Path('work/out.txt').read_text())}"
    )
    write_model(bench.folder, body, TOP, work__out_txt="0")
    bench.write(a=own(x=[1, 2, 3, 4])).run(threads=2)
    assert values(bench) == [1, 2, 3, 4]


def test_an_edit_to_a_file_too_large_to_copy_fails_its_points(bench, monkeypatch):
    monkeypatch.setattr(copies, "LARGEST_BYTES", 0)
    write_model(bench.folder, "return {'y': float(point.table.read_text())}", fields=TABLE, a_txt="1")
    bench.write(a=own(x=1, table="a.txt"))
    run_after(bench, lambda: write_files(bench.folder, a_txt="2"))
    assert "a.txt has changed since this job was planned" in bench.dataset().status.item()


def test_work_on_a_file_that_nobody_knew_to_freeze_is_done_again(bench):
    write_model(bench.folder, "return {'y': float(Path('a' + '.t' + 'xt').read_text())}", TOP, a_txt="1")
    rounds = Rounds(bench.write(a=own(x=1)).load(), bench.results, lambda: Site(1))
    rounds.begin()
    while rounds.plan.jobs:
        for planned in rounds.plan.jobs:
            job.run_job(bench.results, planned.name, 1)
        write_files(bench.folder, a_txt="2")
        rounds.advance()
    assert values(bench) == [2]


def test_the_archive_runs_by_itself_and_recomputes(bench):
    body = "return {'y': rates.RATE * float(Path('../data/a.txt').read_text()) * float(point.table.read_text())}"
    write_files(bench.folder, data__a_txt="3", data__private_txt="", b_txt="5")
    write_model(bench.folder / "own", body, f"{TOP}\nimport rates", TABLE, rates_py="RATE = 2")
    bench.write(a=own(x=1, table=str(bench.folder / "b.txt")) | {"model": "own/m.py"}).run()
    assert bench.call("archive", "-o", "a.zip")[0] == 0
    with zipfile.ZipFile("a.zip") as archive:
        assert not any(
            "private" in name or str(bench.folder).encode() in archive.read(name) for name in archive.namelist()
        )
        archive.extractall("copy")
    (bench.folder / "b.txt").unlink()
    assert "1 recomputed result matched" in bench.call("verify", "a.zip", "--recompute", "1", "--model", "own/m.py")[1]
    write_files(bench.folder, data__a_txt="4")
    assert "../data/a.txt" in bench.call("verify", "a.zip", "--recompute", "1", "--model", "own/m.py")[1]
    bench.config, bench.results = bench.folder / "copy/config.yaml", bench.folder / "again"
    bench.run()
    assert values(bench) == [30]


@pytest.fixture
def released(bench):
    shutil.copytree(DATA / "format-1", bench.folder, dirs_exist_ok=True)
    shutil.copytree("store", bench.results / "_store")
    bench.overrides = ["studies.chain=null"]
    return bench


def test_what_the_first_release_stored_outlives_later_comments(released):
    assert "simulate" not in released.run()
    edit(released.folder / "waterhole.py", "import numpy", "# A note.\nimport numpy")
    assert released.plan().missing == 0
    assert released.call("clean", "config.yaml", "--yes")[0] == 0
    assert released.plan().missing == 0


def test_a_comment_is_free_even_before_the_first_run_after_an_upgrade(released):
    model = released.folder / "waterhole.py"
    manifest = json.dumps({"studies": [{"model": {"source": model.read_bytes().decode("latin-1")}}]})
    (folder := released.results / "_work/manifests").mkdir(parents=True)
    (folder / "report.all.0.jsonl").write_text("{}\n" + manifest)
    edit(model, "import numpy", "# A note.\nimport numpy")
    assert released.plan().missing == 0
