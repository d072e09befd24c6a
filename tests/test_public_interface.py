import csv
import doctest
import inspect
import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from simulated import SIMULATED_RATE, simulate_heart

import pcg_desktop as pcg
from pcg_desktop.dsp.sampling import resample
from pcg_desktop.training.data.datasets import load_all


def test_analysing_imports_neither_qt_nor_portaudio_nor_scikit_learn(simulated_wav):
    script = "import sys, pcg_desktop as p; p.analyze_file(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, simulated_wav()], text=True).split()
    assert "pcg_desktop.api" in loaded
    assert not {"PySide6", "sounddevice", "sklearn"} & set(loaded)


def test_the_result_has_the_fixed_keys_as_plain_json(simulated_wav):
    path = simulated_wav(murmur=True)
    result = pcg.analyze_file(path, site="mitral").to_dict()
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    fixed = {"schema": 1, "file": str(path), "site": "mitral", "duration_s": 8.0, "method": "default"}
    assert result.items() >= fixed.items()
    assert (result["verdict"], result["murmur"]["status"], result["quality"]["usable"]) == ("abnormal", "present", True)
    assert set(result["valve_patterns"]) == {"AS", "AR", "MR", "MS"}
    assert set(result["segments"][0]) == {"phase", "start_s", "end_s"}
    (finding,) = result["murmur"]["findings"]
    assert finding["phase"] == "systole"
    assert 90 <= finding["peak_hz"] <= 320
    assert set(finding) >= {"timing", "onset_ms", "duration_ms", "shape", "pitch", "loudness", "intervals"}


@pytest.mark.parametrize("function", [pcg.analyze, pcg.analyze_file, pcg.summarize_exam])
def test_a_docstring_gives_every_parameter_and_an_example_that_runs(function):
    assert all(f"{name}: " in function.__doc__ for name in inspect.signature(function).parameters)
    (example,) = doctest.DocTestFinder().find(function)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_an_exam_has_the_fixed_keys_as_plain_json(simulated_wav):
    result = pcg.analyze_file(simulated_wav(murmur=True), site="mitral", age_years=50)
    exam = pcg.summarize_exam([result], history=["breathless"]).to_dict()
    assert json.loads(json.dumps(exam, allow_nan=False)) == exam
    assert exam["recordings"][0].items() >= {"longest_pause_s": None, "rate_for_age": "usual"}.items()
    assessment = exam["assessment"]
    assert set(assessment) >= {"tests", "record_again_at", "reasons", "probability_murmur", "differential"}
    assert (exam["verdict"], assessment["advice"], assessment["history"]) == (
        "abnormal",
        "refer urgently",
        ["breathless"],
    )
    (murmur,) = assessment["murmurs"]
    assert set(murmur) >= {"phase", "timing", "loudness", "loudest_site", "sites"} and "rhythm" in result.to_dict()


@pytest.mark.parametrize(("bpm", "irregularity"), [(40, 0), (72, 0), (120, 0), (170, 0), (220, 0), (80, 0.4)])
def test_simulated_hearts_are_segmented_at_any_rate_and_rhythm(bpm, irregularity):
    samples, firsts = simulate_heart(20, bpm, irregularity=irregularity)
    result = pcg.analyze(samples, SIMULATED_RATE)
    found = np.array([(each.start_s + each.end_s) / 2 for each in result.segments if each.phase == "S1"])
    assert np.mean(np.abs(firsts[:, None] - found).min(axis=1) < 0.06) >= 0.9
    assert result.irregular_rhythm == bool(irregularity)
    assert result.heart_rate_bpm == pytest.approx(60 / np.diff(firsts).mean(), rel=0.1 if irregularity else 0.02)


@pytest.mark.parametrize("name", ["b0311", "d0012", "e00152"])
def test_real_hearts_near_40_bpm_keep_their_rate(data, name):
    (recording,) = [each for each in load_all(data) if each.path.stem == name]
    annotated = 60 / np.median(np.diff(recording.phases[recording.phases[:, 2] == 0, 0]))
    assert pcg.analyze_file(recording.path).heart_rate_bpm == pytest.approx(annotated, abs=3)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros(40_000), "silent"),
        (np.full(40_000, 0.3), "silent"),
        (np.zeros(0), "Too short"),
        (simulate_heart(1.0)[0], "Too short"),
        (simulate_heart(1.4)[0], "Too short"),
        (np.random.default_rng(0).standard_normal(40_000), "No heartbeat"),
        (np.sin(np.arange(40_000) * 0.2), "No heartbeat"),
        (np.sin(np.arange(40_000) * 2 * np.pi * 50 / 4000), "No heartbeat"),
        (1.0 * (np.arange(40_000) % 3000 == 0), "No heartbeat"),
    ],
)
def test_sound_without_a_usable_heartbeat_is_inconclusive_with_its_cause(samples, cause):
    result = pcg.analyze(samples, 4000)
    assert (result.verdict, result.murmur.status, result.heart_rate_bpm) == ("inconclusive", "unknown", None)
    assert cause in result.quality.reasons[0]


