"""WFDB records."""

import numpy as np
import pytest
import soundfile
from known_heart import ECG, HEART, PCM, assert_is_the_heart
from simulated import SIMULATED_RATE as RATE

import pcg_desktop as pcg
from pcg_desktop.audio.files.file_kinds import find_recordings
from pcg_desktop.audio.files.formats import open_source
from pcg_desktop.audio.files.read_write import read_audio
from pcg_desktop.dsp.sampling import resample


def packed_212(values):
    first, second = (values.astype(int) & 0xFFF).reshape(-1, 2).T
    return np.c_[first & 255, first >> 8 | second >> 8 << 4, second & 255].astype("u1").tobytes()


WFDB = {
    "16": lambda both: both.astype("<i2").tobytes(),
    "16+5": lambda both: b"ahead" + both.astype("<i2").tobytes(),
    "61": lambda both: both.astype(">i2").tobytes(),
    "160": lambda both: (both + 32_768).astype("<u2").tobytes(),
    "24": lambda both: (both * 999).astype("<i4").reshape(-1, 1).view("u1")[:, :3].tobytes(),
    "32": lambda both: (both * 99_999).astype("<i4").tobytes(),
    "212": packed_212,
}


@pytest.mark.parametrize("kind", WFDB)
def test_a_wfdb_record_opens_by_its_header_or_its_signal_file(tmp_path, kind):
    (tmp_path / "r.dat").write_bytes(WFDB[kind](np.round(2000 * np.c_[ECG, HEART]).astype(int)))
    signals = "".join(f"r.dat {kind} 200(0)/mV 12 0 0 0 0 {name}\r\n" for name in ("lead II", "chest"))
    (tmp_path / "r.hea").write_text(f"# made by hand\r\nr 2 {RATE}/1(0) {len(HEART)} 10:00:00\r\n{signals}")
    for name in ("r.hea", "r.dat"):
        audio = read_audio(tmp_path / name)
        assert_is_the_heart(audio)
        assert (audio.channel, audio.channel_names, audio.stands_alone) == (1, ("lead II", "chest"), False)
    assert find_recordings([tmp_path]).recordings == [tmp_path / "r.hea"]


@pytest.mark.parametrize("kind", [8, 80, 516])
def test_a_wfdb_record_in_bytes_or_in_flac(tmp_path, kind):
    levels = np.round(150 * HEART).astype(int)
    if kind == 516:
        soundfile.write(tmp_path / "r.dat", PCM, RATE, format="FLAC")
    else:
        (np.diff(levels, prepend=0).astype("i1") if kind == 8 else (levels + 128).astype("u1")).tofile(
            tmp_path / "r.dat"
        )
    (tmp_path / "r.hea").write_text(f"r 1 {RATE}\nr.dat {kind}\n")
    assert_is_the_heart(read_audio(tmp_path / "r.hea"), 0.999)


def test_a_wfdb_record_around_a_wav_file_is_listed_once_and_its_faults_are_named(tmp_path):
    soundfile.write(tmp_path / "a.wav", PCM, RATE)
    (tmp_path / "a.dat").write_bytes((ECG * 999).astype("<i2").tobytes())
    (tmp_path / "a.hea").write_text(f"a 2 {RATE} 48000\na.wav 16+44 1 16 0 0 0 0 PCG\na.dat 16 1000 16 0 0 0 0 ECG\n")
    found = find_recordings([tmp_path])
    assert (found.recordings, found.skipped) == ([tmp_path / "a.wav"], [])
    assert_is_the_heart(audio := read_audio(tmp_path / "a.hea"))
    assert "cut off" in audio.warnings[0]
    (tmp_path / "a.dat").unlink()
    with pytest.raises(pcg.AudioError, match=r"a\.dat, is missing"):
        read_audio(tmp_path / "a.hea")


def write_record(folder, first_line, *signals):
    """Each signal is its format, its name and its samples, and gets a file of its own."""
    lines = [first_line]
    for number, (kind, name, samples) in enumerate(signals):
        lines.append(f"{'~' if samples is None else f'r{number}.dat'} {kind} 200 16 0 0 0 0 {name}")
        if samples is not None:
            np.round(9000 * samples).astype("<i2").tofile(folder / f"r{number}.dat")
    (folder / "r.hea").write_text("\n".join(lines))
    return folder / "r.hea"


@pytest.mark.parametrize("names", [("ECG", "PCG"), ("II", "PCG"), ("ECG", "chest"), ("a", "b")])
def test_a_slower_heart_sound_is_read_at_its_own_rate_beside_a_faster_ecg(tmp_path, names):
    signals = ("16x2", names[0], resample(ECG, RATE, 2 * RATE)), ("16", names[1], HEART)
    audio = read_audio(write_record(tmp_path, f"r 2 {RATE} {len(HEART)}", *signals))
    assert_is_the_heart(audio)
    assert audio.rate == RATE
    assert audio.warnings == (("Signals at another rate were not analysed: a.",) if "a" in names else ())


