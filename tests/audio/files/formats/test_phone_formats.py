"""Phone memos and videos, MP3, and files that are cut off."""

import io
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from known_heart import HEART, TIME, assert_is_the_heart
from locations import shared
from platforms import WINDOWS, needs_linux
from simulated import SIMULATED_RATE as RATE

import pcg_desktop as pcg
from pcg_desktop.audio.files.file_kinds import find_recordings
from pcg_desktop.audio.files.formats import open_source
from pcg_desktop.audio.files.formats.container_damage import damage_in
from pcg_desktop.audio.files.read_write import read_audio
from pcg_desktop.audio.files.source import CUT_OFF, DAMAGED


@pytest.fixture
def encode(tmp_path):
    if not shutil.which("ffmpeg"):
        pytest.skip("needs the ffmpeg command to write phone memos")

    def write(name, options="", samples=HEART):
        soundfile.write(tmp_path / "clean.wav", samples, RATE)
        words = ["ffmpeg", "-v", "error", "-i", tmp_path / "clean.wav", *options.split(), tmp_path / name]
        subprocess.run(words, check=True)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.m4a", "-ar 44100"),
        ("a.m4a", "-ar 16000 -c:a alac"),
        ("a.aac", "-ar 48000 -write_id3v2 1"),
        ("a.3gp", "-ar 16000 -c:a aac"),
        ("a.webm", "-live 1"),
        ("a.mov", "-f lavfi -i color=s=32x32:d=6:r=5 -c:v mpeg4 -ar 48000 -ac 2 -c:a pcm_s16le"),
        ("a.caf", "-ar 16000 -c:a alac"),
        ("a.avi", "-ar 16000 -c:a pcm_s16le"),
        ("a.wma", "-ar 44100"),
        ("a.mp3", "-ar 44100 -q:a 2 -write_xing 0"),
        ("a.mp3", "-ar 8000 -ac 2 -q:a 2 -write_xing 0"),
        ("a.mp3", "-ar 22050"),
    ],
)
def test_a_memo_is_read_whole_whatever_its_name(encode, tmp_path, name, options):
    audio = read_audio(encode(name, options).rename(tmp_path / ("καρδιά.wav" if WINDOWS else "http: καρδιά.wav")))
    assert_is_the_heart(audio, 0.97)
    assert audio.warnings == ()


def test_the_channels_of_a_memo_are_kept_apart(encode):
    audio = read_audio(encode("a.m4a", "-ar 16000", np.c_[0.9 * np.sin(314 * TIME), HEART]))
    assert_is_the_heart(audio, 0.97)
    assert audio.channel == 1


@needs_linux("/proc")
def test_a_memo_is_analysed_without_loading_qt(encode):
    path = encode("a.m4a", "-ar 16000", np.c_[0.9 * np.sin(314 * TIME), HEART])
    script = "import sys, pcg_desktop as p; print(p.analyze_file(sys.argv[1]).channel, open('/proc/self/maps').read())"
    told = subprocess.check_output([sys.executable, "-c", script, path], text=True)
    assert told.startswith("1 ") and "libQt6" not in told


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *[("a.mp3", ""), ("a.mp3", "-q:a 2 -write_xing 0"), ("a.ogg", ""), ("a.opus", "-ar 48000"), ("a.aac", "")],
        *[("a.webm", "-ar 48000"), ("a.m4a", "-movflags faststart"), ("a.aiff", ""), ("a.au", ""), ("a.w64", "")],
        ("a.caf", ""),
    ],
)
def test_a_cut_file_says_so(encode, name, options):
    path = encode(name, f"-ar 44100 {options}")
    assert read_audio(path).warnings == ()
    path.write_bytes(path.read_bytes()[: int(0.7 * path.stat().st_size)])
    audio = read_audio(path)
    assert 2.5 < len(audio.samples) / audio.rate < 4.5
    assert audio.warnings == (
        f"The end of this file is cut off; {len(audio.samples) / audio.rate:.1f} s were recovered.",
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *[("a.webm", "-ar 48000"), ("a.webm", "-ar 48000 -live 1"), ("a.opus", "-ar 48000"), ("a.ogg", "-q:a 8")],
        *[("a.oga", "-c:a flac"), ("a.mp3", "-q:a 2 -write_xing 0"), ("a.wma", ""), ("a.m4a", "")],
        ("a.avi", "-ar 8000 -c:a pcm_u8"),
    ],
)
def test_a_hole_within_a_file_is_never_spliced_out_in_silence(encode, name, options):
    path = encode(name, f"-ar 44100 {options}")
    whole = path.read_bytes()
    assert not read_audio(path).is_spliced
    for share in (0.4, 0.8):
        at = int(share * len(whole))
        path.write_bytes(whole[:at] + bytes(4096) + whole[at + 4096 :])
        audio = read_audio(path)
        assert audio.is_spliced and [each[:28] for each in audio.warnings] == ["Part of this file is damaged"]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sampled_from([b"OggS", b"\x1a\x45\xdf\xa3", b"caff", b"\0\0\0\x08ftyp"]), st.binary(max_size=80))
def test_looking_for_damage_copes_with_any_bytes(start, rest):
    assert damage_in(io.BytesIO(start + rest)) in (None, CUT_OFF, DAMAGED)


def test_a_browsers_memo_that_lacks_a_whole_cluster_says_so(encode):
    path = encode("a.webm", "-ar 48000 -live 1 -cluster_time_limit 1000")
    parts = path.read_bytes().split(cluster := b"\x1f\x43\xb6\x75")
    path.write_bytes(cluster.join(parts[:3] + parts[4:]))
    assert read_audio(path).is_spliced


def test_a_memo_without_its_index_or_without_sound_is_named(encode):
    path = encode("a.m4a", "-ar 16000")
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(pcg.AudioError, match="never finished"):
        read_audio(path)
    with pytest.raises(pcg.AudioError, match="holds no sound"):
        read_audio(encode("a.mov", "-f lavfi -i color=s=32x32:d=1 -c:v mpeg4 -an"))


def test_sound_that_was_coded_as_speech_is_read_and_gets_no_verdict(tmp_path):
    rng = random.Random(0)
    (tmp_path / "a.amr").write_bytes(b"#!AMR\n" + b"".join(b"\x3c" + rng.randbytes(31) for _ in range(250)))
    result = pcg.analyze_file(tmp_path / "a.amr")
    assert (result.duration_s, result.verdict) == (5, "inconclusive") and "AMR" in result.explanation


def test_a_real_heart_reads_the_same_in_every_awkward_form(real_normal, tmp_path, encode):
    subprocess.run([sys.executable, shared("tools/awkward-files"), real_normal, tmp_path], check=True)
    clean, found = pcg.analyze_file(tmp_path / "clean.wav"), find_recordings([tmp_path / "same"])
    assert len(found.recordings) >= 14 and not found.skipped
    for path in found.recordings:
        result = pcg.analyze_file(path)
        assert (result.verdict, result.duration_s) == (clean.verdict, pytest.approx(clean.duration_s, abs=0.1)), path


@pytest.mark.parametrize("name", ["a.mov", "a.mp3"])
def test_a_long_memo_is_refused_before_it_is_decoded(encode, monkeypatch, name):
    path = encode(name, "-ar 8000 -af apad=whole_dur=100" + " -c:a pcm_u8" * (name == "a.mov"))
    monkeypatch.setattr("pcg_desktop.audio.files.source.LONGEST_MINUTES", 1)
    with pytest.raises(pcg.AudioError, match="longer than the limit"):
        open_source(path, None)
