import math

import pytest

from smdp.report.text import interval, interval_cell, rounded


@pytest.mark.parametrize(
    ("amount", "text"),
    [(-0.001, "0"), (12.34, "12.3"), (538_499, "538,000"), (-1_234_567, "-1.23 million"), (math.inf, "inf")],
)
def test_an_amount_keeps_three_figures(amount, text):
    assert rounded(amount) == text


def test_an_interval_ends_at_the_second_digit_of_its_half_width_and_is_left_out_if_unknown():
    assert interval(12_345.6, 234.5) == "12,350 ± 230"
    assert interval_cell(1.5, 0.3, ".1f") == "1.5\u00a0±\u00a00.3"
    assert interval(1.5, math.nan) == interval_cell(1.5, math.nan, ".1f") == "1.5"
