"""Nothing is lost: not to a failure, a full disk, another run, or a kill at any step of publishing."""

import errno
import json
import os
from pathlib import Path

import pytest

from smdp.inputs.errors import InputError
from smdp.run.folder import hold_folder, read_summary, replacing


def publish(root, files, run):
    with hold_folder(root, "optimize", "study") as folder:
        for name in files:
            folder.path(name).write_text(run)
        folder.publish({"command": "optimize", "run": run})


def contents(root):
    return {
        p.relative_to(root).as_posix(): p.read_text() for p in root.rglob("*.csv") if ".smdp" not in p.parts
    }


def test_a_new_run_replaces_the_old_files_and_keeps_the_users(tmp_path):
    publish(tmp_path, ["a.csv", "old/b.csv"], "first")
    (tmp_path / "mine.csv").write_text("mine")
    publish(tmp_path, ["a.csv"], "second")
    assert contents(tmp_path) == {"a.csv": "second", "mine.csv": "mine"}
    with pytest.raises(InputError, match="smdp did not write this file"):
        publish(tmp_path, ["a.csv", "mine.csv"], "third")
    assert contents(tmp_path) == {"a.csv": "second", "mine.csv": "mine"}


@pytest.mark.parametrize("name", ["thesis.tex", "summary.json"])
def test_a_folder_that_is_not_ours_is_left_alone(name, tmp_path):
    (tmp_path / name).write_text('{"format": 1}')
    with pytest.raises(InputError, match="files that smdp did not write"):
        publish(tmp_path, ["a.csv"], "first")
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_two_runs_cannot_share_a_folder(tmp_path):
    with (
        hold_folder(tmp_path, "optimize", "one"),
        pytest.raises(InputError, match="another run is writing here"),
    ):
        publish(tmp_path, ["a.csv"], "second")


def test_a_full_disk_leaves_the_earlier_results_and_the_work_done(tmp_path):
    publish(tmp_path, ["a.csv"], "first")
    with (
        pytest.raises(InputError, match="No space left"),
        hold_folder(tmp_path, "optimize", "study") as folder,
    ):
        (folder.checkpoints / "piece").touch()
        folder.path("a.csv").write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert (read_summary(tmp_path, "optimize")["run"], contents(tmp_path)) == ("first", {"a.csv": "first"})
    with hold_folder(tmp_path, "optimize", "study") as folder:
        assert (folder.checkpoints / "piece").exists()
    with hold_folder(tmp_path, "optimize", "changed study"):
        assert not list(tmp_path.rglob("piece"))


