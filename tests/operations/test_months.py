import numpy as np

from smdp.operations.months import month_begins, month_number


def test_months_begin_where_numpy_has_them_through_three_turns_of_a_century():
    numbers, origin = np.arange(-12 * 75, 12 * 135), 1000
    hours = numbers.astype("datetime64[M]").astype("datetime64[h]").astype(int) - origin
    assert [month_begins(origin, number) for number in numbers] == hours.tolist()
    assert [month_number(origin, hour) for hour in hours] == numbers.tolist()
    assert [month_number(origin, hour - 0.01) + 1 for hour in hours] == numbers.tolist()
