"""Files as people really have them."""

import io
import json
import struct
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import pcg_desktop as pcg
from pcg_desktop.audio.files.read_write import read_audio
from pcg_desktop.dsp.sampling import resample


def encoded(samples, rate=8000, kind="WAV", subtype=None, endian=None):
    file = io.BytesIO()
    with soundfile.SoundFile(
        file, "w", rate, samples.shape[1] if samples.ndim > 1 else 1, subtype, endian, kind
    ) as out:
        for start in range(0, len(samples), 50_000):  # the Vorbis encoder overflows its stack on long blocks
            out.write(samples[start : start + 50_000])
    return file.getvalue()


def at(rate, *how):
    return lambda x: encoded(resample(x, 8000, rate), rate, *how)


def patched(content, offset, value):
    return content[:offset] + value + content[offset + len(value) :]


def with_chunks(x):
    plain = encoded(x)
    body = plain[8:36] + b"bext" + struct.pack("<I", 603) + bytes(604) + plain[36:]
    body += b"cue " + struct.pack("<I", 4) + bytes(4) + b"junk" + struct.pack("<I", 9000) + bytes(9000)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def handled(x):
    rng = np.random.default_rng(0)
    rubs = resample(rng.standard_normal((2, 3000)).ravel(), 1000, 8000) * np.repeat(rng.uniform(0.3, 2, 30), 1600)
    return encoded(np.concatenate([rubs[:24_000], x, rubs[24_000:]]), 8000, "WAV", "FLOAT")


FORMS = {
    **{f"{rate} Hz": at(rate) for rate in (2000, 11_025, 44_100, 192_000)},
    **{name: at(8000, "WAV", name) for name in ("PCM_24", "PCM_32", "DOUBLE", "ULAW", "ALAW")},
    **{name: at(16_000, name) for name in ("WAVEX", "RF64", "FLAC", "MP3", "OGG", "AIFF")},
    "big-endian": at(8000, "WAV", "PCM_16", "BIG"),
    "beyond one": lambda x: encoded(30_000 * x, 8000, "WAV", "FLOAT"),
    "cue and broadcast chunks": with_chunks,
    "dead channel": lambda x: encoded(np.column_stack([0 * x + 0.3, x])),
    "opposed channels": lambda x: encoded(np.column_stack([-x, x])),
    "quiet on an offset": lambda x: encoded(0.4 + 0.002 * resample(x, 8000, 48_000), 48_000, "WAV", "PCM_24"),
    "silent ends": lambda x: encoded(np.pad(resample(x, 8000, 44_100), 200_000), 44_100),
    "handling noise at the ends": handled,
}


@pytest.fixture(scope="module", params=["real_murmur", "real_normal"])
def original(request):
    samples, rate = soundfile.read(request.getfixturevalue(request.param))
    samples = samples[: 12 * rate]
    return resample(0.8 * samples / np.abs(samples).max(), rate, 8000), pcg.analyze(samples, rate)


@pytest.mark.parametrize("form", FORMS)
def test_the_form_of_a_file_changes_nothing(original, form, tmp_path):
    samples, expected = original
    path = tmp_path / "心音, 1 é.RAW"
    path.write_bytes(FORMS[form](samples))
    path.chmod(0o400)
    result = pcg.analyze_file(path)
    assert (result.verdict, result.warnings) == (expected.verdict, ()) and expected.verdict != "inconclusive"
    assert result.heart_rate_bpm == pytest.approx(expected.heart_rate_bpm, abs=3)


@pytest.mark.parametrize("subtype", ["PCM_U8", "IMA_ADPCM", "MS_ADPCM", "GSM610"])
def test_coarse_encodings_open(original, subtype, tmp_path):
    (tmp_path / "a.wav").write_bytes(encoded(original[0], 8000, "WAV", subtype))
    assert pcg.analyze_file(tmp_path / "a.wav").heart_rate_bpm == pytest.approx(original[1].heart_rate_bpm, abs=3)


TONE = 0.5 * np.sin(np.arange(40_000) / 9)
WAV = encoded(TONE)
FLAC_FRAME = 4096  # samples


