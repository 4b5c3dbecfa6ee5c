import pytest

from tests.arrays import PAPER, QUICK, flags, rough, saved
from tests.running import smdp

DETAILED = {
    **QUICK,
    "model.kind": "detailed",
    "model.max_failed": "auto",
    "forecast.hours": 72,
    "array.mean_power_kw": 90,
}


@pytest.fixture(scope="session")
def rough_file(tmp_path_factory):
    return saved(rough(9000), tmp_path_factory.mktemp("record") / "rough.csv")


@pytest.fixture(scope="session")
def forecast_study(rough_file):
    """The arguments of a quick study under the detailed model, with a forecast."""
    return [PAPER, "--record", rough_file, *flags(DETAILED)]


@pytest.fixture(scope="session")
def results(forecast_study, tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    smdp("optimize", *forecast_study, "--out", out)
    return out
