"""When planned work next falls due. Now is 2021-01-01, and the dates are worked by hand."""

import pytest

from smdp.lifetime.farm.life import Case
from smdp.lifetime.today.assumptions import assumptions
from tests.lifetime.farm.farms import farm_of, part
from tests.lifetime.today.states import standing

YEARLY, IN_JUNE = {"every_years": 1}, {"every_years": 1, "month": 6}
OPEN = {"faults": [{"component": "S", "since": "2020-12-20"}]}


@pytest.mark.parametrize(
    ("task", "commissioned", "state", "dates", "note"),
    [
        (
            YEARLY,
            "2018-03-01",
            {},
            ["2021-02-28", "2022-02-28"],
            "fell due on 2020-02-29, and is taken as done",
        ),
        (YEARLY, "2019-12-15", {}, ["2020-12-14", "2021-12-14"], "taken as not begun"),
        (YEARLY, "2019-12-15", OPEN, ["2021-12-14", "2022-12-14"], None),
        (YEARLY, "2018-03-01", {"last_done": {"S": "2020-05-10"}}, ["2021-05-10", "2022-05-10"], None),
        (YEARLY, None, {"last_done": {"S": "2018-05-10"}}, ["2019-05-10", "2021-05-09"], None),
        (YEARLY, None, OPEN, ["2021-12-20", "2022-12-20"], None),
        (YEARLY, None, {}, ["2021-07-02", "2022-07-02"], "half an interval away"),
        (IN_JUNE, None, {}, ["2021-06-01", "2022-06-01"], None),
        (IN_JUNE, None, {"last_done": {"S": "2020-09-20"}}, ["2021-06-01", "2022-06-01"], None),
        (IN_JUNE, None, {"last_done": {"S": "2020-05-20"}}, ["2021-06-01", "2022-06-01"], None),
        (YEARLY | {"times": 3}, "2018-03-01", {"last_done": {"S": "2020-04-01"}}, ["2021-04-01"], None),
        ({"first_after_years": 4}, "2018-03-01", {}, ["2022-02-28"], None),
        ({"first_after_years": 4}, "2018-03-01", {"last_done": {"S": "2020-04-01"}}, [], None),
        ({"first_after_years": 4}, None, {}, [], "left out"),
    ],
)
def test_the_next_dates(task, commissioned, state, dates, note):
    farm = farm_of(
        years=20, commissioned=commissioned, components={"A": part()}, planned={"S": task | {"hours": 1}}
    )
    start = Case(standing(farm, state)).start
    assert [start.standing.time(hour)[:10] for hour in start.due[1][0].hours[:2]] == dates
    assert [note in each for each in assumptions(start)] == [True] * bool(note)
