"""Component tables, power matrices, variations, and the refusal of what cannot be simulated."""

import numpy as np
import pytest
from openpyxl import Workbook
from pydantic import ValidationError
from scipy.interpolate import RegularGridInterpolator

from smdp.inputs.errors import InputError
from smdp.lifetime.farm.cases import build_cases, require_feasible
from smdp.lifetime.farm.component_table import read_components
from smdp.lifetime.farm.power_table import read_power_matrix
from smdp.lifetime.farm.weather import find_stretches
from smdp.operations.tasks import Limits
from smdp.weather.series import Record
from smdp.weather.settings import WeatherSettings
from tests.lifetime.farm.farms import LIMITS, START, farm_of, part, scripted, sea, settings

PAUSED = {"hours": 30, "every_years": 1, "runs_between_visits": False}
ROWS = [
    ["Component", "Failure rate per year", "repair_hours", "day_only", "elements", "note"],
    ["Seal", 0.07, 15, "Yes", 12, "from the maker"],
    ["El. generator", 1.59, 6, None, None, None],
]


def written(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    return tmp_path / "table.csv"


def test_a_component_table_reads_alike_from_csv_and_excel(tmp_path):
    book = Workbook()
    sheet = book.create_sheet("Parts")
    for row in ROWS:
        sheet.append(row)
    book.save(tmp_path / "table.xlsx")
    text = "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in ROWS)
    parts = read_components(settings(component_table=written(tmp_path, text)))
    assert parts == read_components(
        settings(component_table=tmp_path / "table.xlsx", component_sheet="Parts")
    )
    assert (parts["Seal"].elements, parts["Seal"].day_only, parts["El. generator"].elements) == (12, True, 1)


def test_the_study_replaces_keys_of_the_table(tmp_path):
    table = written(tmp_path, "component,failure_rate_per_year,repair_hours\nSeal,0.07,15")
    seal = read_components(settings(component_table=table, components={"Seal": {"scale_years": 9}}))["Seal"]
    assert (seal.failure_rate_per_year, seal.scale_years, seal.repair_hours) == (None, 9, 15)
    with pytest.raises(InputError, match=r"farm.components.Seals: there is no such component.*'Seal'"):
        read_components(settings(component_table=table, components={"Seals": {"elements": 2}}))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,-1,5,1", "line 3, failure_rate_per_year: -1.0 is not allowed"),
        ("B,,5,1", "line 3: the component has no life"),
        ("B,1,,1", "line 3: the component has no repair time"),
        ("B,1,5,2", "line 3: 2 elements are needed, and there are 1"),
        ("B,1,5,1.5", "line 3, needed: 1.5 is not allowed"),
        ("A,1,5,1", "line 3: component 'A' stands twice"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    table = written(tmp_path, f"component,failure_rate_per_year,repair_hours,needed\nA,1,5,1\n{row}")
    with pytest.raises(InputError, match=message):
        farm_of(component_table=table)


def test_a_power_matrix_agrees_with_scipy(tmp_path):
    matrix = read_power_matrix(
        written(tmp_path, "Hs;9;5;7,5\n3;600;200;750\n1;90;20;60\n1,5;250;70;180"), 750
    )
    grid = [[20, 60, 90], [70, 180, 250], [200, 750, 600]]
    peer = RegularGridInterpolator(
        ([1, 1.5, 3], [5, 7.5, 9]), np.array(grid, float), bounds_error=False, fill_value=0
    )
    points = np.vstack([np.random.default_rng(1).uniform([0, 4], [4, 10], (300, 2)), [[1, 5], [3, 9]]])
    assert matrix.at(*points.T) == pytest.approx(peer(points))
    assert np.isnan(matrix.at(np.array([np.nan, 2]), np.array([6, np.nan]))).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hs,5,7\n1,10,\n2,30,40", "line 2: the power at 7 s is empty"),
        ("hs,5,7\n1,10,20\n2,30,40000", "line 3: the power at 7 s is 40000"),
        ("hs,5,long\n1,10,20\n2,30,40", "column 'long' is no period"),
        ("hs,5,7\n1,10,20\n1,30,40", "the wave heights make no grid"),
    ],
)
def test_a_bad_power_matrix_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_power_matrix(written(tmp_path, text), 750)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"components": {}}, "a device has no components"),
        ({"components": {"A": part(vessel="bot")}, "vessels": {"boat": {}}}, "Did you mean 'boat'"),
        ({"vessels": {"boat": {}, "ship": {}}}, "the job names no vessel"),
        ({"vessels": {"boat": {"limits": "clam"}}}, "farm.vessels.boat.limits: .*Did you mean 'calm'"),
        ({"components": {"A": part(technicians=3)}, "technicians": {"number": 2}}, "needs 3 technicians"),
        ({"planned": {"P": {"hours": 1, "every_years": 1, "renews": ["B"]}}}, "there is no component 'B'"),
        ({"components": {"A": part(scale_years=1e-9)}}, "Check that rates are per year"),
        ({"devices": 10**9}, "at most 200,000"),
        ({"variations": {"V": {"years": 2}}}, "all cases share this key"),
        ({"variations": {"V": {}}}, "it changes nothing"),
        ({"variations": {"V": {"based_on": "V", "devices": 2}}}, "no earlier case is 'V'"),
        ({"variations": {"V": {"device": 2}}}, "farm.variations.V.device: .*Did you mean 'devices'"),
        ({"variations": {"V": {"components": {"A": {"needed": 2}}}}}, r"A \(variation 'V'\): 2 elements"),
        (
            {
                "components": {"A": part(repair_hours=13, interruptible=False)},
                "technicians": {"shift": [7, 19]},
            },
            r"needs 13 hours.* leaves 12 under farm.technicians.shift = \[7, 19\].*interruptible = true",
        ),
        (
            {
                "components": {"A": part(repair_hours=99, interruptible=False)},
                "vessels": {"boat": {"limits": "calm", "transit_hours": 1}},
            },
            "needs 99 hours.* leaves 98 under limits.calm.hs = 1.5 m",
        ),
        ({"vessels": {"boat": {"transit_hours": 6}}, "technicians": {"shift": [7, 19]}}, "transit_hours = 6"),
        ({"mean_power_kw": None, "power_curve": [[0, 0], [9, 9]], "power_curve_of": "wind"}, "has no wind"),
    ],
)
def test_what_cannot_be_simulated_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        require_feasible(
            build_cases(settings(**{"components": {"A": part()}} | keys), LIMITS), sea((100, 8700))
        )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"power_matrix": "matrix.csv"}, "one source of power"),
        ({"speed_factor": 1.2}, "applies only with power_curve"),
        ({"vessels": {"boat": {"mobilization_days": 3}}}, "only to a chartered vessel"),
        ({"technicians": {"salary_per_year": 5}}, "needs a head count"),
        ({"technicians": {"shift": [7, 7]}}, "ends at the hour that it starts"),
        ({"planned": {"P": {"hours": 1}}}, "never falls due"),
        ({"components": {"A": part(failure_rate_per_year=1)}}, "both set the life"),
    ],
)
def test_no_setting_is_accepted_and_then_ignored(keys, message):
    with pytest.raises(ValidationError, match=message):
        settings(**keys)


