import math

import pytest

from smdp.commands.network.layers_page import sections
from smdp.inputs.errors import InputError
from smdp.report.page import Plot
from smdp.run.workers import Workers
from tests.network.layers import layered, parts_file

STORMS = (0, 200, 900, 5000)


@pytest.fixture(scope="module")
def result():
    return layered(3, 70.0, {"groups": [2, 1]}, STORMS)


def test_capital_follows_from_the_layout_by_hand(result):
    table = result.topologies.set_index("topology")
    array_km = 2 * 0.2 * math.hypot(1, 0.5) + 0.2
    capital = (3 * 1.5 + array_km) * 200_000 + 6 * 40_000 + 400_000
    assert table.capital["radial"] == pytest.approx(capital)
    # The capital recovery factor of 8% over 20 years, from an annuity table.
    assert table.capital_per_hour["radial"] == pytest.approx(capital * 0.101852 / 8760, rel=1e-5)
    assert list(table.total_per_hour) == pytest.approx(
        list(table.capital_per_hour + table.network_per_hour + 50)
    )
    assert list(table.availability) == pytest.approx(list(0.9 * table.network_availability))


def test_the_choice_flips_at_the_stated_price(result):
    (flip,) = result.flips
    assert (result.best.network.name, flip.direction, flip.topology) == ("direct", "above", "radial")
    for factor, winner in ((0.999, "direct"), (1.001, "radial")):
        settings = {"groups": [2, 1], "rules": [1], "capital": {"cable_per_km": factor * flip.cable_per_km}}
        near = layered(3, 70.0, settings, STORMS)
        assert near.summary()["topology"] == winner
        # So near the tie, only the longest storm favours direct, which needs fewer campaigns.
        assert near.topologies.set_index("topology").win_share["direct"] == 0.25


def test_no_fixed_policy_beats_a_realizations_own_optimum(tmp_path):
    links = [("shore", device, "cable", 2e-5) for device in "abc"]
    layer = layered(3, 30.0, parts_file(tmp_path / "p.csv", links, "abc"), (0, 0, 700, 3000)).best
    assert layer.ranking["count"][0] == 2
    assert len(layer.ranking) > 1
    assert list(layer.costs.min(axis=1)) == pytest.approx(list(layer.optimum))
    for realization, name in enumerate(layer.recurrence.by_realization):
        assert layer.costs[name][realization] == pytest.approx(layer.optimum[realization])


def test_workers_and_resuming_change_no_number(result, tmp_path):
    resumed = Workers(checkpoints=tmp_path)
    for workers in (Workers(jobs=2, checkpoints=tmp_path), resumed):
        tables = layered(3, 70.0, {"groups": [2, 1]}, STORMS, workers).tables()
        assert all(table.equals(tables[name]) for name, table in result.tables().items())
    assert resumed.resumed > 5


def test_defaults_are_labelled_as_assumed(result):
    assert "network.capital.cable_per_km" in result.summary()["assumed"]
    assert any("assumed values" in note and "network.tasks" in note for note in result.notes)


def test_the_report_draws_layouts_costs_and_curves(result):
    names = [
        block.name for section in sections(result) for block in section.blocks if isinstance(block, Plot)
    ]
    assert names == ["topology_costs", "topologies", "cable_price", "network_availability"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"groups": [3, 3]}, "the groups hold 6 devices, but the array has 3"),
        ({"rules": [4]}, "rule 4 can never be met"),
        ({"failure_rates_per_hour": {"cabel": 1e-6}}, "Did you mean 'cable'"),
        (
            {"tasks": {"lift": {"hours": 1, "cost_per_hour": 1, "limits": "calm"}}},
            "network.tasks.lift.limits",
        ),
    ],
)
def test_a_faulty_network_table_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        layered(3, 70.0, settings)
