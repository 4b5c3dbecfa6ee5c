"""Each file is written from known values in another dialect or layout."""

import gzip

import numpy as np
import pandas as pd
import pytest

from smdp.commands.weather.read import read_weather
from smdp.weather.reading import delimited, files, source
from tests.weather.reading.samples import assert_same, read, refused, said, save, weather

FRAME = weather()
CLEAN = FRAME.to_csv(index=False)
HEAD, *ROWS = CLEAN.splitlines()

DIALECTS = {
    "mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "UTF-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Bouée n° 3\n" + CLEAN).encode("cp1252"),
    "Cyrillic title": ("Станция\n" + CLEAN).encode("cp1251"),
    "decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": FRAME.to_string(index=False),
    "padded capitals": CLEAN.upper().replace(",", " , "),
    "titles": "Site 7, 2020-02-27, 49.7, -2.0\nDepth,42\n,,,,\n\n" + CLEAN,
    "units row": "\n".join([HEAD, "UTC,m,s,m s-1,m/s", *ROWS]),
    "header in a comment": "# " + CLEAN,
    "joined end to end": "\n".join([HEAD, *ROWS[:30], "", "# second part", HEAD, *ROWS[30:]]),
    "trailing separators": "\n".join([HEAD, *(f"{row},," for row in ROWS)]),
    "totals and credit": CLEAN + "Total,100,500,600,90\nSource: our own buoy, 2020\n",
    "unnamed index": FRAME.set_index("time").rename_axis(None).to_csv(),
    "numbered rows": FRAME.to_csv(),
    "newest first": "\n".join([HEAD, *ROWS[::-1]]),
    "repeated rows": "\n".join([HEAD, *ROWS, *ROWS[10:40]]),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_record(tmp_path, dialect):
    assert_same(read(tmp_path, DIALECTS[dialect]), FRAME)


def test_rows_are_not_lost_between_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK", 500)
    assert_same(read(tmp_path, CLEAN), FRAME)


def test_a_file_without_a_header_is_read_by_column_numbers(tmp_path):
    path = save(tmp_path, "\n".join(ROWS))
    assert "--columns" in refused(path)
    assert_same(read_weather(path, columns={"hs": 2, "wind": 4}), FRAME, ["hs", "wind"])


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("YY MM DD hh WD WSPD GST WVHT DPD", "%y %m %d %H"),
        ("YYYY MM DD hh WD WSPD GST WVHT DPD TIDE", "%Y %m %d %H"),
        ("YYYY MM DD hh mm WD WSPD GST WVHT DPD", "%Y %m %d %H %M"),
        ("#YY MM DD HH MM WDIR WSPD GST WVHT DPD\n#yr mo dy hr mn degT m/s m/s m sec", "%Y %m %d %H %M"),
    ],
)
def test_ndbc_layouts(tmp_path, header, stamp):
    frame = weather(start="1996-02-27")
    rows = [f"{r.time:{stamp}} 999 {r.wind:7} 99.0 {r.hs:6} {r.tp:6}" for r in frame.itertuples()]
    assert_same(read(tmp_path, "\n".join([header, *rows, ""])), frame, ["hs", "tp", "wind"])


def test_a_cell_that_is_lost_between_spaces_does_not_shift_the_rest(tmp_path):
    rows = ["YYYY MM DD hh WSPD WVHT", "2020 01 01 00 9.0 1.0", "2020 01 01 01 1.1", "2020 01 01 02 9.0 1.2"]
    assert "line 3: the row does not have the header's 6 cells" in refused(save(tmp_path, "\n".join(rows)))


def test_unquoted_decimal_commas_between_commas_are_refused(tmp_path):
    assert "Decimal commas" in refused(save(tmp_path, CLEAN.replace(".", ",")))


def test_a_row_that_is_cut_off_is_not_read_as_calm(tmp_path):
    record = read(tmp_path, CLEAN + "2020-03-01 00:00:00,0.")
    assert_same(record, FRAME)
    assert "cut off" in said(record)


def test_a_workbook_is_read_from_whichever_sheets_hold_weather(tmp_path):
    path = tmp_path / "site.xlsx"
    apart = FRAME[["wind"]].assign(Date=FRAME.time.dt.normalize(), Time=FRAME.time.dt.time)
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Our buoy"]}).to_excel(book, sheet_name="Read me")
        FRAME[["time", "hs", "tp"]].to_excel(book, sheet_name="Waves", index=False, startrow=3, startcol=1)
        apart.to_excel(book, sheet_name="Wind", index=False)
    assert_same(read_weather(path), FRAME, ["hs", "tp", "wind"])
    assert_same(read_weather(path, sheet="wind"), FRAME, ["wind"])
    assert "no sheet 'Tide'" in refused(path, sheet="Tide")


def test_parquet_with_a_zoned_index_and_single_precision(tmp_path):
    frame = FRAME.set_index("time").astype(np.float32).tz_localize("UTC").tz_convert("Asia/Tokyo")
    frame.rename_axis(None).to_parquet(tmp_path / "site.dat")
    assert_same(read_weather(tmp_path / "site.dat"), FRAME)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEAD, "no row holds"),
        ("<html><body>Not found</body></html>", "no row holds"),
        (bytes(range(256)) * 4, "not a text file"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
        (b"PAR1 broken", "damaged"),
        (b"\x89HDF broken", "cannot be read"),
        (gzip.compress(CLEAN.encode())[:99], "damaged"),
        ("time,hs\n2020-01-01 00:00,\n2020-01-01 01:00,\n", "every weather value is missing"),
    ],
    ids=range(9),
)
def test_what_is_no_record_is_refused(tmp_path, content, cause):
    assert cause in refused(save(tmp_path, content))


def test_a_file_beyond_the_size_limit_is_refused_before_it_is_read(tmp_path):
    path = save(tmp_path, CLEAN)
    with path.open("r+b") as file:
        file.truncate(files.LARGEST_FILE + 1)
    assert "limit of 300 MB" in refused(path)


def test_the_limits_hold_for_unpacked_bytes_and_for_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MOST_ROWS", 50)
    assert "72 rows are beyond the limit of 50" in refused(save(tmp_path, CLEAN))
    FRAME.to_parquet(tmp_path / "site.parquet")
    assert "72 rows are beyond" in refused(tmp_path / "site.parquet")
    monkeypatch.setattr(files, "LARGEST_FILE", len(CLEAN) - 1)
    assert "more than the limit" in refused(save(tmp_path, DIALECTS["gzip"]))