@pytest.mark.parametrize(
    ("content", "seconds", "words"),
    [
        *(
            (patched(patched(WAV, 4, struct.pack("<I", whole)), 40, struct.pack("<I", data)), 5, "did not finish")
            for whole, data in [(0, 0), (36, 0), (2**32 - 1, 2**32 - 1), (16_036, 16_000)]
        ),
        (patched(encoded(TONE, 8000, "WAV", None, "BIG"), 40, bytes(4)), 5, "did not finish"),
        (patched(encoded(TONE, 8000, "RF64"), 20, bytes(24)), 5, "did not finish"),
        (WAV[:48_045], 3, "cut off"),
        (encoded(TONE, 8000, "FLAC")[:-900], pytest.approx(4.2, abs=0.7), "cut off"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_an_unfinished_file_is_recovered_and_says_so(tmp_path, content, seconds, words):
    (tmp_path / "a.wav").write_bytes(content)
    result = pcg.analyze_file(tmp_path / "a.wav")
    assert result.duration_s == seconds and words in result.warnings[0]
    assert read_audio(tmp_path / "a.wav").samples[:9000] == pytest.approx(2 * TONE[:9000], abs=0.01)
    assert (tmp_path / "a.wav").read_bytes() == content


@pytest.mark.parametrize(("share", "subtype"), [(0.03, "PCM_16"), (0.4, "PCM_24"), (0.85, "PCM_16")])
@pytest.mark.parametrize("filling", [bytes(900), b""], ids=["zeroed", "missing"])
def test_a_flac_is_read_on_past_a_hole(tmp_path, share, subtype, filling):
    sound = np.random.default_rng(0).uniform(-0.5, 0.5, 80_000)
    whole = encoded(sound, 8000, "FLAC", subtype)
    hole = int(share * len(whole))
    (tmp_path / "a.flac").write_bytes(whole[:hole] + filling + whole[hole + 900 :])
    audio = read_audio(tmp_path / "a.flac")
    lost = len(sound) - len(audio.samples)
    assert lost in (FLAC_FRAME, 2 * FLAC_FRAME)
    start = int(share * len(sound)) // FLAC_FRAME * FLAC_FRAME
    np.testing.assert_allclose(audio.samples, 2 * np.delete(sound, range(start, start + lost)), atol=0.01)
    assert audio.is_spliced
    assert audio.warnings == (f"Part of this file is damaged; {len(audio.samples) / 8000:.1f} s were recovered.",)


def test_an_mp3_is_decoded_without_clicks(tmp_path):
    (tmp_path / "a.mp3").write_bytes(encoded(TONE, 8000, "MP3"))
    whole = soundfile.read(tmp_path / "a.mp3")[0]
    assert read_audio(tmp_path / "a.mp3").samples == pytest.approx(whole / np.abs(whole).max(), abs=0.002)


def test_the_window_and_the_command_say_that_a_file_was_recovered(window, shown, command, tmp_path):
    (tmp_path / "a.wav").write_bytes(WAV[:48_044])
    shown(tmp_path / "a.wav")
    assert "3.0 s were recovered" in window.view.panel.warnings.text()
    assert "3.0 s were recovered" in command("analyze", tmp_path / "a.wav").stdout


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.zsa", b"\x01\x02" * 99, "Littmann.*Export it as WAV"),
        ("a.wav", b"\0\0\0\x20ftypM4A " + bytes(99), "never finished"),
        ("a.wav", encoded(np.where(TONE > 0.4, np.nan, TONE), 8000, "WAV", "FLOAT"), "NaN"),
        ("a.wav", patched(WAV, 20, b"\x61\x01"), "compressed in a way"),
        ("a.wav", encoded(TONE, 768_000), "sample rate"),
        ("a.wav", encoded(np.zeros((99, 9))), "9 channels"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_what_cannot_be_decoded_is_named(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(pcg.AudioError, match=cause):
        pcg.analyze_file(tmp_path / name)


def test_a_file_past_the_limit_is_refused_without_being_read(tmp_path, monkeypatch):
    with (tmp_path / "a.wav").open("wb") as file:
        file.write(patched(WAV, 40, bytes(4)))
        file.truncate(31 * 60 * 16_000)
    monkeypatch.delattr(soundfile.SoundFile, "read")
    with pytest.raises(pcg.AudioError, match="30 minutes"):
        pcg.analyze_file(tmp_path / "a.wav")


def test_a_folder_gives_up_its_sound_whatever_the_names(command, tmp_path):
    for name, content in {"a.dat": WAV, "b.zsa": b"?", "c": WAV, "notes.txt": b"RIFF raff", "._c.wav": b"?"}.items():
        (tmp_path / name).write_bytes(content)
    done = command("analyze", ".", "--json", cwd=tmp_path)
    assert [json.loads(line)["file"] for line in done.stdout.splitlines()] == ["a.dat", "c"]
    assert done.stderr.count("Cannot read") == 1 and "Littmann" in done.stderr


FUZZER = """
import pathlib, random, sys
from pcg_desktop.audio.files.read_write import AudioError, read_audio

if sys.platform == "linux":  # Windows has no such limit, and macOS refuses it
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
rng, folder, recovered = random.Random(0), pathlib.Path(sys.argv[1]), 0
seeds = [path.read_bytes() for path in sorted(folder.glob("seed*"))]
for _ in range(3000):
    content = bytearray(rng.choice(seeds))
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(110)
        content[at : at + 4] = rng.choice([bytes(4), b"\\xff" * 4, rng.randbytes(4), b"data", rng.randbytes(1)])
    (folder / "fuzzed").write_bytes(content[: rng.choice([None, rng.randrange(200), rng.randrange(len(content))])])
    try:
        recovered += bool(read_audio(folder / "fuzzed").warnings)
    except AudioError:
        pass
print(recovered)
"""


def test_mangled_headers_give_audio_or_an_audio_error_within_a_gigabyte(tmp_path):
    for index, how in enumerate([("WAV",), ("RF64",), ("WAVEX", "FLOAT"), ("WAV", "IMA_ADPCM"), ("WAV", None, "BIG")]):
        (tmp_path / f"seed{index}").write_bytes(encoded(TONE[:4000], 8000, *how))
    done = subprocess.run([sys.executable, "-c", FUZZER, tmp_path], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert int(done.stdout.split()[-1]) > 50
