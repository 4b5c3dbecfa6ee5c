import pytest

from smdp.numerics.sampling import half_width, student_bound


@pytest.mark.parametrize(
    ("degrees", "confidence", "bound"), [(1, 0.95, 12.706), (9, 0.95, 2.262), (30, 0.99, 2.750)]
)
def test_students_bound_is_that_of_the_printed_tables(degrees, confidence, bound):
    assert student_bound(degrees, confidence) == pytest.approx(bound, abs=5e-4)


def test_two_samples_give_the_first_bound_times_half_their_gap():
    assert half_width([1.0, 3.0]) == pytest.approx(12.706, abs=5e-4)
