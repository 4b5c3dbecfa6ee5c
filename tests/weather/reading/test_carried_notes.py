"""What was said of a file is said again of the clean file that is made from it."""

import csv

import pytest

from smdp.commands.weather.read import read_weather
from smdp.weather.reading.record import read_site
from smdp.weather.settings_site import SiteSettings
from tests.weather.reading.samples import said, save, tide, warnings_of, weather

FRAME = weather().drop(columns=["wind", "current"])


@pytest.fixture
def clean(tmp_path):
    read_weather(save(tmp_path, FRAME.assign(uwnd=3.0).drop(index=5), "buoy.csv"), tmp_path / "clean.csv")
    return tmp_path / "clean.csv"


def in_a_study(path):
    return read_site(SiteSettings(record=path))


def test_a_study_hears_what_was_doubted_filled_and_assumed(clean):
    record = in_a_study(clean)
    assert (
        warnings_of(record) == "Warning: From buoy.csv: wind is left out, since 'uwnd' is only one component."
    )
    assert "1 hour interpolated" in said(record) and "UTC is assumed" in said(record)
    with clean.open() as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), list(rows[-1])) == (72, ["time", "hs", "tp", "wind", "current"])


def test_the_notes_survive_other_line_ends_and_a_second_cleaning(clean):
    clean.write_bytes(clean.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    read_weather(clean, clean.with_name("again.csv"))
    assert "From clean.csv: From buoy.csv: wind is left out" in warnings_of(
        in_a_study(clean.with_name("again.csv"))
    )


def test_the_notes_of_another_record_are_not_repeated(clean):
    save(clean.parent, FRAME, clean.name)
    warning = warnings_of(in_a_study(clean))
    assert "has changed" in warning and "uwnd" not in warning
    read_weather(save(clean.parent, FRAME), clean)
    assert len(in_a_study(clean).notes) == 1


@pytest.mark.parametrize(
    "content", ["", "[]", '{"sha256": "", "source": 1, "notes": [2]}', "[" * 9999], ids=range(4)
)
def test_damaged_notes_are_a_warning(clean, content):
    save(clean.parent, content, "clean.csv.notes.json")
    assert "cannot be read" in warnings_of(in_a_study(clean))


def test_a_unit_that_was_insisted_on_is_not_asked_for_again(tmp_path):
    path = save(tmp_path, FRAME.assign(current=3 * tide(range(72))))
    read_weather(path, tmp_path / "clean.csv", units={"current": "m/s"})
    assert "implausibly high" in warnings_of(in_a_study(tmp_path / "clean.csv"))


def test_a_warning_that_holds_for_the_clean_file_too_is_said_once(tmp_path):
    read_weather(save(tmp_path, weather(200).assign(wind=0.0), "buoy.csv"), tmp_path / "clean.csv")
    original = read_weather(tmp_path / "buoy.csv")
    assert (
        warnings_of(in_a_study(tmp_path / "clean.csv")).count("Warning")
        == warnings_of(original).count("Warning")
        > 0
    )
