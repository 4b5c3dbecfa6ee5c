"""smdp in someone else's program, and on a machine that is short of CPUs, rights or room."""

import os
import subprocess
import sys
import textwrap

import pytest

from tests.conftest import ROOT

linux = pytest.mark.skipif(sys.platform != "linux", reason="it limits a process as only Linux can")


def python(script, *arguments, **options):
    """What a new interpreter prints, which must end well."""
    command = [sys.executable, "-c", textwrap.dedent(script), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=240, **options)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    return done


SHARING = """
    import gc, multiprocessing, os, joblib
    from smdp.run import workers

    def share(jobs):
        team = workers.Workers(jobs)
        with team.connected():
            found = team.gather("stage", lambda n: {"square": [n * n]}, range(8))
            team.dismiss()
        assert found["square"].tolist() == [0, 1, 4, 9, 16, 25, 36, 49]
        assert (gc.get_threshold(), gc.get_freeze_count()) == before

    workers.WORTH_SHARING_SECONDS = 0
    before = gc.get_threshold(), gc.get_freeze_count()
"""


@linux
def test_with_one_usable_cpu_the_callers_memory_settings_stay():
    python(f"{SHARING}\n    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])\n    share(None)")


@pytest.mark.parametrize("backend", ["threading", "sequential", "multiprocessing"])
def test_a_callers_joblib_backend_is_not_used(backend):
    python(f"{SHARING}\n    with joblib.parallel_config(backend='{backend}'):\n        share(2)")


def test_a_callers_own_workers_go_on_as_they_were():
    script = """
    with joblib.Parallel(2) as own:
        own(joblib.delayed(os.getpid)() for _ in range(2))
        share(2)
        assert set(own(joblib.delayed(gc.get_threshold)() for _ in range(4))) == {before[0]}
    """
    python(SHARING + script)


@linux
def test_inside_a_worker_that_may_start_none_the_work_is_done_there():
    python(f"{SHARING}\n    multiprocessing.get_context('fork').Pool(1).apply(share, [2])")


def test_with_nowhere_to_keep_compiled_code_it_is_compiled_anew(tmp_path):
    """Root may write anywhere, so files stand where the folders would have to be."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "loop.py").write_text(
        "from smdp.numerics.compiled import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n"
    )
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "__pycache__/home"))
    script = "import sys; sys.path.append(sys.argv[1]); import loop; print(loop.twice(21))"
    done = python(script, tmp_path, env=os.environ | nowhere)
    assert done.stdout == "42\n"
    assert done.stderr.count("NUMBA_CACHE_DIR") == 1


@linux
def test_a_full_disk_under_a_workbook_gives_one_message(tmp_path):
    script = """
        import resource, signal, sys
        from pathlib import Path
        import pandas as pd
        from smdp import InputError
        from smdp.run.folder import replacing
        from smdp.report.export import write_workbook

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
        try:
            with replacing(Path(sys.argv[1])) as scratch:
                write_workbook(scratch, {"table": pd.DataFrame({"x": [1]})})
        except InputError as error:
            print(error.cause)
    """
    done = python(script, tmp_path / "book.xlsx")
    assert (done.stdout, done.stderr) == ("it cannot be written (File too large)\n", "")


@linux
def test_a_full_disk_under_the_printed_answer_gives_one_message():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        command = [sys.executable, "-m", "smdp", "init", "--list"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "No space left" in done.stderr


def test_workers_that_are_stopped_midway_end_without_a_traceback():
    script = """
        import os, time
        from smdp.run.workers import Workers

        team, here = Workers(2), os.getpid()
        with team.connected():
            nap = lambda n: {"slept": time.sleep(200 * bool(n and os.getpid() != here))}
            next(team.map("stage", nap, range(20)))
    """
    assert python(script).stderr == ""
