"""Who does which piece, when the calling process is one of the workers and when it is not."""

import os
import signal
import time

import pytest

from smdp.maintenance.work import WorkerLost
from smdp.run import processes
from smdp.run.processes import Processes


@pytest.fixture(scope="module")
def two():
    team = Processes(2)
    yield team
    team.close()


def test_two_processes_are_this_one_and_one_other(two):
    numbers, doers = zip(*two.map(lambda n: (n, os.getpid()), range(30)), strict=True)
    assert numbers == tuple(range(30))
    assert len(set(doers)) == 2
    assert os.getpid() in doers


def test_two_pieces_are_done_side_by_side(two):
    assert len(set(two.map(lambda _: os.getpid(), range(2)))) == 2


def test_many_processes_leave_this_one_to_hand_out_the_work(monkeypatch):
    monkeypatch.setattr(processes, "FEW", 1)
    team = Processes(2)
    try:
        assert os.getpid() not in set(team.map(lambda _: os.getpid(), range(12)))
    finally:
        team.close()


def test_the_first_piece_to_fail_is_the_one_reported_though_a_later_one_fails_sooner():
    def failing(n):
        raise ValueError(f"piece {n}")

    team = Processes(2)  # The other process has yet to start when this one fails at the third piece.
    try:
        with pytest.raises(ValueError, match="piece 0"):
            list(team.map(failing, range(3)))
    finally:
        team.close()


def test_a_killed_worker_ends_the_stage_with_the_way_to_resume():
    team, here = Processes(2), os.getpid()
    try:
        with pytest.raises(WorkerLost, match="resume"):
            list(team.map(lambda _: os.getpid() == here or os.kill(os.getpid(), signal.SIGKILL), range(30)))
    finally:
        team.close()


class Growing:
    """Like a model whose caches fill as it works. It takes a while to pack."""

    def __init__(self):
        self.cache = {n: Slow() for n in range(3)}

    def __call__(self, item):
        for n in range(20):
            self.cache[item, n] = n
            time.sleep(0.005)
        return item


class Slow:
    def __reduce__(self):
        time.sleep(0.02)
        return Slow, ()


def test_work_that_fills_its_caches_here_can_be_sent_to_a_worker_meanwhile():
    processes = Processes(2)
    try:
        assert list(processes.map(Growing(), range(8))) == list(range(8))
    finally:
        processes.close()
