"""Atomic, synced writes, renames and deletions."""

import errno
import os
import stat
import sys
from pathlib import Path

import pytest
from platforms import WINDOWS, needs_unix, needs_windows

from pcg_desktop.common import durable


@pytest.fixture
def target(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/a.wav").write_bytes(b"old")
    return tmp_path / "out/a.wav"


def contents(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


def test_the_content_is_synced_before_the_rename_and_the_folder_after_it(target, monkeypatch):
    seen = []

    def note(descriptor):
        status = os.fstat(descriptor)
        seen.append(
            ("folder" if stat.S_ISDIR(status.st_mode) else status.st_size, contents(target.parent).get("a.wav"))
        )

    monkeypatch.setattr(os, "fsync", note)
    if sys.platform == "darwin":  # it would sync by its own call, which has the next test
        monkeypatch.setattr(sys, "platform", "linux")
    durable.write_whole(target, b"newer")
    durable.delete(target)
    durable.delete(target)
    folder_syncs = [] if WINDOWS else [("folder", b"newer"), ("folder", None)]  # Windows cannot sync a folder
    assert seen == [(5, b"old"), *folder_syncs]


@needs_unix("fcntl")
def test_macos_flushes_the_drive_too(target, monkeypatch):
    import fcntl

    calls = []
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, command: calls.append(command))
    durable.write_whole(target, b"new")
    assert calls == [51, 51]


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_failure_leaves_the_old_file_and_nothing_else(target, error):
    with pytest.raises(type(error)) as raised, durable.whole_file(target) as file:
        file.write(b"half")
        assert len(list(target.parent.glob(durable.UNFINISHED))) == 1
        raise error
    assert contents(target.parent) == {"a.wav": b"old"}
    assert getattr(raised.value, "filename", str(target)) == str(target)


def test_an_error_names_the_target(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"gone[/\\]+a\.csv"):
        durable.write_whole(tmp_path / "gone/a.csv", b"")


@needs_unix("permission bits and symbolic links")
def test_permissions_links_and_long_names(target):
    target.chmod(0o640)
    (link := target.with_name("link")).symlink_to(target)
    durable.copy_whole(target.open("rb"), link, private=False)
    assert link.is_symlink() and (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"old", 0o640)
    durable.write_whole(long := target.with_name("心" * 85), b"new")
    assert stat.S_IMODE(long.stat().st_mode) == 0o600


@needs_windows("the NUL device")
def test_the_null_device_is_written_to_and_not_replaced():
    durable.write_whole(Path(os.devnull), b"new")
    assert Path(os.devnull).read_bytes() == b""


@needs_unix("mkfifo")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        durable.write_whole(pipe, b"new")
        assert reader.read() == b"new" and pipe.is_fifo()


def lock_as_windows_does(monkeypatch, path, attempts):
    """Replacing an open file is "access denied" (5), and deleting it a "sharing violation" (32)."""
    left = iter(range(attempts))

    def guarded(real, code):
        def call(*paths, **options):
            if path in map(Path, paths) and next(left, None) is not None:
                error = PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
                error.winerror = code
                raise error
            return real(*paths, **options)

        return call

    monkeypatch.setattr(os, "replace", guarded(os.replace, 5))
    monkeypatch.setattr(os, "unlink", guarded(os.unlink, 32))
    monkeypatch.setattr(durable.time, "sleep", lambda _: None)


@pytest.mark.parametrize(
    ("act", "after"), [(lambda path: durable.write_whole(path, b"new"), {"a.wav": b"new"}), (durable.delete, {})]
)
def test_a_brief_lock_is_waited_out_and_a_lasting_one_is_named(target, monkeypatch, act, after):
    lock_as_windows_does(monkeypatch, target, attempts=10)
    with pytest.raises(durable.FileLockedError, match=r"Another program.*a\.wav"):
        act(target)
    assert contents(target.parent) == {"a.wav": b"old"}
    act(target)
    assert contents(target.parent) == after


@needs_windows("files that are locked while open")
@pytest.mark.parametrize("act", [lambda path: durable.write_whole(path, b"new"), durable.delete])
def test_a_file_that_is_really_open_is_named_and_left_alone(target, act):
    with target.open("rb"), pytest.raises(durable.FileLockedError, match=r"Another program.*a\.wav"):
        act(target)
    assert contents(target.parent) == {"a.wav": b"old"}
