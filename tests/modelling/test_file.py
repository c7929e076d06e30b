"""Parameters that name a file."""

import json
import os
import time
from unittest import mock

import pytest

import epiroam
from epiroam.common.errors import BadInput
from epiroam.modelling import digests
from tests.modelling.projects import missing, own, write_files, write_model

BODY = "return {'y': point.x * (float(point.table.read_text()) if point.table else -1)}"
OPTIONAL = "table: File | None = parameter('table', default=None, added=True)"


def test_files_are_swept_keyed_by_content_and_named_without_their_folder(bench):
    write_model(bench.folder, BODY, fields=OPTIONAL, maps__a_txt="10", maps__b_txt="20")
    bench.write(a=own(x=1, table=["maps/a.txt", "./maps/a.txt", str(bench.folder / "maps/b.txt"), "none"])).run()
    dataset = bench.dataset()
    assert dataset.y.squeeze().to_series().to_dict() == {"b.txt": 20, "maps/a.txt": 10, "none": -1}
    assert str(bench.folder) not in json.dumps(dataset.attrs)

    (bench.folder / "maps/a.txt").rename(bench.folder / "c.txt")
    write_files(bench.folder, maps__b_txt="30")
    bench.write(a=own(x=1, table=["c.txt", "maps/b.txt", None]))
    assert missing(bench) == 1
    bench.run()
    assert bench.dataset().y.values.ravel().tolist() == [10, 30, -1]


def test_evaluate_takes_a_path_and_finds_a_default_beside_the_model(bench):
    model = write_model(bench.folder / "own", BODY, fields="table: File = parameter('t', default='a.txt')", a_txt="3")
    write_files(bench.folder, a_txt="5")
    assert epiroam.evaluate(model, "work", x=1).y == 3
    assert epiroam.evaluate(model, "work", x=1, table="a.txt").y == 5
    assert epiroam.evaluate(model, "work", x=1, table=bench.folder / "a.txt").table == "a.txt"


@pytest.mark.parametrize(("given", "cause"), [("lost.txt", "cannot read .*lost.txt"), (".", ".* is not a file")])
def test_a_bad_file_is_named_with_its_line(bench, given, cause):
    write_model(bench.folder, BODY, fields=OPTIONAL)
    with pytest.raises(BadInput, match=rf"config.yaml:\d+: studies.a.parameters.table: {cause}"):
        bench.write(a=own(table=given)).load()


def test_a_large_file_is_hashed_again_only_after_an_edit(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIROAM_CACHE", str(tmp_path / "cache"))
    path = tmp_path / "large"

    def as_a_new_process():
        time.sleep(0.05)
        with mock.patch.dict(digests._known, clear=True), mock.patch("hashlib.file_digest", wraps=real) as hashing:
            return digests.content_digest(str(path)), hashing.call_count

    real = digests.hashlib.file_digest
    path.write_bytes(bytes(2**21))
    first, before = as_a_new_process(), path.stat()
    assert (first[1], as_a_new_process()) == (1, (first[0], 0))
    path.write_bytes(b"1" * 2**21)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert as_a_new_process()[0] != first[0]