def test_speech_is_inconclusive(data):
    assert {pcg.analyze_file(path).verdict for path in (data / "noise/speech").glob("*.flac")} == {"inconclusive"}


@given(st.lists(st.tuples(st.sampled_from(["zeros", "noise", "heart", "step"]), st.integers(1, 12_000)), max_size=5))
def test_any_patchwork_of_sound_gives_a_consistent_result_that_can_be_drawn(pieces):
    from pcg_desktop.analysis.plot_data import make_plot_data

    kinds = {"zeros": np.zeros(12_000), "noise": np.random.default_rng(0).normal(0, 0.3, 12_000)}
    kinds |= {"heart": simulate_heart(3, murmur=True)[0], "step": np.ones(12_000)}
    samples = np.concatenate([np.zeros(0), *(kinds[kind][:length] for kind, length in pieces)])
    result = pcg.analyze(samples, SIMULATED_RATE)
    json.dumps(result.to_dict(), allow_nan=False)
    assert (result.verdict == "inconclusive") == bool(result.quality.reasons)
    assert result.murmur.status != "present" or result.verdict == "abnormal"
    assert all(0 <= each.start_s < each.end_s <= result.duration_s + 0.001 for each in result.segments)
    assert np.isfinite(make_plot_data(resample(samples, SIMULATED_RATE), result).rme).all()


CHANGES = {
    "44.1 kHz": lambda x: (resample(x, 2000, 44_100), 44_100),
    "quiet and inverted": lambda x: (-1e-6 * x, 2000),
    "integers with an offset": lambda x: ((x * 8000 + 9000).astype(np.int16), 2000),
    "one dead channel": lambda x: (np.column_stack([0 * x, x]), 2000),
    "opposed channels": lambda x: (np.column_stack([x, -x]), 2000),
    "silent ends": lambda x: (np.pad(x, 10_000), 2000),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_form_of_the_samples_changes_nothing(change, real_murmur, real_normal):
    for path, verdict in ((real_murmur, "abnormal"), (real_normal, "normal")):
        result = pcg.analyze(*CHANGES[change](soundfile.read(path)[0]))
        assert result.verdict == verdict
        assert result.heart_rate_bpm == pytest.approx(pcg.analyze_file(path).heart_rate_bpm, abs=1)


def test_a_noisy_stretch_is_marked_and_left_out(real_normal):
    samples, rate = soundfile.read(real_normal)
    samples[8 * rate : 10 * rate] += np.random.default_rng(0).normal(0, 4 * samples.std(), 2 * rate)
    result = pcg.analyze(samples, rate)
    assert result.verdict == "normal"
    assert any(each.start_s < 8.3 and each.end_s > 9.7 for each in result.quality.noisy_intervals)


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no such file"), (b"", "empty"), (b"words" * 99, "not audio"), (b"RIFF", "damaged")]
)
def test_an_unreadable_file_raises_an_error_that_names_the_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(pcg.AudioError, match=f"a.wav.*{cause}"):
        pcg.analyze_file(tmp_path / "a.wav")


def test_bad_arguments_are_named():
    with pytest.raises(pcg.AudioError, match="NaN"):
        pcg.analyze([0, np.nan], 4000)
    with pytest.raises(pcg.AudioError, match="sample rate"):
        pcg.analyze([0, 1], 0)
    with pytest.raises(ValueError, match="site"):
        pcg.analyze([0, 1], 4000, site="elbow")
    with pytest.raises(ValueError, match="method"):
        pcg.analyze([0, 1], 4000, method="guess")


def test_the_command_carries_on_past_a_bad_file_and_says_so_in_its_status(command, simulated_wav, tmp_path):
    simulated_wav("in/a.wav"), simulated_wav("in/c.WAV", murmur=True)
    assert command("analyze", tmp_path / "in").returncode == 0
    (tmp_path / "in/b.wav").write_text("not sound")
    done = command("analyze", tmp_path / "in", "--json", "--jobs", 2)
    assert [json.loads(line)["verdict"] for line in done.stdout.splitlines()] == ["normal", "abnormal"]
    assert done.returncode == 1
    assert "b.wav" in done.stderr and "Traceback" not in done.stderr


def test_the_csv_has_a_row_a_file_and_no_formula(command, simulated_wav, tmp_path):
    simulated_wav("=1+1, é.wav", murmur=True)
    command("analyze", "=1+1, é.wav", "gone.wav", "--csv", "out.csv", cwd=tmp_path)
    good, bad = csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines())
    assert (good["file"], good["verdict"], good["murmur_phase"]) == ("'=1+1, é.wav", "abnormal", "systole")
    assert "no such file" in bad["error"]
