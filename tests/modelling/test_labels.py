import pytest

from epiroam.datasets.collector import describe
from epiroam.modelling import drawing, labels
from epiroam.modelling.flags import FLAGGED, SPARED, reason_for
from epiroam.modelling.registry import built_in_names, load_named
from epiroam.report.page import typeset
from tests.bench import ROOT


@pytest.mark.parametrize(
    ("symbol", "unit", "html"),
    [
        ("t", "time", "size t"),
        ("D", "length²/time", "size D"),
        ("", "1/length^2", "size"),
        ("D", "length²/day", "size D (length²/day)"),
        ("R_0", "1/τ_H", "size R<sub>0</sub> (1/τ<sub>H</sub>)"),
        ("x_{max}", "km^-2", "size x<sub>max</sub> (km<sup>−2</sup>)"),
        ("", "per_day", "size (per_day)"),
        ("x_{<b>}", "<i>", "size x_{&lt;b&gt;} (&lt;i&gt;)"),
    ],
)
def test_symbols_are_set_and_a_unit_that_says_nothing_is_left_out(symbol, unit, html):
    assert typeset(labels.quantity("n", {"long_name": "size", "symbol": symbol, "units": unit})) == html


def test_a_studys_units_reach_into_powers():
    units = {"length": "m", "time": "day"}
    assert [describe("", "", unit, units)["units"] for unit in ("length²/time", "times")] == ["m²/day", "times"]


def test_prose_keeps_its_names_and_matplotlib_gets_no_mathematics_from_it():
    assert typeset("n_sites in τ_H") == "n_sites in τ<sub>H</sub>"
    assert drawing.typeset("$5 R_{0} τ_H") == r"\$5 R₀ τ$_{\mathregular{H}}$"


@pytest.mark.parametrize(
    ("value", "text"),
    [(-37.94, "−37.94"), (21274.8, "21275"), (1e-7, "10^{−7}"), (2.1e9, "2.1×10^{9}"), (float("inf"), "∞")],
)
def test_numbers(value, text):
    assert labels.value_text(value) == text


def test_a_narrow_flag_spares_an_observable_only_of_itself():
    attrs = {SPARED: '["no rate; the rest hold"]'}
    texts = ["no rate; the rest hold", "rough; no rate; the rest hold; late", "no rate; the rest hold not"]
    assert [reason_for(FLAGGED + text, attrs) for text in texts] == ["", "rough; late", texts[2]]


@pytest.mark.parametrize("name", built_in_names())
def test_each_narrow_flag_is_one_that_its_model_raises(name):
    folder = ROOT / "workflow/epiroam/models" / name
    copied = [flag for flag in load_named(name).model.narrow_flags if flag in (folder / "__init__.py").read_text()]
    source = "".join(path.read_text() for path in folder.glob("[!_]*.py"))
    assert [flag for flag in copied if f'"{flag}"' not in source] == []
