"""The same numbers on any workers, and after any interruption. Clusters here are our own, on loopback."""

import base64
import errno
import json
import os
import re
import signal
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import smdp
from smdp.maintenance.work import WorkerLost, add_into
from smdp.numerics import compiled
from smdp.run import workers
from smdp.run.workers import Workers
from tests.arrays import PAPER, flags, rough, saved
from tests.commands.optimize.test_farm import SMALL_FARM, TIDAL

# Small, yet every stage runs, and those over the realizations have four pieces each.
SETTINGS = {
    "weather.method": "seasonal",
    "weather.realizations": 80,
    "model.kind": "detailed",
    "model.max_failed": "auto",
    "array.mean_power_kw": 110,
    "array.platforms": 3,
    "array.tecs_per_platform": 8,
    "forecast.hours": 48,
    "forecast.issued_every_hours": 24,
    "replay.years": 40,
}


def tables_of(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in [*folder.rglob("*.csv"), *folder.glob("*.npz")]
    }


def without_page(numbers):
    return {name: data for name, data in numbers.items() if name.suffix != ".html"}


def numbers(folder):
    tables = tables_of(folder)
    page = (folder / "report.html").read_bytes()
    page = re.sub(rb'(?<=svg\+xml;base64,)[^"]+', lambda plot: base64.b64decode(plot[0]), page)
    # matplotlib names a clip path by a hash of its corners, whose last bits can vary from layout to layout.
    return tables | {Path("report.html"): re.sub(rb"\bp[0-9a-f]{10}\b", b"clip", page)}


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    return saved(rough(9000), tmp_path_factory.mktemp("record") / "rough.csv")


@pytest.fixture(scope="module")
def expected(record, tmp_path_factory):
    out = tmp_path_factory.mktemp("alone")
    smdp.optimize(PAPER, out, settings=SETTINGS, record=record, jobs=1)
    return numbers(out)


def resumed(folder):
    return json.loads((folder / "summary.json").read_text())["pieces_resumed"]


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.long
def test_two_workers_give_the_same_files(record, expected, tmp_path):
    smdp.optimize(PAPER, tmp_path, settings=SETTINGS, record=record, jobs=2)
    assert numbers(tmp_path) == expected


@pytest.mark.long
def test_two_workers_give_a_farm_the_same_files(record):
    alone, shared = (
        smdp.optimize(tomllib.loads(TIDAL), settings=SMALL_FARM, record=record, jobs=jobs) for jobs in (1, 2)
    )
    assert shared.files() == alone.files()
    assert all(table.equals(shared.tables()[name]) for name, table in alone.tables().items())


@pytest.mark.parametrize("is_farm", [False, True])
def test_only_a_farm_needs_the_engine_compiled(is_farm, record, monkeypatch):
    called, run = set(), compiled._MachineCode.run

    def noted(code, *arguments):
        called.add(code._function.__module__)
        return run(code, *arguments)

    monkeypatch.setattr(compiled._MachineCode, "run", noted)
    if is_farm:
        smdp.simulate(tomllib.loads(TIDAL), settings=SMALL_FARM, record=record, jobs=1)
    else:
        smdp.optimize(
            PAPER, settings=SETTINGS | {"weather.realizations": 2, "replay.years": 20}, record=record, jobs=1
        )
    assert any(".engine." in name or ".farm." in name for name in called) == is_farm


