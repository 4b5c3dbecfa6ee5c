from typing import Annotated

from smdp.numerics.arrays import IntArray
from smdp.numerics.records import Struct, columns, copy_row, joined


class Inner(Struct):
    first: int = -1


class Outer(Struct):
    is_open: bool = True
    device: int
    inner: Inner
    hours: float = 2.5
    links: Annotated[IntArray, (int, 2)]


def test_a_row_begins_with_its_defaults_and_is_a_view_of_its_table():
    table = Outer.table(2, device=[4, 5])
    row = table[1]
    assert (row.is_open, row.device, row.inner.first, row.hours, *row.links) == (True, 5, -1, 2.5, 0, 0)
    row.inner.first, row.links[1] = 7, 8
    assert columns(table)["inner"]["first"].tolist() == [-1, 7]
    assert columns(table)["links"].tolist() == [[0, 0], [0, 8]]


def test_rows_and_tables_are_copied_whole():
    table = Outer.listed(
        [{"device": 1, "is_open": False, "hours": 9}, {"device": 2, "is_open": True, "hours": 1}]
    )
    longer = joined([table, table])
    copy_row(table[0], table[1])
    assert [(row.device, row.is_open, row.hours) for row in table] == [(1, False, 9)] * 2
    assert [row.device for row in longer] == [1, 2, 1, 2]
