"""Rules made by hand, read out."""

from smdp.maintenance.farm.policy import GOES, WAITS, VesselRule
from smdp.maintenance.farm.words import rule_in_words, rule_words
from tests.lifetime.farm.farms import farm_of, part

CHARTER = {"charter_days": 3, "longest_charter_days": 20}
SHIP = farm_of(components={"Hub": part()}, vessels={"ship": CHARTER}).vessels[0]


def by_month(counts):
    return tuple((*[WAITS] * count, GOES) for count in counts)


def test_the_main_rule_stands_apart_from_the_terms_of_the_charter():
    words = rule_words(VesselRule(by_month([2] * 11 + [4])), SHIP)
    assert words.main == "order the ship with 2 jobs waiting, or 4 in December"
    assert words.details == ("keep it until all jobs are done, for 20 days at most",)
    assert words.is_exact


def test_many_numbers_are_given_as_their_range():
    words = rule_words(VesselRule(by_month([5, 4, 3, 2, 2, 1, 2, 2, 3, 3, 4, 4])), SHIP)
    assert words.main == "order the ship with 1 to 5 jobs waiting, by the month (1 in June, 5 in January)"


def test_exceptions_for_a_kind_of_job_and_for_units_ashore_are_details():
    groups = (("Hub",), ("Hub due",), ("Hub ashore",))
    exceptions = {(month, state): GOES for month in range(12) for state in [(1, 0, 0), (0, 1, 0)]}
    rule = VesselRule(by_month([2] * 12), groups, exceptions, units=frozenset({"Hub"}))
    assert rule_words(rule, SHIP).details[1:] == (
        "with only Hub jobs, always go from 1",
        "put a mended Hub unit back as soon as it leaves the workshop, unless another is still there",
    )
    assert rule_in_words(rule, SHIP).startswith("as a rule, order the ship with 2 jobs waiting; keep it")
