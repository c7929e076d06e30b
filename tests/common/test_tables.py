"""The table reader's parts: numbers by column, dates, and compressed files."""

import bz2
import datetime
import gzip
import lzma
import math
import zipfile

import pytest

from epiroam.common.columns import read_numbers
from epiroam.common.dates import DayOrMonth, as_date
from epiroam.common.errors import BadInput
from epiroam.common.text import read_text
from tests.bench import study


def test_numbers_are_read_by_column(tmp_path):
    (path := tmp_path / "a.csv").write_text("animal;East;north;speed;notes\nA;1.200,5;2;;old\nB;-3;4,5;1\n")
    columns, lines = read_numbers(path, ["east", "north"], ["speed", "size"], notices := [], ignored=["animal"])
    assert math.isnan(columns["speed"].pop(0))
    assert (columns, lines) == ({"east": [1200.5, -3], "north": [2, 4.5], "speed": [1]}, [2, 3])
    assert len(notices) == 1
    with pytest.raises(BadInput, match=r"a\.csv:2: speed: the cell is empty"):
        read_numbers(path, ["speed"], [], [])


@pytest.mark.parametrize("text", ["2026/03/04", "4 Mar 2026", "March 4th, 2026", "2026.3.4", "04-MAR-26", "20260304"])
def test_a_date_is_read_as_people_write_it(bench, text):
    config = bench.write(a=study(parameters={"rate": 1}), top={"archive": {"date": text}})
    assert config.load().settings.archive.date == datetime.date(2026, 3, 4)


def test_a_date_that_could_be_two_days_is_refused():
    with pytest.raises(DayOrMonth):
        as_date("04/03/2026")
    assert as_date("04/03/2026", day_first=False) == datetime.date(2026, 4, 3)
    assert as_date("13/03/2026") == as_date("03/13/2026") == datetime.date(2026, 3, 13)


def zipped(path, data):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"README.txt": b"", "__MACOSX/._a.csv": b"", "a.csv": data}.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma, None])
def test_the_limit_is_on_the_unpacked_size(tmp_path, packer):
    path, data = tmp_path / "packed", b"0" * 100_000
    path.write_bytes(packer.compress(data)) if packer else zipped(path, data)
    assert read_text(path, len(data), []) == data.decode()
    with pytest.raises(BadInput, match="past the limit of 99,999 bytes when unpacked"):
        read_text(path, len(data) - 1, [])
    path.write_bytes(path.read_bytes()[:-12])
    with pytest.raises(BadInput, match=r"cut short|damaged"):
        read_text(path, len(data), [])


def test_one_stray_byte_does_not_spoil_the_rest_of_a_utf8_file(tmp_path):
    (path := tmp_path / "a.csv").write_bytes("Zoë,Süd\n".encode() + b"\x92")
    assert read_text(path, 100, notices := []) == "Zoë,Süd\n\ufffd"
    assert "a.csv:2: " in notices[0]
