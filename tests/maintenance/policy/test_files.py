import numpy as np
import pytest

from smdp.inputs.errors import InputError
from smdp.maintenance.policy.files import parse_state, read_policy
from smdp.maintenance.policy.outlook import Outlooks
from smdp.maintenance.policy.policy import Policy
from smdp.report.export import to_csv
from tests.arrays import calm, problem
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def asset():
    return problem(calm(), array__platforms=2, array__tecs_per_platform=4).asset


def read(text, asset, tmp_path, encoding="utf-8"):
    (tmp_path / "policy.csv").write_bytes(text.encode(encoding))
    return read_policy(tmp_path / "policy.csv", asset)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("failed,replace\n2,1\n4,all\n6,3\n", "utf-8"),
        ("\ufeffsep=;\r\nFailed;Replace\r\n6;3,0\r\n0;0\r\n2;1\r\n4; ALL \r\n;\r\n", "utf-8"),
        ("My rule\r\n\r\nfailed\treplace\r\n2\t1\r\n4\tAll\r\n6\t3\r\n", "utf-16"),
    ],
)
def test_each_row_holds_up_to_the_next_however_the_file_was_saved(text, encoding, asset, tmp_path):
    assert read(text, asset, tmp_path, encoding).by_count.tolist() == [[0, 0, 1, 1, 4, 5, 3, 3, 3]]


def test_a_written_policy_reads_back_and_replaces_everything_above_its_cap(asset, tmp_path):
    states, outlooks = asset.states(3), Outlooks(("good", "poor"), (61, 0))
    table = np.array([[0, 1, 2, 1, 3, 2], [0, 0, 0, 0, 3, 0]])
    policy = read(to_csv(Policy.by_state(states, table, outlooks).to_frame()), asset, tmp_path)
    assert policy.outlooks == outlooks
    assert policy.on(asset.states(4)).tolist() == [[*row, 4, 4, 4] for row in table.tolist()]


def test_the_ready_made_policies_do_what_their_names_say(asset):
    first = {
        path.stem: (read_policy(path, asset).by_count > 0).argmax(axis=1).tolist()
        for path in (ROOT / "policies").glob("*.csv")
    }
    assert first == {
        "repair-at-once": [1],
        "wait-for-two": [2],
        "wait-for-three": [3],
        "wait-for-four": [4],
        "wait-for-six": [6],
        "go-in-good-weather": [2, 8],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("failed,replace\n2,3\n", "line 2: 3 TECs cannot be replaced with 2 failed"),
        ("failed,replace\n2,some\n", "line 2: replace is 'some'"),
        ("failed,replace\n2,\n", "line 2: replace is empty"),
        ("failed,replace\n2,1\n2,2\n", "line 3: failed = 2 is negative or repeated"),
        ("failed,replce\n2,1\n", "Did you mean 'replace'"),
        ("state,failed,replace\n[1 0 0],1,1\n", "lists 3 platform"),
        ("state,failed,replace\n[5 0],5,1\n", "5 TECs cannot fail on a platform of 4"),
        ("state,failed,replace\n[1 0],2,1\n", "has 1 failed, not 2"),
        ("state,failed,replace\n[1 0],1,1\n[0 1],1,0\n", r"line 3: state \[1 0\] stands twice"),
        ("state,failed,replace\n[1 0],1,1\n[2 0],2,2\n", r"state \[1 1\] has no row"),
        ("failed,replace,outlook\n1,1,good\n", "outlook 'good' is not understood"),
        ("failed,replace,outlook\n1,1,good (50%+)\n", "no outlook covers a workability under 50%"),
    ],
)
def test_a_faulty_policy_is_refused_with_its_line(text, message, asset, tmp_path):
    with pytest.raises(InputError, match=message):
        read(text, asset, tmp_path)


def test_a_state_may_end_with_none_on_the_other_platforms():
    assert parse_state("2,1,0...", 40, 16, "--failed") == [2, 1] + [0] * 38
    assert parse_state("2,1,0...", 2, 16, "--failed") == [2, 1]
    with pytest.raises(InputError, match=r"lists 3 platforms.* like 1,0\.\.\."):
        parse_state("2,1,1", 40, 16, "--failed")
    with pytest.raises(InputError, match="lists 3 platforms, and the array has 2"):
        parse_state("2,1,1,0...", 2, 16, "--failed")
