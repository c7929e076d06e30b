"""Tables of cases, as spreadsheets save them."""

import gzip

import pytest

from tests.bench import study

CLEAN = "label,rate,size\nprès,0.001,10\nloin,2.5,20\n"


def with_table(bench, content):
    (bench.folder / "cases.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return bench.write(a=study(parameters={"part": [1, 2]}, cases="cases.csv"))


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("0.001", '"0,001"').replace("2.5", '"2,5"'),
        CLEAN.replace("0.001,10", "1E-03,010"),
        CLEAN.replace("label,rate,size", " Label , RATE,Size "),
        "Field sites, spring\n\n" + CLEAN.replace("\nloin", "\n,,\n\nloin"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN + "loin,2.50,20\n",
        CLEAN + "Total,2.501,30\n",
        CLEAN + ",2.501,30\n",
        CLEAN + "Average,1.25,15\n",
        CLEAN + CLEAN,
        'label,rate,Remarks,size,year\nprès,0.001,"wet, cold",10,2024\nloin,2.5,,20\n',
        ",label,rate,size\n1,près,0.001,10\n2,loin,2.5,20\n",
        gzip.compress(CLEAN.encode()),
    ],
    ids=range(18),
)
def test_a_table_means_the_same_however_it_is_saved(bench, saved):
    grid = with_table(bench, saved).load().studies[0].grid
    assert (grid.cases, grid.labels) == ({"rate": [0.001, 2.5], "size": [10, 20]}, ["près", "loin"])
    assert grid.sizes == {"case": 2, "part": 2}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("rate,size\n0,5,10\n", "cases.csv:2: 3 cells stand under a header of 2; with decimal commas"),
        ("rate;size\n1.000;10\n", "cases.csv:2: rate: 1.000 could be a decimal or have a thousands separator"),
        ("rate,sise\n1,10\n", "cases.csv:1: column 'sise': unknown parameter of toy; did you mean size?"),
        ("size,rate (1/day)\n1,10\n", "unknown parameter of toy; did you mean rate?"),
        ("size,r\n1,10\n", "unknown parameter of toy; did you mean rate?"),
        ("rate,kinds\n1,fair\n", "did you mean kind?"),
        ("rate,size,notes\n0,5,10,\n", "4 cells stand under a header of 3; with decimal commas"),
        ("rate,size,\n0,5,10\n", "'10' stands in a column with no name"),
        ('rate\n2.5\n"1,200"\n', "1,200 could be a decimal"),
        ("rate,Rate\n1,1\n", "two columns for rate"),
        ("rate,size\n1,10\n-1,10\n", "cases.csv:3: rate: '-1' is out of range"),
        ("rate,size\n,10\n", "rate has no value here"),
        ("rate,size\n", "no cases"),
        ("rate,part\n1,1\n", "part is given twice"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_cause(bench, content, message):
    status, output = with_table(bench, content).call("plan")
    assert status == 2
    assert message in output


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (CLEAN.encode("cp1252"), "is not UTF-8"),
        (CLEAN.replace(",20", ","), "cases.csv:3: size is empty, so it takes its default"),
        (CLEAN + "Total,2.501,30\n", "cases.csv:4: the last row sums up the others, so it is left out"),
        ("rate,size\n1,10\n2,20\nTotal,30\n", "cases.csv:4: the last row sums up the others, so it is left out"),
        (CLEAN + "Total,7,3\n", "cases.csv:4: the row 'Total' is taken for a case"),
        ("rate,size\n1,10\n2,20\n3,30\n", "cases.csv:4: the last row, which is the sum of the others, is taken"),
        ("rate,notes on rate\n1,wet\n", "the column 'notes on rate' is no parameter of toy, so it is ignored"),
    ],
)
def test_a_guess_is_never_silent(bench, content, notice):
    status, output = with_table(bench, content).call("plan")
    assert status == 0
    assert notice in output


@pytest.mark.parametrize(
    "cells", [("1,200.5", "3,400"), ("1.200,5", "3.400"), ("1 200,5", "3 400"), ("1'200.5", "3'400")], ids=str
)
@pytest.mark.parametrize("delimiter", ",;")
def test_thousands_separators_with_one_meaning_are_read(bench, cells, delimiter):
    table = f"rate{delimiter}size\n" + "".join(f'"{cell}"{delimiter}4\n' for cell in cells)
    assert with_table(bench, table).load().studies[0].grid.cases["rate"] == [1200.5, 3400]
