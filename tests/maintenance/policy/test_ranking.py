import io
from itertools import islice

import numpy as np
import pandas as pd
import pytest

from smdp.maintenance.policy.ranges import decision_ranges, depends_table, ranges_in_words
from smdp.maintenance.policy.ranking import count_policies, policy_names, ranking_table, regret_table


def test_policies_are_named_by_frequency_and_then_by_first_appearance():
    recurrence = count_policies("xyzzyw")
    assert recurrence.by_realization == list("CABBAD")
    assert (recurrence.counts, recurrence.examples) == ([2, 2, 1, 1], [1, 2, 0, 5])
    table = ranking_table(recurrence, pd.DataFrame({"A": [1.0, 2, 3, 4, 5, 9]}))
    assert table.iloc[0].tolist() == ["A", 2, pytest.approx(1 / 3), 4, 3.5, 7]


def test_no_name_is_read_as_a_missing_value():
    names = list(islice(policy_names(), 20_000))
    assert pd.read_csv(io.StringIO("\n".join(["policy", *names])))["policy"].tolist() == names


def test_regret_is_paired_and_the_papers_gap_is_not():
    row = regret_table(pd.DataFrame({"A": [5.0, 2, 3]}), np.array([1.0, 2, 3]), 0.75).iloc[0]
    assert (row["mean_regret"], row["regret"], row["quantile_gap"]) == pytest.approx((4 / 3, 2, 1.5))


def test_a_range_may_come_twice():
    failed, replace = np.array([0, 1, 2, 2, 3, 3, 4, 4, 5]), np.array([0, 0, 2, 0, 3, 3, 0, 4, 5])
    kinds = [("never", 0, 1), ("depends", 2, 2), ("always", 3, 3), ("depends", 4, 4), ("always", 5, 5)]
    assert decision_ranges(failed, replace > 0) == kinds
    words = "wait with 0-1 failed; it depends at 2; go at 3; it depends at 4; go from 5"
    assert ranges_in_words(failed, replace > 0) == words
    ragged = np.where(failed == 3, 0, replace)
    assert ranges_in_words(failed, ragged > 0) == "wait with 0-1 failed; it depends at 2-4; go from 5"
    table = depends_table(
        "A", pd.DataFrame({"state": list("abcdefghi"), "failed": failed, "replace": replace})
    )
    assert table["state"].tolist() == list("cdgh")
