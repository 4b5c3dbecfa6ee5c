"""Thirty years of ten-minute rows, read and fitted; and how soon a file that is too large is refused."""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.rows import Row, timed
from smdp.commands.weather.read import read_weather
from smdp.inputs.errors import InputError
from smdp.weather.reading.files import LARGEST_FILE

YEARS = 30
HOURS = YEARS * 8766
LIMIT_MB = 2000


def _generated_rows() -> pd.DataFrame:
    """The generated tidal example, extended by the seasonal generator and interpolated to ten minutes."""
    from smdp.weather.examples import example_record
    from smdp.weather.generators import fit_generator
    from smdp.weather.settings import WeatherSettings

    series = fit_generator(example_record("force"), WeatherSettings(method="seasonal")).sample(0, HOURS)
    steps = np.arange(6 * HOURS) / 6
    values = {name: np.interp(steps, np.arange(HOURS), each).round(2) for name, each in series.values.items()}
    return pd.DataFrame({"time": pd.date_range(series.start, periods=len(steps), freq="10min"), **values})


def _write(folder: Path) -> None:
    rows = _generated_rows()
    rows.to_csv(folder / "clean.csv", index=False)
    messy = rows.assign(time=rows["time"].dt.strftime("%d/%m/%Y %H:%M"), wind=(3.6 * rows["wind"]).round(1))
    messy = messy.rename(columns={"wind": "Wind (km/h)"})[::-1]
    messy.to_csv(
        folder / "messy.csv", index=False, sep=";", decimal=",", lineterminator="\r\n", encoding="utf-16"
    )


def _peak_megabytes() -> float:
    # On Linux getrusage would also count the peak of the process that started this one.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _read_and_fit(path: Path) -> dict[str, float]:
    from smdp.weather.generators import fit_generator
    from smdp.weather.settings import WeatherSettings

    reading, record = timed(lambda: read_weather(path))
    fitting, _ = timed(lambda: fit_generator(record, WeatherSettings(method="seasonal"), record.values))
    peak = _peak_megabytes()
    return {
        "reading": reading,
        "fitting": fitting,
        "peak": peak,
        "hs": float(record.values["hs"][:HOURS].mean()),
    }


def _apart(step: str, path: Path) -> str:
    """Run a step in a process of its own, so that the peak memory is that step's alone."""
    return subprocess.check_output([sys.executable, "-m", "benchmarks.reading", step, path], text=True)


def _with_pandas(path: Path) -> float:
    return float(pd.read_csv(path, index_col="time", parse_dates=True).asfreq("h")["hs"].mean())


def _refused(path: Path) -> bool:
    try:
        read_weather(path)
    except InputError as error:
        return "limit" in error.cause
    return False


def measure() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _apart("write", folder)
        runs = {kind: json.loads(_apart("read", folder / f"{kind}.csv")) for kind in ("clean", "messy")}
        peer, mean = timed(lambda: _with_pandas(folder / "clean.csv"))
        for kind, run in runs.items():
            if not np.isclose(run["hs"], mean, rtol=1e-9):
                raise RuntimeError(f"the {kind} file's mean hs is {run['hs']}, where pandas gives {mean}")
            what = f"{YEARS} years of ten-minute rows, {kind}"
            against = (
                (f"pandas {peer:.1f} s", f"{peer / run['reading']:.2f}") if kind == "clean" else ("", "")
            )
            memory = f"{run['peak']:.0f} MB, {run['reading'] + run['fitting']:.1f} s"
            rows.append(Row(f"{what}: read", f"{run['reading']:.1f} s", *against))
            rows.append(Row(f"{what}: read and fit", memory, target="under 2 GB", met=run["peak"] < LIMIT_MB))
        with (folder / "clean.csv").open("r+b") as file:
            file.truncate(LARGEST_FILE + 1)
        seconds, refused = timed(lambda: _refused(folder / "clean.csv"))
    met = refused and seconds < 1
    return [*rows, Row("Refuse a file over the size limit", f"{seconds:.3f} s", target="under 1 s", met=met)]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", folder]:
            _write(Path(folder))
        case ["read", path]:
            print(json.dumps(_read_and_fit(Path(path))))