def test_variations_build_on_each_other():
    curve = {"power_curve": [[0, 0], [9, 9]], "power_curve_of": "wind"}
    variations = {
        "V": {"components": {"A": {"elements": 2}}} | curve,
        "W": {"based_on": "V", "mean_power_kw": 5},
    }
    farms = build_cases(settings(components={"A": part(repair_hours=7)}, variations=variations), LIMITS)
    seen = [
        (f.components[0].elements, f.kinds[0].work.hours, f.settings.mean_power_kw) for f in farms.values()
    ]
    assert seen == [(1, 7, 1000), (2, 7, None), (2, 7, 5)]


def test_a_life_on_the_record_spans_no_gap_and_never_wraps():
    hs = np.arange(100.0)
    hs[[25, 60]] = np.nan
    record, weather = Record(START, {"hs": hs}), WeatherSettings(method="record")
    lives = [find_stretches(record, weather, ["hs"], 30).sample(life, 30) for life in range(60)]
    assert {life.values["hs"][0] for life in lives} == {*range(26, 31), *range(61, 71)}
    assert all((life.values["hs"] == (life.times - START).astype(int)).all() for life in lives)
    assert find_stretches(record, weather, ["hs"], 40) is None
    assert find_stretches(record, weather, ["hs"], 150) is None


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"vessel": "bot"}, "line 2, vessel: there is no vessel 'bot'"),
        ({"vessel": ""}, "line 2, vessel: the job names no vessel"),
        ({"technicians": 9}, "line 2, technicians: the job needs 9"),
        ({"limits": "clam"}, "line 2, limits: .*Did you mean 'calm'"),
        ({"limits": "breeze"}, "line 2, limits has a limit on wind"),
        ({"interruptible": "no", "repair_hours": 13}, "line 2, repair_hours: it can never be done"),
        ({"failure_rate_per_year": 1e9}, "line 2, failure_rate_per_year: a life would hold"),
        ({"failure_rate_per_year": "", "scale_years": 1e-9}, "line 2, scale_years: a life would hold"),
        ({"scale_years": 2}, "line 2, scale_years: .* both set the life"),
        ({"elements": 10**6}, "line 2, elements: the farm has 1,000,000 elements"),
        ({"shape": 0}, "line 2, shape: 0.0 is not allowed"),
        ({"runs_between_visits": "yes"}, "line 2, runs_between_visits: it would have no effect"),
    ],
)
@pytest.mark.parametrize("in_study", [{}, {"A": {"spare_cost": 5}}])
def test_an_error_in_a_row_names_its_file_line_and_column(tmp_path, cells, message, in_study):
    row = {"component": "A", "failure_rate_per_year": 1, "repair_hours": 5, "vessel": "boat"} | cells
    table = written(tmp_path, f"{','.join(row)}\n{','.join(map(str, row.values()))}")
    means = {"vessels": {"boat": {}, "ship": {}}, "technicians": {"number": 2, "shift": [7, 19]}}
    farm = settings(component_table=table, components=in_study, **means)
    with pytest.raises(InputError, match=f"table.csv, {message}"):
        require_feasible(build_cases(farm, LIMITS | {"breeze": Limits(wind=9)}), sea())


