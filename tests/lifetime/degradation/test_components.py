import pytest
from pydantic import ValidationError

from smdp.inputs.errors import InputError
from smdp.lifetime.degradation.component_table import read_components
from smdp.lifetime.degradation.settings import DegradeSettings
from tests.lifetime.degradation.turbines import JOBS, YEAR, paper_settings

ROW = {
    "component": "Pump",
    "maintenance": "2",
    "cost": "100",
    "degraded_shape": "1.2",
    "degraded_scale_years": "10",
    "failed_shape": "1.5",
    "failed_scale_years": "2",
}
NEVER = dict.fromkeys(ROW, "") | {"component": "Ballast", "failed_scale_years": "never"}


def read(tmp_path, *rows, **settings):
    path = tmp_path / "parts.csv"
    path.write_text("\n".join(",".join(cells) for cells in [rows[0], *(row.values() for row in rows)]))
    return read_components(path, paper_settings(**settings), JOBS)


def test_a_row_takes_what_it_lacks_from_the_study(tmp_path):
    pump, ballast = read(tmp_path, ROW, NEVER, intervene_at="critical")
    stages = [(s.condition, s.shape, s.scale_hours, s.job.spare_cost, s.job.name) for s in pump.stages]
    assert stages == [("degraded", 1.2, 10 * YEAR, 100, "2"), ("failed", 1.5, 2 * YEAR, 300, "2")]
    assert (pump.rule, ballast.rule) == ("failed", "never fails")


def test_a_row_can_give_its_own_rule_cost_and_maintenance(tmp_path):
    own = {"cost_failed": "750", "maintenance_failed": "1.0", "intervene_at": "Failed"}
    (pump,) = read(tmp_path, ROW | own, failed_cost_factor=None)
    assert (pump.rule, pump.stages[1].job.spare_cost, pump.stages[1].job.name) == ("failed", 750, "1")


def test_a_part_that_fails_without_warning_costs_what_its_row_says(tmp_path):
    (pump,) = read(tmp_path, ROW | {"degraded_shape": "", "degraded_scale_years": ""})
    assert [(s.condition, s.job.spare_cost) for s in pump.stages] == [("failed", 100)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([ROW, ROW], "line 3: component 'Pump' stands twice"),
        ([ROW | {"maintenance": "9"}], "degrade.maintenance does not define"),
        ([ROW | {"degraded_shape": ""}], "degraded_shape is empty"),
        ([ROW | {"failed_scale_years": "0"}], "write 'never'"),
        ([ROW | {"cost": "-1"}], "cost is -1"),
        ([ROW | {"cost_critical": "5"}], "has no critical condition"),
        ([ROW | {"intervene_at": "critcal"}], "Did you mean 'critical'"),
        ([ROW | {"failed_scale_years": "never"}], "is given for a part that never fails"),
        ([NEVER], "no component ever fails"),
    ],
)
def test_bad_rows_are_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, *rows)


def test_no_later_cost_is_made_up(tmp_path):
    with pytest.raises(InputError, match=r"cost_failed, or degrade\.failed_cost_factor"):
        read(tmp_path, ROW, failed_cost_factor=None)


def test_a_study_holds_one_model():
    net = {"places": {"a": {}}, "transitions": {"t": {"delay": "fixed", "hours": 1, "outputs": "a"}}}
    with pytest.raises(ValidationError, match="does not use intervene_at"):
        DegradeSettings(net=net, intervene_at="failed")
    with pytest.raises(ValidationError, match="nothing to simulate"):
        DegradeSettings()