@pytest.mark.parametrize("moves", range(3))
def test_a_run_stopped_while_it_moves_its_files_is_finished_by_the_next_reader(moves, tmp_path, monkeypatch):
    publish(tmp_path, ["a.csv", "b.csv", "gone.csv"], "first")
    move, left = Path.replace, iter(range(moves))

    def dying(source, target):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return move(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        publish(tmp_path, ["a.csv", "b.csv"], "second")
    assert not (tmp_path / "summary.json").exists()
    assert read_summary(tmp_path, "optimize")["run"] == "second"
    assert contents(tmp_path) == {"a.csv": "second", "b.csv": "second"}


def test_a_summary_cannot_make_us_delete_outside_its_folder(tmp_path):
    (tmp_path / "outside.csv").write_text("mine")
    publish(tmp_path / "out", ["a.csv"], "first")
    summary = read_summary(tmp_path / "out", "optimize")
    (tmp_path / "out/summary.json").write_text(json.dumps(summary | {"files": ["a.csv", "../outside.csv"]}))
    publish(tmp_path / "out", ["a.csv"], "second")
    assert (tmp_path / "outside.csv").exists()


def test_a_later_format_or_another_commands_folder_is_named(tmp_path):
    publish(tmp_path, [], "first")
    with pytest.raises(InputError, match="results of `smdp optimize`"):
        read_summary(tmp_path, "simulate")
    (tmp_path / "summary.json").write_text('{"program": "smdp", "format": 2}')
    with pytest.raises(InputError, match="Upgrade smdp"):
        read_summary(tmp_path, "optimize")


def test_a_single_file_is_replaced_whole_or_not_at_all(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(InputError, match="cannot be written"), replacing(tmp_path / "a.csv") as scratch:
        scratch.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert contents(tmp_path) == {"a.csv": "old"}


def test_another_commands_results_are_not_replaced(tmp_path):
    publish(tmp_path, ["a.csv"], "first")
    with pytest.raises(InputError, match="would be lost"), hold_folder(tmp_path, "sweep", "study"):
        pass
    assert contents(tmp_path) == {"a.csv": "first"}


def locking(monkeypatch, locked):
    """As Windows treats a file that Excel has open: it can be read, and not replaced, moved or deleted."""

    def guarded(call):
        def refusing(*paths, **options):
            if locked in [Path(path) for path in paths]:
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return call(*paths, **options)

        return refusing

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


OLD, NEW = ["a.csv", "deep/m.csv", "gone/g.csv", "z.csv"], ["a.csv", "added.csv", "deep/m.csv", "z.csv"]


@pytest.mark.parametrize("name", [*OLD, "summary.json"])
def test_a_file_that_cannot_be_replaced_is_named_and_both_runs_are_kept(name, tmp_path, monkeypatch):
    publish(tmp_path, OLD, "first")
    with monkeypatch.context() as patch:
        locking(patch, tmp_path / name)
        with pytest.raises(InputError) as refused, hold_folder(tmp_path, "optimize", "study") as folder:
            (folder.checkpoints / "piece").touch()
            for each in NEW:
                folder.path(each).write_text("second")
            folder.publish({"command": "optimize", "run": "second"})
        assert refused.value.place == str(tmp_path / name)
        assert contents(tmp_path) == dict.fromkeys(OLD, "first")
        assert read_summary(tmp_path, "optimize")["run"] == "first"
    assert [(tmp_path / ".smdp/unpublished" / each).read_text() for each in NEW] == ["second"] * 4
    assert list(tmp_path.rglob("piece"))
    publish(tmp_path, NEW, "second")
    assert contents(tmp_path) == dict.fromkeys(NEW, "second")
    assert not (tmp_path / "gone").exists()
    assert not list((tmp_path / ".smdp").rglob("*.*"))


@pytest.mark.parametrize("moves", range(7))
def test_a_run_stopped_while_it_takes_its_files_back_loses_neither_run(moves, tmp_path, monkeypatch):
    publish(tmp_path, OLD, "first")
    locking(monkeypatch, tmp_path / "z.csv")
    move, left = Path.replace, iter(range(4 + moves))

    def dying(source, target):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return move(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        publish(tmp_path, NEW, "second")
    with pytest.raises(InputError, match=r"z\.csv: it cannot be replaced"):
        read_summary(tmp_path, "optimize")
    assert read_summary(tmp_path, "optimize")["run"] == "first"
    assert contents(tmp_path) == dict.fromkeys(OLD, "first")


@pytest.mark.parametrize("begun", [True, False])
@pytest.mark.parametrize(
    "name", [".DS_Store", "Thumbs.db", "desktop.ini", "~$results.xlsx", ".~lock.results.xlsx#", "._a.csv"]
)
def test_what_a_file_browser_leaves_blocks_no_run(name, begun, tmp_path):
    if begun:
        with hold_folder(tmp_path, "optimize", "study") as folder:
            (folder.checkpoints / "piece").touch()
    (tmp_path / name).touch()
    with hold_folder(tmp_path, "optimize", "study") as folder:
        assert (folder.checkpoints / "piece").exists() == begun
        folder.path(name).touch()
        folder.publish({"command": "optimize"})
    assert read_summary(tmp_path, "optimize")["files"] == []


def test_a_summary_that_someone_else_put_in_an_unfinished_folder_is_kept(tmp_path):
    with hold_folder(tmp_path, "optimize", "study"):
        (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(InputError, match="smdp did not write this file"):
        publish(tmp_path, ["a.csv"], "first")