@pytest.mark.long
@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_command_resumes_to_the_same_files(stop, code, record, expected, tmp_path):
    command = [
        sys.executable,
        "-m",
        "smdp",
        "optimize",
        PAPER,
        "--record",
        record,
        *flags(SETTINGS),
        "--out",
        tmp_path,
    ]
    with subprocess.Popen(
        [*command, "--jobs", "1", "--no-report"],
        stderr=subprocess.PIPE,
        text=True,
        # A shell that runs the tests in the background tells its children to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: list(tmp_path.glob(".smdp/work-*/*-2.npz")), process)
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
        assert process.wait() == code
    smdp.optimize(PAPER, tmp_path, settings=SETTINGS, record=record, jobs=1, report=False)
    assert resumed(tmp_path) >= 3
    assert tables_of(tmp_path) == without_page(expected)


@pytest.mark.long
@pytest.mark.parametrize("change", [None, "study", "record"])
def test_after_a_full_disk_only_the_same_study_and_record_resume(
    change, record, expected, tmp_path, monkeypatch
):
    save, room = Path.write_bytes, iter(range(12))

    def filling(path, data):
        if next(room, None) is None:
            save(path, b"PK")
            raise OSError(errno.ENOSPC, "No space left on device")
        save(path, data)

    own, out, content = tmp_path / record.name, tmp_path / "out", record.read_bytes()
    saved(rough(9000, seed=1), own) if change == "record" else own.write_bytes(content)
    first = SETTINGS | ({"weather.seed": 2} if change == "study" else {})
    with monkeypatch.context() as patch, pytest.raises(smdp.InputError, match="No space left"):
        patch.setattr(Path, "write_bytes", filling)
        smdp.optimize(PAPER, out, settings=first, record=own, jobs=1, report=False)
    own.write_bytes(content)
    smdp.optimize(PAPER, out, settings=SETTINGS, record=own, jobs=1, report=False)
    assert (resumed(out) > 0) == (change is None)
    assert tables_of(out) == without_page(expected)


@pytest.fixture
def cluster(tmp_path):
    """Starts a scheduler or a worker on loopback, and gives its process and the cluster's address."""
    address = tmp_path / "scheduler.json"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    options = {"scheduler": ["--port", "0"], "worker": ["--no-nanny", "--nthreads", "1"]}
    with ExitStack() as stack:

        def start(role, first="pass"):
            dask = [sys.executable, "-c", f"{first}; import dask.__main__ as dask; dask.main()", role]
            command = [*dask, *local, "--scheduler-file", address, *options[role]]
            process = stack.enter_context(subprocess.Popen(command, **quiet))
            stack.callback(process.kill)
            wait_for(lambda: address.exists() and address.read_text().endswith("}"), process)
            return process, json.loads(address.read_text())["address"]

        yield start


@pytest.mark.long
@pytest.mark.parametrize("role", ["scheduler", "worker"])
@pytest.mark.parametrize(
    "fault", ["import sys; sys.modules['smdp'] = None", "import smdp; smdp.__version__ = '0.9'"]
)
def test_a_part_of_a_cluster_that_lacks_this_smdp_is_named(cluster, role, fault):
    for each in ("scheduler", "worker"):
        _, url = cluster(each, fault if each == role else "pass")
    with pytest.raises(smdp.InputError, match=rf"{role} (\S+ )?lacks smdp"):
        smdp.optimize(PAPER, settings=SETTINGS, scheduler=url)


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_from_objects_what_one_core_gives_from_files(
    cluster, record, expected, tmp_path
):
    out = tmp_path / "out"
    _, (victim, url), _ = map(cluster, ("scheduler", "worker", "worker"))
    from distributed import Client

    with Client(url, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

        def kill_midway(stage, done, total):
            if done == 3 and victim.poll() is None:
                os.kill(victim.pid, signal.SIGKILL)
                victim.wait()

        site = {"site": {"record": rough(9000).to_frame()}}
        array = tomllib.loads(PAPER.read_text(encoding="utf-8")) | site
        smdp.optimize(array, out, settings=SETTINGS, scheduler=url, progress=kill_midway, report=False)
        [done] = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
        farm = tomllib.loads(TIDAL) | site
        on_cluster = smdp.optimize(farm, settings=SMALL_FARM, scheduler=url)
        [in_all] = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
    assert victim.returncode == -9
    assert 10 < done < in_all
    assert Path("planner.npz") in expected
    assert tables_of(out).items() >= without_page(expected).items()
    alone = smdp.optimize(farm, settings=SMALL_FARM, record=record, jobs=1)
    assert "planner" in set(alone.comparison["policy"])
    assert on_cluster.files() == alone.files()
    assert all(table.equals(on_cluster.tables()[name]) for name, table in alone.tables().items())


def test_a_worker_lost_under_the_planner_ends_the_run_and_is_not_taken_for_no_planner(record, monkeypatch):
    def lost(*_, **__):
        raise WorkerLost("--jobs", "a worker was killed", "")

    monkeypatch.setattr("smdp.maintenance.array.planning.price_planner", lost)
    with pytest.raises(smdp.InputError, match="a worker was killed"):
        smdp.optimize(
            PAPER, settings=SETTINGS | {"forecast.hours": 1, "weather.realizations": 2}, record=record
        )


def test_a_running_total_resumes_from_where_it_was_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "SAVE_TOTAL_SECONDS", -1)
    with pytest.raises(ZeroDivisionError):
        Workers(checkpoints=tmp_path).total("sum", lambda n: {"x": np.ones(n) * (6 // (3 - n))}, [1, 2, 3])
    total = Workers(checkpoints=tmp_path).total("sum", lambda n: {"x": np.ones(n)}, [1, 2, 3])
    assert total["x"].tolist() == [3 + 6 + 1, 6 + 1, 1]


def test_a_shorter_array_is_added_as_if_padded():
    total = {}
    for width in (2, 3, 1):
        add_into(total, {"x": np.ones((1, width)), "count": 1})
    assert (total["x"].tolist(), total["count"]) == ([[3, 2, 1]], 3)
