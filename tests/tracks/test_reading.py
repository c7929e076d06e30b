"""Simulated fixes, written in the layouts of Movebank, of collar makers and of people."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Transformer

import epiroam
from epiroam.common import limits
from epiroam.tracks.simulate import write_tracks
from tests.tracks.samples import tracks

_MOVES = tracks(animals=2, fixes=30, days=20)
NAME, TIME = _MOVES.animal, _MOVES.time.dt.floor("min")
LON, LAT = (31.5 + _MOVES.x / 1e5).round(6), (-24.5 + _MOVES.y / 1e5).round(6)
EAST, NORTH = Transformer.from_crs(4326, 32736, always_xy=True).transform(LON, LAT)
LOCAL = TIME + pd.Timedelta(hours=2)
SERIAL = (TIME - pd.Timestamp("1899-12-30", tz="UTC")) / pd.Timedelta(days=1)
PLACE = {"lon": LON, "lat": LAT}


def at(form="%Y-%m-%d %H:%M:%S", times=TIME):
    return times.dt.strftime(form)


@pytest.fixture
def read(tmp_path):
    def written_and_read(columns, /, title="", saving=None, **options):
        (tmp_path / "fox.csv").write_text(title + pd.DataFrame(columns).to_csv(index=False, **saving or {}))
        return epiroam.read_tracks(tmp_path / "fox.csv", **options)

    return written_and_read


def assert_read(fixes):
    assert fixes.animal.tolist() == NAME.tolist()
    assert fixes.time.tolist() == TIME.tolist()
    assert np.abs(fixes[["longitude", "latitude"]].values - np.column_stack([LON, LAT])).max() < 1e-7


def movebank(mark="-"):
    columns = {"event-id": range(len(NAME)), "timestamp": at("%Y-%m-%d %H:%M:%S.000"), "location-long": LON}
    columns |= {"location-lat": LAT, "tag-local-identifier": np.arange(len(NAME)) // 7}
    columns |= {"individual-local-identifier": NAME, "utm-easting": 1, "utm-northing": 2, "utm-zone": "36S"}
    return {
        key.replace("-", mark): value for key, value in (columns | {"study-local-timestamp": at(times=LOCAL)}).items()
    }


def sexagesimal(values, letters):
    seconds = (values.abs() * 3600).round(4)
    return [
        f"{s // 3600:.0f}°{s // 60 % 60:.0f}'{s % 60:.4f}\"{letters[v < 0]}"
        for s, v in zip(seconds, values, strict=True)
    ]


LAYOUTS = {
    **{f"movebank{mark}": movebank(mark) for mark in "-._ "},
    "lotek": {"Device Name": NAME, "Device ID": 4, "Date & Time [Local]": SERIAL + 1 / 12, "Date & Time [GMT]": SERIAL}
    | {"Latitude": LAT, "Longitude": LON},
    "vectronic": {"No": 0, "CollarID": NAME, "AnimalID": "N/A", "LMT_Date": at("%m/%d/%Y", LOCAL)}
    | {"LMT_Time": at("%H:%M:%S", LOCAL), "UTC_Date": at("%m/%d/%Y"), "UTC_Time": at("%I:%M:%S %p")}
    | {"SCTS_Date": "1/1/2026", "SCTS_Time": "0:00:00", "Latitude [°]": LAT, "Longitude [°]": LON},
    "dotted": {"Name": NAME, "Date": at("%d.%m.%Y"), "Time": at("%H:%M"), **PLACE},
    "offsets": {
        "id": NAME,
        "time": np.where(TIME.dt.day % 2, at("%Y-%m-%dT%H:%M:%S+02:00", LOCAL), at("%Y-%m-%dT%H:%MZ")),
    }
    | PLACE,
    "offset in the heading": {"id": NAME, "Date Time (UTC+2)": at(times=LOCAL), **PLACE},
    "named month": {"id": NAME, "datetime": at("%d %b %Y %H:%M"), **PLACE},
    "epoch": {"id": NAME, "timestamp": TIME.map(lambda time: int(time.timestamp())), **PLACE},
    "day number and fraction": {"id": NAME, "date": SERIAL // 1, "time": SERIAL % 1, **PLACE},
    "digits": {"id": NAME, "date": at("%Y%m%d"), "time": at("%H%M").astype(int), **PLACE},
    "calendar": {"id": NAME, **{part: getattr(TIME.dt, part) for part in ("year", "month", "day", "hour", "minute")}}
    | PLACE,
    "sexagesimal": {"id": NAME, "time": at(), "lon": sexagesimal(LON, "EW"), "lat": sexagesimal(LAT, "NS")},
    "hemisphere": {"id": NAME, "time": at(), "Easting": EAST, "Northing": NORTH, "Zone": "36S"},
    "band": {"id": NAME, "time": at(), "Easting": EAST, "Northing": NORTH, "Zone": "36J"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_usual_files_need_no_option(read, layout):
    assert_read(read(pd.DataFrame(LAYOUTS[layout]).sample(frac=1, random_state=0)))


def test_a_spreadsheets_export_with_a_title_and_decimal_commas(read):
    assert_read(read(LAYOUTS["dotted"], "Foxes of 2026\n\n", {"sep": ";", "decimal": ","}))


def test_a_preamble_names_the_collar_and_gps_is_taken_over_iridium(read):
    columns = {"Acquisition Time": at("%Y.%m.%d %H:%M:%S", LOCAL), "Iridium Latitude": 1, "Iridium Longitude": 2}
    columns |= {"GPS Fix Time": at("%Y.%m.%d %H:%M:%S"), "GPS Latitude": LAT, "GPS Longitude": LON}
    fixes = read(pd.DataFrame(columns | {"GPS Horizontal Error": 6.5})[:30], "Data Report\nCTN,700001A\n,,\n")
    assert (set(fixes.animal), set(fixes.error)) == ({"700001A"}, {6.5})
    assert (fixes.time.tolist(), fixes.latitude.tolist()) == (TIME[:30].tolist(), LAT[:30].tolist())


def test_what_is_dropped_is_counted_by_reason(read):
    good = pd.DataFrame(movebank()).assign(visible="true", **{"manually-marked-outlier": ""})
    other = good.assign(timestamp=at(times=TIME + pd.Timedelta(seconds=9)))
    faults = {
        "repeated": good[:2],
        "at the same time in another place": good[:1].assign(**{"location-long": 32.0}),
        "without a position": pd.concat(
            [other[:2].assign(**{"location-lat": "NA"}), other[:1].assign(**{"location-lat": 0, "location-long": 0})]
        ),
        "without a time": other[:4].assign(timestamp=""),
        "without an animal": other[:5].assign(**{"individual-local-identifier": ""}),
        "marked as not visible": other[:6].assign(visible="FALSE"),
        "marked as outliers": other[:7].assign(visible="false", **{"manually-marked-outlier": "true"}),
        "not on the globe": other[:1].assign(**{"location-lat": 99}),
    }
    fixes = read(pd.concat([*faults.values(), good]))
    assert_read(fixes)
    assert fixes.attrs["dropped"] == {reason: len(rows) for reason, rows in faults.items()}


def test_a_row_that_a_download_cut_short_is_dropped(tmp_path):
    (path := tmp_path / "a.csv").write_text("id,time,lon,lat,note\nA,2026-01-01 00:00,9,50.5,\nA,2026-01-02 00:00,9,5")
    assert epiroam.read_tracks(path).attrs["dropped"] == {"cut short": 1}


def test_an_impossible_speed_is_pointed_out_and_dropped_only_on_request(read):
    columns = {"id": "A", "time": at(times=TIME[0] + pd.to_timedelta(pd.Series(range(60)), unit="h")), "lon": LON}
    fixes = read(columns := columns | {"lat": LAT + (LAT.index == 20)})
    assert np.flatnonzero(fixes.suspect).tolist() == [20]
    assert f"A at {columns['time'][20]}" in fixes.attrs["notes"][-1]
    assert read(columns, max_speed=5).attrs["dropped"] == {"faster than max_speed": 1}


NORTHERN = {"id": NAME, "time": at(), "Easting": EAST, "Northing": NORTH - 3.3e6, "Zone": "36S"}


@pytest.mark.parametrize(
    ("columns", "option", "value"),
    [
        ({"id": NAME, "local time": at(times=LOCAL), **PLACE}, "timezone", "Africa/Johannesburg"),
        ({"id": NAME, "time": at(), "x": LON, "y": LAT}, "crs", 4326),
        (LAYOUTS["band"] | {"Zone": 36}, "crs", "EPSG:32736"),
        ({"Fox": NAME, "time": at(), **PLACE}, "columns", {"animal": "fox"}),
        ({"id": NAME, "Recorded": at(), **PLACE}, "columns", {"time": "Recorded"}),
        ({"id": NAME, "time": at(), "Longitude": 0, **PLACE}, "columns", {"longitude": "lon"}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, columns, option, value):
    with pytest.raises(ValueError, match=rf"fox\.csv:\d+: .*option {option}"):
        read(columns)
    assert_read(read(columns, **{option: value}))


def test_day_or_month_is_asked_for(read):
    early = pd.DataFrame(LAYOUTS["dotted"])[TIME.dt.day <= 12]
    with pytest.raises(ValueError, match=r"fox\.csv:\d+: Date: .*option day_first"):
        read(early)
    assert set(read(early, day_first=True).time.dt.month) == set(read(early, day_first=False).time.dt.day) == {1}


def test_s_is_asked_about_where_it_could_be_a_northern_band(read):
    with pytest.raises(ValueError, match="hemisphere or the northern band S; say with the option crs"):
        read(NORTHERN)
    assert read(NORTHERN, crs=32636).latitude.min() > 32 > 0 > read(NORTHERN, crs=32736).latitude.max()


def test_an_hour_that_the_clocks_repeat_is_not_guessed(read):
    times = ["2026-10-25 01:30", "2026-10-25 02:30", "2026-10-25 03:30"]
    fixes = read({"id": "A", "time": times, "lon": 9, "lat": 50}, timezone="Europe/Berlin")
    assert at("%H:%M", fixes.time).tolist() == ["23:30", "02:30"]
    assert sum(fixes.attrs["dropped"].values()) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lat": LAT.astype(str).where(LAT.index != 3, "north")}, r"csv:5: lat: 'north' is not a number"),
        ({"time": at().where(LAT.index != 3, "2026-02-30 10:00:00")}, "csv:5: time: .* no day 30"),
        ({"time": at().where(LAT.index != 3, "2026-02-03 25:00:00")}, "csv:5: time: .* not a time of day"),
        ({"time": at("%Y-%m-%d %H:%M CET")}, "csv:2: time: 'CET' .* option timezone"),
        ({"time": range(len(LAT))}, "csv:2: time: '0' is no date"),
        ({"lon": EAST, "lat": NORTH}, "not on the globe"),
        ({"time": at("%Y-%m-%d"), "id": "A"}, "second place at the same time"),
        ({"lat": ""}, "no fix is left: 60 without a position"),
    ],
)
def test_a_fault_is_named_with_its_place(read, change, message):
    with pytest.raises(ValueError, match=message):
        read({"id": NAME, "time": at(), **PLACE} | change)


def test_animals_and_a_period_are_selected(read):
    fixes = read(movebank(), animals="simulated-2", start="3 Jan 2026", end="2026-01-10")
    assert fixes.time.tolist() == TIME[(NAME == "simulated-2") & TIME.dt.day.between(3, 10)].tolist()
    with pytest.raises(ValueError, match="did you mean 'simulated-2'"):
        read(movebank(), animals=["Simulated 2"])


@pytest.mark.parametrize(("longitude", "latitude"), [(10, 50), (180, -17), (0, 89.99)])
def test_metres_are_true_anywhere(tmp_path, longitude, latitude):
    write_tracks(moves := tracks(), path := tmp_path / "a.csv", longitude, latitude)
    fixes = epiroam.read_tracks(path)
    ends = fixes[["longitude", "latitude"]].values
    true = Geod(ellps="WGS84").inv(*ends[:-1].T, *ends[1:].T)[2]
    assert np.hypot(np.diff(fixes.x), np.diff(fixes.y)) == pytest.approx(true, rel=1e-4)
    fits = epiroam.fit_tracks(path)
    assert fits["area"].item() == pytest.approx(epiroam.fit_tracks(moves)["area"].item(), rel=1e-3)
    assert fits.identical(epiroam.fit_tracks(fixes))
    plane = epiroam.fit_tracks(fixes[["time", "x", "y"]])
    for name, error in (("home_x", 1), ("home_y", 1), ("orientation", 0.1)):
        assert fits[name].item() == pytest.approx(plane[name].item(), abs=error)


@pytest.mark.parametrize("crs", [3857, 2263, 32618])
def test_web_maps_and_feet_are_not_taken_for_metres(read, crs):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(LON - 105.5, LAT + 65.2)
    fixes = read({"id": NAME, "time": at(), "x": x, "y": y}, crs=crs)
    true = read({"id": NAME, "time": at(), "lon": LON - 105.5, "lat": LAT + 65.2})
    assert np.ptp(fixes.y) == pytest.approx(np.ptp(true.y), rel=0.02)
    assert (fixes.attrs["crs"] == "EPSG:32618") == (crs == 32618) == np.allclose(fixes.x, x)


def test_plain_metres_stay_as_they_are_and_an_edited_frame_counts(read):
    fixes = read({"ID": NAME, "X": EAST, "Y": NORTH, "datetime": at()})
    assert (fixes.x.tolist(), fixes.attrs["crs"]) == (EAST.tolist(), "")
    located = read(movebank())
    doubled = epiroam.fit_tracks(located.assign(x=2 * located.x), process="iid")["area"]
    assert doubled.values == pytest.approx(2 * epiroam.fit_tracks(located, process="iid")["area"].values, rel=1e-3)


def test_packed_files_are_read_within_the_limit(tmp_path, monkeypatch):
    text = pd.DataFrame(movebank()).to_csv(index=False).encode()
    (tmp_path / "a.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Foxes, simulated.csv", text)
    for path in tmp_path.iterdir():
        monkeypatch.setattr(limits, "TRACK_BYTES", len(text))
        assert_read(epiroam.read_tracks(path))
        monkeypatch.setattr(limits, "TRACK_BYTES", len(text) - 1)
        with pytest.raises(ValueError, match=r"past the limit of .* when unpacked"):
            epiroam.read_tracks(path)


def test_names_that_differ_only_in_spelling_are_noted(read):
    fixes = read({"id": NAME.map({"simulated-1": "Old Tom", "simulated-2": "old_tom"}), "time": at(), **PLACE})
    assert "'Old Tom' and 'old_tom' are taken as two animals." in fixes.attrs["notes"]
