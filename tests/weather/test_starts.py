from datetime import datetime, timedelta

import numpy as np
import pytest

from smdp.weather.starts import months_of


@pytest.mark.parametrize(("count", "step"), [(5, 400), (20_000, 1), (2000, 97)])
def test_months_are_those_of_the_calendar_on_either_side_of_1970(count, step):
    times = [datetime(1968, 2, 1) + timedelta(hours=step * number) for number in range(count)]
    assert months_of(np.array(times, "datetime64[h]")).tolist() == [time.month - 1 for time in times]