def test_an_error_in_a_key_that_replaces_a_cell_names_the_key(tmp_path):
    table = written(tmp_path, "component,failure_rate_per_year,repair_hours,vessel\nA,1,5,none")
    with pytest.raises(InputError, match=r"^farm.components.A.vessel: there is no vessel"):
        farm_of(component_table=table, components={"A": {"vessel": "bot"}})


def test_a_table_can_let_a_device_run_between_visits(tmp_path):
    header = "component,scale_years,repair_hours,critical,shutdown,runs_between_visits"
    table = written(tmp_path, f"{header}\nA,1,10,no,yes,yes\nB,1,10,no,yes,")
    farm = farm_of(component_table=table, technicians={"shift": [8, 16]})
    story = scripted(farm, {("A", 0, 0): [1], ("B", 0, 0): [100]})
    assert story.kinds["down_hours_per_year"].tolist() == pytest.approx([10, 10 + 16])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"components": {"A": part(shutdown=True, runs_between_visits=True)}}, "the failure itself stops"),
        ({"components": {"A": part(critical=False, runs_between_visits=True)}}, "is not shut down"),
        ({"planned": {"P": PAUSED | {"shutdown": False}}}, "is not shut down"),
        ({"planned": {"P": PAUSED | {"interruptible": False}}}, "is never paused"),
    ],
)
def test_runs_between_visits_is_refused_where_it_would_change_nothing(keys, cause):
    with pytest.raises(InputError, match=f"runs_between_visits: it would have no effect, as .*{cause}"):
        farm_of(**{"components": {"A": part()}} | keys)


@pytest.mark.parametrize(
    ("keys", "down"),
    [
        ({"components": {"A": part(repair_hours=1e15)}}, 17420),
        ({"vessels": {"boat": {"transit_hours": 9000}}}, 9010),
        ({"planned": {"P": {"hours": 9000, "first_after_years": 0.5}}}, 9010),
    ],
)
def test_work_and_sailing_may_take_over_a_year(keys, down):
    farm = farm_of(**{"years": 2, "components": {"A": part()}} | keys)
    assert scripted(farm, {("A", 0, 0): [100]}).down_hours == pytest.approx(down)
