"""SWAN tables, wave bulletins and other models' text, written from known values."""

import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import assert_same, read, refused, said, save, weather

FRAME = weather(24, start="2023-12-31 12:00")


def swan(frame, **columns):
    """Each column is its unit and its values."""
    table = frame[[]].assign(Time=frame.time.dt.strftime("%Y%m%d.%H%M%S"))
    table = table.assign(**{name.replace("_", "-"): values for name, (_, values) in columns.items()})
    units = "   ".join(f"[{unit}]" for unit in (" ", *(unit for unit, _ in columns.values())))
    top = f"%\n% Run:1  Table:P  SWAN version:41.45\n%\n%   {'   '.join(table)}\n%   {units}\n%\n"
    return top + table.to_string(index=False, header=False) + "\n"


def test_swan_s_other_columns_and_its_exception_values(tmp_path):
    wet = ~FRAME.index.isin(range(5, 11))
    text = swan(
        FRAME,
        Hswell=("m", 0.5),
        Hsig=("m", FRAME.hs.where(wet, -9)),
        FSpr=(" ", 0.3),
        Period=("sec", 5),
        RTpeak=("sec", FRAME.tp.round().where(wet, -9)),
        TPsmoo=("sec", FRAME.tp.where(wet, -9)),
        PkDir=("degr", -999),
        X_Windv=("m/s", 0.6 * FRAME.wind * wet),
        Y_Windv=("m/s", -0.8 * FRAME.wind * wet),
        X_Vel=("m/s", 0.8 * FRAME.current * wet),
        Y_Vel=("m/s", 0.6 * FRAME.current * wet),
    )
    assert_same(read(tmp_path, text), FRAME[wet].reindex(FRAME.index).assign(time=FRAME.time), atol=1e-5)


def test_swan_s_minutes(tmp_path):
    fine = weather(139, start="2023-12-31 12:00", step="10min")
    assert_same(read(tmp_path, swan(fine, Hsig=("m", fine.hs))), FRAME, ["hs"])


@pytest.mark.parametrize(
    ("unit", "options"), [("degr", {"latitude": 50, "longitude": 2}), ("m", {"select": {"Xp": 2}})]
)
def test_one_of_swan_s_points_is_chosen(tmp_path, unit, options):
    both = FRAME.loc[FRAME.index.repeat(2)].reset_index(drop=True)
    x = 1 + both.index % 2
    path = save(tmp_path, swan(both, Xp=(unit, x), Yp=(unit, 50), Hsig=("m", both.hs * x / 2)))
    assert ("--latitude" if unit == "degr" else "--select Xp=") in refused(path)
    assert_same(read_weather(path, **options), FRAME, ["hs"], atol=1e-9)


def bulletin(frame, cycle="20231231 12", station="44027"):
    top = f"  Location : {station} (44.28N 67.31W)\n  Cycle    : {cycle} UTC\n"
    top += " | day & |  Hst  n x |   Hs   Tp  dir |\n"
    rows = (
        f" | {r.time.day:2} {r.time.hour:2} |{r.hs:6.3f}  2   | * 0.50  5.2 233 |\n"
        for r in frame.itertuples()
    )
    return top + "".join(rows).replace("   nan  2", "        0")


@pytest.mark.parametrize("cycle", ["20231231 12", "20240101  0"])
def test_a_bulletin_crosses_the_year_s_end_from_either_side(tmp_path, cycle):
    assert_same(read(tmp_path, bulletin(FRAME, cycle)), FRAME, ["hs"])


def test_a_bulletin_s_blank_height_is_missing(tmp_path):
    frame = FRAME.assign(hs=FRAME.hs.mask(FRAME.index.isin(range(5, 11))))
    assert_same(read(tmp_path, bulletin(frame)), frame, ["hs"])


def test_one_of_several_bulletins_is_chosen(tmp_path):
    path = save(tmp_path, bulletin(FRAME.assign(hs=3.0), station="44005") + bulletin(FRAME))
    assert "2 values of 'Location'" in refused(path)
    assert_same(read_weather(path, select={"location": "44027"}), FRAME, ["hs"])


def test_a_damaged_bulletin_is_refused(tmp_path):
    assert "line 27: '| 1 11 | 2.' is cut off" in refused(save(tmp_path, bulletin(FRAME)[:-29]))
    assert "month and year" in refused(save(tmp_path, bulletin(FRAME, "soon")))
    assert "does not follow" in refused(save(tmp_path, bulletin(FRAME, "20231215 12")))


def test_the_total_sea_is_found_wherever_it_stands(tmp_path):
    rows = "".join(f"{r.time:%Y %m %d %H} 0.5 12.0 {r.hs} {r.tp}\n" for r in FRAME.itertuples())
    record = read(tmp_path, f"      SWELL  TOTAL SEA\nYEAR M D H HS TP HS TP\n{rows}")
    assert_same(record, FRAME, ["hs", "tp"])
    assert "number 7 is that of the total sea" in said(record)


@pytest.mark.parametrize("spelling", ["%Y %m %d %H %M", "%Y %m %d %H:%M", "%d %m %Y %H", "%Y_%m_%d_%H"])
def test_dates_with_spaces_and_a_declared_code(tmp_path, spelling):
    frame = FRAME[["time", "hs"]].assign(hs=FRAME.hs.mask(FRAME.index.isin(range(5, 11))))
    table = frame.assign(time=frame.time.dt.strftime(spelling)).to_csv(sep="\t", index=False, na_rep="-7.7")
    assert_same(read(tmp_path, f"Valor nulo: -7.7\n{table}"), frame)
