"""The analyze and report commands: mistaken arguments, folders, the CSV, and Windows' console."""

import csv
import errno
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader
from simulated import SIMULATED_RATE, simulate_heart

import pcg_desktop as pcg
from pcg_desktop.analysis.result import Analysis, ExtraSound, Quality
from pcg_desktop.cli import main
from pcg_desktop.exports.csv_rows import table_row, without_formulas

RELEASED_HEADER = (
    b"file,site,duration_s,verdict,probability_abnormal,heart_rate_bpm,method,model,murmur,murmur_phase,"
    b"murmur_timing,murmur_onset_ms,murmur_duration_ms,explanation,warnings,error,schema,"
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(words), *capsys.readouterr())


@pytest.mark.parametrize("start", [("analyze", "--csv"), ("report", "--output")])
@pytest.mark.parametrize("name", ["a.wav", "sound without a suffix", "logger.csv"])
def test_an_output_never_replaces_a_recording(run, simulated_wav, start, name):
    path = simulated_wav(name)
    if name == "logger.csv":
        np.savetxt(path, simulate_heart(2)[0])
    before = path.read_bytes()
    status, _, said = run(*start, name, str(simulated_wav("b.wav")))
    assert status == 1 and f"{name} is a recording" in said and path.read_bytes() == before


def test_the_table_keeps_its_header_and_gets_a_mark_only_for_excel(run, simulated_wav, tmp_path):
    simulated_wav("καρδιά.wav")
    assert run("analyze", ".", "--csv", "out.csv") == (0, "", "")
    plain = (tmp_path / "out.csv").read_bytes()
    assert run("analyze", ".", "--csv", "out.csv", "--excel") == (0, "", "")
    assert plain.startswith(RELEASED_HEADER) and "καρδιά".encode() in plain
    assert (tmp_path / "out.csv").read_bytes() == b"\xef\xbb\xbf" + plain


def test_the_table_has_the_borderline_flag_and_the_extra_sounds():
    sounds = [
        ExtraSound(kind=kind, probability=0.9, delay_ms=ms, times_s=()) for kind, ms in [("S3", 150), ("S4", -80)]
    ]
    known = {"duration_s": 9, "model": "m", "explanation": "", "quality": Quality(usable=True, score=1)}
    row = table_row(Analysis(verdict="abnormal", borderline=True, extra_sounds=tuple(sounds), **known))
    assert (row["borderline"], row["extra_sounds"], row["extra_sound_delays_ms"]) == ("true", "S3, S4", "150, -80")


@given(st.text('x;=+-@\t\n", ', max_size=12) | st.just("x;=1+1;.wav"))
def test_no_separator_makes_a_formula_of_text(text):
    guarded = without_formulas({"file": text})["file"]
    assert guarded.replace("'", "") == text
    for separator in ";\t\n":
        assert not any(cell.lstrip(' \t\n"').startswith(tuple("=+-@")) for cell in guarded.split(separator))


def test_every_file_of_a_folder_is_analysed_or_named(run, simulated_wav, tmp_path):
    simulated_wav("a.wav")
    soundfile.write(tmp_path / "b.au", simulate_heart(4)[0], SIMULATED_RATE)
    for name in ("a.tsv", "letter.pdf", "c.xyz", ".DS_Store"):
        (tmp_path / name).write_text("0.1\t0.2\t1\n" * 99)
    status, out, said = run("analyze", ".", "--json")
    assert status == 0 and [json.loads(line)["file"] for line in out.splitlines()] == ["a.wav", "b.au"]
    assert [line.split()[2] for line in said.splitlines()] == ["c.xyz:", "letter.pdf:"]


def test_the_rate_the_channel_and_the_age_can_be_given(run, command, tmp_path):
    heart = simulate_heart(6)[0]
    np.savetxt(tmp_path / "a.txt", np.c_[np.sin(np.arange(len(heart)) / 13), heart], "%.5f")
    status, _, said = run("analyze", "a.txt")
    assert status == 1 and "--rate HZ" in said
    assert re.search(r" 7[12] bpm \(channel 1;", run("analyze", "a.txt", "--rate", "4000")[1])
    result = json.loads(run("analyze", "a.txt", "--rate", "4000", "--channel", "0", "--age", "0", "--json")[1])
    assert (result["channel"], result["age_years"], result["verdict"]) == (0, 0, "inconclusive")
    assert pcg.analyze_file("a.txt", None, "default", 40, 1, sample_rate=4000).heart_rate_bpm == pytest.approx(
        72, abs=2
    )
    assert command("report", "a.txt", "--rate", 4000, "--output", "a.pdf").returncode == 0
    assert re.search(r"7[12]\s+bpm", "".join(page.extract_text() for page in PdfReader("a.pdf").pages))


def test_wildcards_are_expanded_as_on_windows(run, simulated_wav):
    for name in ("b [1].wav", "a [1].wav", "c.wav"):
        simulated_wav(name, seconds=3)
    status, _, said = run("analyze", "* [1].wav", "*.mp3", "--csv", "out.csv")
    with open("out.csv", newline="") as file:  # noqa: PTH123
        assert [row["file"] for row in csv.DictReader(file)] == ["a [1].wav", "b [1].wav", "*.mp3"]
    assert status == 1 and "*.mp3: no such file" in said


def test_a_greek_name_survives_output_that_is_redirected_in_a_western_code_page(command, simulated_wav):
    paths = simulated_wav("καρδιά.wav", seconds=3), simulated_wav("z.wav", seconds=3)
    done = command("analyze", *paths, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0 and "\\u03ba" in done.stdout and "z.wav" in done.stdout


def test_a_command_runs_without_standard_streams(simulated_wav, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["analyze", str(simulated_wav()), "--csv", str(tmp_path / "out.csv")]) == 0
    for stream in (sys.stdout, sys.stderr):
        stream.close()
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 2


def test_a_pattern_that_matches_nothing_is_missing_though_windows_calls_it_invalid(run, monkeypatch):
    def as_on_windows(path, *arguments, usual=Path.open, **options):
        if "*" in path.name:
            raise OSError(errno.EINVAL, "Invalid argument", str(path))
        return usual(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", as_on_windows)
    assert run("analyze", "*.mp3") == (1, "", "pcg-desktop: Cannot read *.mp3: no such file or directory.\n")


@pytest.mark.parametrize("words", [("analyze", "a.wav", "a.wav", "--json"), ("records", "list", "--json"), ("--help",)])
def test_a_closed_pipe_ends_a_command_without_a_word(simulated_wav, tmp_path, words):
    simulated_wav("a.wav", seconds=2)
    reader, writer = os.pipe()
    os.close(reader)
    started = [sys.executable, "-m", "pcg_desktop", *words]
    done = subprocess.run(started, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path, timeout=300)
    os.close(writer)
    assert done.stderr == b"" and done.returncode in (0, 1)


def test_a_closed_pipe_is_known_by_the_error_that_windows_gives(run, simulated_wav, tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    with (tmp_path / "pipe").open("w") as pipe, monkeypatch.context() as patch:
        pipe.write = refuse
        patch.setattr(sys, "stdout", pipe)
        assert run("analyze", str(simulated_wav(seconds=2))) == (1, "", "")
