"""What `./run` decides before it installs anything."""

import runpy

import pytest
from locations import PROJECT

RUN = runpy.run_path(str(PROJECT / "run"))


@pytest.mark.parametrize(
    ("target", "version"),
    [("linux-x86_64", "2.34"), ("linux-aarch64", "2.41"), ("win-amd64", ""), ("macosx-10.9-universal2", "14.0")],
)
def test_a_system_with_wheels_is_let_through(target, version):
    assert RUN["system_obstacle"](target, version) is None


@pytest.mark.parametrize(
    ("target", "version", "words"),
    [
        ("linux-x86_64", "2.4", "glibc 2.34 or later, and this system has 2.4"),
        ("linux-aarch64", "2.36", "glibc 2.39"),
        ("linux-x86_64", "", "another C library"),
        ("linux-armv7l", "2.41", "this is armv7l"),
        ("win-arm64", "", "Windows on ARM"),
        ("win32", "", "64-bit"),
        ("macosx-11.0-arm64", "13.6.1", "macOS 14"),
    ],
)
def test_a_system_without_wheels_is_told_what_it_lacks(target, version, words):
    assert words in RUN["system_obstacle"](target, version)


def test_pytorch_is_installed_only_for_the_public_sets(tmp_path):
    extra = RUN["extra_for_training"]
    (tmp_path / "normal").mkdir()
    assert extra(["--data", str(tmp_path)]) == extra(["--help"]) == "plots"
    (tmp_path / "circor").mkdir()
    assert extra(["--steps", "9", f"--data={tmp_path}"]) == "train"


def test_the_quick_run_names_tests_that_exist():
    paths = [each.removeprefix("--ignore=") for each in RUN["QUICK_TESTS"]]
    assert [each for each in paths if not (PROJECT / each).exists()] == []
