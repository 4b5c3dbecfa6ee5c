"""What a busy person types wrongly gets a message with its line."""

import pytest

from smdp import InputError
from tests.lifetime.farm.farms import farm_of, part
from tests.lifetime.today.states import at, standing

FARM = farm_of(
    devices=3,
    years=20,
    commissioned="2015-01-01",
    names=["North", "Mid", "South"],
    tasks={"lift": {"hours": 4}},
    components={
        "Gear": part(vessel="ship", shape=2),
        "Nacelle": {
            "scale_years": 1,
            "retrieve": "lift",
            "reinstall": "lift",
            "workshop_days": 9,
            "spares": 1,
            "vessel": "ship",
        },
    },
    shared={"Cable": part(vessel="ship")},
    planned={"Service": {"every_years": 1, "hours": 2, "vessel": "boat"}},
    vessels={"ship": {"charter_days": 5, "longest_charter_days": 20, "closed_months": [12]}, "boat": {}},
)
GEAR, NACELLE = 'component = "Gear"', 'component = "Nacelle"'
SHIP = '[[charters]]|vessel = "ship"'


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (
            f'[[faults]]|{GEAR}|device = "Nort"',
            4,
            "no device 'Nort'. Give North, Mid or South, or a number from 1 to 3",
        ),
        (f"[[faults]]|{GEAR}|device = 0", 4, "no device '0'"),
        (f"[[faults]]|{GEAR}", 2, "Say which device's 'Gear'"),
        ('[[faults]]|component = "Nacele"|device = 1', 3, "Did you mean 'Nacelle'"),
        ('[[faults]]|component = "Cable"|device = 1', 4, "the whole farm shares 'Cable'"),
        (f"[[faults]]|{GEAR}|device = 1|[[faults]]|{GEAR}|device = 'north'", 5, "listed 2 times"),
        (f"[[faults]]|{GEAR}|device = 1|since = 2021-05-03", 5, "is after now"),
        (f"[[faults]]|{GEAR}|device = 1|since = 2014-05-03", 5, "before the farm began to run"),
        (f"[[faults]]|{GEAR}|device = 1|since = 2021-02-30", 5, "Give a date that exists"),
        ("[ages]|Gear = 1|gear = 2", 4, "stands twice"),
        (f"[[faults]]|{GEAR}|device = 1|since = 'last week'", 5, "not a date and time"),
        (
            f"[[faults]]|{GEAR}|device = 1|since = 2021-04-20|parts_at = 2012-04-25",
            6,
            "before the farm began",
        ),
        (f"[[faults]]|{GEAR}|device = 1|parts_at = 2121-05-03", 5, "Check the year"),
        (f"[[faults]]|{GEAR}|device = 1|hours_left = 11", 5, "more than the whole job"),
        (f"[[faults]]|{GEAR}|device = 1|hours_left = 1|parts_at = 2021-06-01", 6, "its parts come only on"),
        (f"[[faults]]|{GEAR}|device = 1|sinse = 2021-04-03", 5, "Did you mean 'since'"),
        (f"[faults]|{GEAR}|device = 1", 2, "in double brackets"),
        (f"[[ashore]]|{NACELLE}|device = 1|[[faults]]|{NACELLE}|device = 1", 5, "is in two places"),
        (f"[[ashore]]|{NACELLE}|device = 1|[[ashore]]|{NACELLE}|device = 1", 5, "the same unit ashore"),
        (
            f"[[ashore]]|{NACELLE}|[[ashore]]|{NACELLE}",
            4,
            "more spares of 'Nacelle' than exist: the study has 1",
        ),
        (f"[[ashore]]|{GEAR}|device = 1", 3, "is done in place"),
        (f"[[warnings]]|{GEAR}|device = 1", 2, "'Gear' gives no warnings"),
        ('[[charters]]|vessel = "boat"|begins = 2021-05-05', 3, "is never chartered"),
        ('[[charters]]|vessel = "shop"|begins = 2021-05-05', 3, "Did you mean 'ship'"),
        (SHIP, 2, "begins: it is missing"),
        (f"{SHIP}|begins = 2021-04-01", 4, "has ended, as longest_charter_days is 20"),
        (f"{SHIP}|begins = 2021-12-10", 4, "its closed_months say"),
        (f"{SHIP}|begins = 2021-05-05|{SHIP}|begins = 2021-05-07", 5, "2 charters of 'ship' at once"),
        (
            f"{SHIP}|begins = 2021-05-05|[[unavailable]]|vessel = 'ship'|to = 2021-06-01",
            4,
            "[[unavailable]] says",
        ),
        ("[[unavailable]]|vessel = 'ship'|from = 2021-07-01|to = 2021-06-01", 5, "is not after `from`"),
        ("[ages]|Gear = [1, 2]", 3, "2 values for 3 devices"),
        ("[ages]|Gear = -1", 3, "is not an age"),
        ("[ages]|Gear = { West = 1 }", 3, "no device 'West'"),
        ("[ages]|Service = 1", 3, "under [last_done]"),
        ("[last_done]|Gear = 2020-01-01", 3, "under [ages]"),
        ("[last_done]|Service = 2022-01-01", 3, "is after now"),
        ("[last_done]|Service = 2020", 3, "is not a date"),
    ],
)
def test_what_cannot_be_is_refused_with_its_line(tmp_path, text, line, message):
    (path := tmp_path / "state.toml").write_text("now = 2021-05-02\n" + text.replace("|", "\n"))
    with pytest.raises(InputError) as refused:
        standing(FARM, path)
    assert f"state.toml, line {line}" in refused.value.place
    assert message in str(refused.value)


def test_a_now_outside_the_life_is_refused_and_a_dict_is_told_its_key():
    with pytest.raises(
        InputError, match=r"the state, now: by farm\.commissioned .* runs from 2015-01-01 to 2034-12-27"
    ):
        standing(FARM, {"now": "2035-01-01"})
    with pytest.raises(InputError, match=r"the state, faults\.1\.device"):
        standing(FARM, {"faults": [{"component": "Cable"}, {"component": "Gear", "device": 4}]})


def test_spans_that_touch_are_one_and_those_that_are_over_are_dropped():
    spans = [(50, 70), (-90, -10), (10, 30), (30, 40), (55, 60)]
    away = [{"vessel": "boat", "from": at(first), "to": at(last)} for first, last in spans]
    assert standing(FARM, {"unavailable": away}).absences(1) == ((10, 40), (50, 70))