@pytest.mark.parametrize("rate", ["4e+03", "4E3", "4.0e+003", "40000e-1", ".4e4", "4000.", "4e+03/1000(0)"])
def test_a_rate_may_be_written_as_any_number(tmp_path, rate):
    audio = read_audio(write_record(tmp_path, f"r 1 {rate} {len(HEART)}", ("16", "PCG", HEART)))
    assert_is_the_heart(audio)
    assert audio.rate == RATE


def test_a_rate_that_is_no_number_is_asked_for(tmp_path):
    with pytest.raises(pcg.AudioError, match="does not say its sample rate"):
        read_audio(write_record(tmp_path, "r 1 4000k 24000", ("16", "PCG", HEART)))


@pytest.mark.parametrize("kind", ["0", "16"])
def test_a_null_signal_is_no_missing_file_and_never_gives_way_to_an_ecg(tmp_path, kind):
    audio = read_audio(write_record(tmp_path, f"r 2 {RATE}", (kind, "spare", None), ("16", "chest", HEART)))
    assert_is_the_heart(audio)
    assert (audio.channel, audio.warnings) == (1, ())
    with pytest.raises(pcg.AudioError, match="null signal"):
        read_audio(write_record(tmp_path, f"r 2 {RATE}", (kind, "PCG", None), ("16", "ECG", ECG)))


def test_an_ecg_is_never_passed_off_as_a_heart_sound(tmp_path):
    dead = pcg.analyze_file(write_record(tmp_path, f"r 2 {RATE}", ("16", "ECG", ECG), ("16", "PCG", 0 * HEART)))
    assert (dead.channel, dead.verdict) == (1, "inconclusive")
    assert "not named as a heart sound (ECG)" in read_audio(tmp_path / "r.hea", channel=0).warnings[0]
    with pytest.raises(pcg.AudioError, match="500 Hz"):
        read_audio(write_record(tmp_path, "r 2 500", ("16x8", "ECG", ECG), ("16", "PCG", HEART[::8])))


@pytest.mark.parametrize("kind", [8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 516])
@pytest.mark.parametrize("seed", range(4))
def test_generated_records_read_as_the_wfdb_package_reads_them(tmp_path, monkeypatch, kind, seed):
    """Any bytes are valid samples, so the signal file is random. Small blocks make packed samples straddle them."""
    wfdb = pytest.importorskip("wfdb")
    monkeypatch.setattr("pcg_desktop.audio.files.formats.wfdb.BLOCK_FRAMES", 101)
    rng = np.random.default_rng([kind, seed])
    count, frames, rate = rng.integers(1, 4), 6 * rng.integers(50, 90), rng.choice([1000, 2000, 2756.25])
    widths = rng.integers(1, 4, count) if seed and kind != 516 else np.full(count, seed + 1)
    skews = np.full(count, 3 * (seed == 3 and kind not in (8, 516)))  # the package fails on unequal skews
    offset, heart = 0 if kind == 516 else 12 * (seed % 2), rng.integers(count)
    if kind == 516:
        samples = rng.integers(-30_000, 30_000, (frames * widths[0], count)).astype("i2")
        soundfile.write(tmp_path / "r.dat", samples, 96_000, format="FLAC")
    else:
        used_bits = 30 if kind == 311 else 32
        rng.integers(0, 2**used_bits, (frames + 9) * widths.sum()).astype("<u4").tofile(tmp_path / "r.dat")
    lines = [
        f"r.dat {kind}x{width}:{skew}+{offset} 1(0)/mV 0 0 0 0 0 {'PCG' if at == heart else f'ECG {at}'}"
        for at, (width, skew) in enumerate(zip(widths, skews, strict=True))
    ]
    (tmp_path / "r.hea").write_text("\n".join([f"r {count} {rate:g} {frames}", *lines, ""]))

    theirs = wfdb.read_record(tmp_path / "r.hea", layout="expanded")
    their_names = [signal.name for signal in theirs.metadata.signals]
    source = open_source(tmp_path / "r.hea", None)
    ours = np.concatenate(list(source.blocks()))
    assert "PCG" in source.names and source.rate == theirs.metadata.fs * widths[heart]
    assert len(ours) == frames * widths[heart]
    compared = (frames - skews.max()) * widths[heart]  # the package drops a skewed signal's end, though the file has it
    for name, samples in zip(source.names, ours.T, strict=True):
        wanted = theirs.signals.values[their_names.index(name)] * (2.0**-15 if kind == 516 else 1)
        np.testing.assert_array_equal(samples[:compared], wanted[:compared])
