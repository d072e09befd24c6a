"""The guards against spoiled sound, on simulated hearts. Real ones are in training/test_accuracy_floors.py."""

from dataclasses import replace

import made_up
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from simulated import SIMULATED_RATE, simulate_heart

import pcg_desktop as pcg
from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.findings.coarse_sound import with_file_findings
from pcg_desktop.analysis.findings.faults import effects
from pcg_desktop.analysis.findings.faults.dropouts import find_dropouts
from pcg_desktop.analysis.findings.faults.overload import unwrapped
from pcg_desktop.analysis.findings.faults.recorder import inspect, with_recorder_faults
from pcg_desktop.analysis.findings.stretches import Split, combine
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.result import EXCLUDE, MURMUR_EDGES, SWAP, Correction, analysis_from_dict
from pcg_desktop.audio.files.read_write import Audio, as_audio
from pcg_desktop.clinic.recording_analysis import analyse
from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.dsp.voicing import has_talk
from pcg_desktop.synthesis.recorders import coarse
from pcg_desktop.training.evaluation.sounds import fault_recipes, misleading_sound

FIRST_SECOND = Correction(kind=EXCLUDE, start_s=0, end_s=1)


def heart(seconds=10, **options):
    return fault_recipes.unit_scaled(resample(simulate_heart(seconds, **options)[0], SIMULATED_RATE))


def spoiled(recipe, rate, **options):
    return recipe(resample(heart(**options), RATE, rate), rate, np.random.default_rng(0))


def test_a_clean_heart_is_left_as_it_is():
    sound = heart()
    found = inspect(sound)
    assert (found.faults, found.repairs, found.left_out) == ((), (), ()) and np.array_equal(found.samples, sound)
    assert pcg.analyze(sound, RATE).outcome == "normal"


@pytest.mark.parametrize("rate", [2000, 4000, 44100])
@pytest.mark.parametrize(
    ("recipe", "fault", "remedy"),
    [
        (fault_recipes.clip, "clipping", "lower the input volume"),
        (fault_recipes.zero_blocks, "dropouts", "another USB port"),
    ],
)
def test_a_sound_that_could_hide_a_murmur_is_refused_with_its_cause(recipe, fault, remedy, rate):
    result = pcg.analyze(spoiled(recipe, rate), rate)
    assert (result.verdict, result.quality.faults) == ("inconclusive", (fault,)) and remedy in result.explanation


@pytest.mark.parametrize("rate", [2000, 48000])
@pytest.mark.parametrize("recipe", [fault_recipes.gate, fault_recipes.suppress_noise])
def test_a_gated_normal_is_not_green(recipe, rate):
    result = pcg.analyze(spoiled(recipe, rate), rate)
    assert result.outcome in ("caution", "inconclusive") and result.quality.faults == ("noise gate",)
    assert "turn off noise suppression" in " ".join(result.warnings + result.quality.reasons)


def test_a_suppressor_is_named_before_the_voices_that_it_feigns():
    gated = spoiled(fault_recipes.gate, RATE)
    heard_as_talk = effects.refused(pcg.analyze(heart(), RATE), effects.VOICES)
    result = effects.worded(with_recorder_faults(heard_as_talk, inspect(gated), prepare(gated)))
    assert result.quality.faults == ("noise gate", "voices") and "turn off noise suppression" in result.explanation


@pytest.mark.parametrize("hz", [50, 100, 127, 333])
def test_a_tone_is_not_clipped(hz):
    assert inspect(np.sin(2 * np.pi * hz * np.arange(5 * RATE) / RATE).astype(np.float32)).faults == ()


def test_a_plain_murmur_stays_abnormal_through_gaps():
    result = pcg.analyze(spoiled(fault_recipes.zero_blocks, RATE, murmur=True), RATE)
    assert result.verdict == "abnormal" and result.warnings == (effects.CAUSES["dropouts"],)


def test_overflow_is_undone_exactly_or_else_refused():
    sound, wrapped = heart(murmur=True), spoiled(fault_recipes.overflow, RATE, murmur=True)
    assert np.abs(unwrapped(wrapped) - 2 * sound).max() < 0.02
    result = pcg.analyze(wrapped, RATE)
    assert result.murmur.findings and result.warnings == (effects.REPAIRS["overflow"],) and not result.quality.faults
    resampled = pcg.analyze(spoiled(fault_recipes.overflow, 8000), 8000)
    assert (resampled.verdict, resampled.quality.faults) == ("inconclusive", ("overflow",))


def test_a_long_gap_is_left_out_and_is_no_pause():
    sound = heart(15)
    sound[round(6.1 * RATE) : round(7.35 * RATE)] = 0
    result = pcg.analyze(sound, RATE)
    assert (
        result.verdict == "normal" and not result.irregular_rhythm and result.warnings == (effects.REPAIRS["dropouts"],)
    )
    assert any(each.start_s <= 6.1 and each.end_s >= 7.35 for each in result.quality.noisy_intervals)
    assert result.corrections == ()


@pytest.mark.parametrize("bits", [4, 6, 8])
def test_coarse_rounding_is_neither_gaps_nor_clipping(bits):
    assert inspect(coarse(heart(), bits)).faults == () and not len(find_dropouts(coarse(heart(), bits)))


@pytest.mark.parametrize("correction", [FIRST_SECOND, Correction(kind=SWAP, start_s=0, end_s=0)])
@pytest.mark.parametrize(
    ("samples", "fault"),
    [
        (lambda: np.round(20 * heart()).astype(np.int16), "coarse"),
        (lambda: spoiled(fault_recipes.clip, RATE), "clipping"),
        (lambda: spoiled(fault_recipes.zero_blocks, RATE), "dropouts"),
        (lambda: spoiled(fault_recipes.gate, RATE), "noise gate"),
    ],
)
def test_every_guard_survives_a_correction(samples, fault, correction):
    result = analyse(as_audio(samples(), RATE), corrections=[correction])
    assert fault in result.quality.faults and result.outcome in ("inconclusive", "caution")


def test_a_murmur_that_the_clinician_marked_stands_with_the_warning():
    audio = as_audio(np.round(20 * heart()).astype(np.int16), RATE)
    systole = next(each for each in analyse(audio).segments[4:] if each.phase == "systole")
    mark = Correction(kind=MURMUR_EDGES, start_s=systole.start_s + 0.02, end_s=systole.end_s - 0.02)
    result = analyse(audio, corrections=[mark])
    assert result.verdict == "abnormal" and effects.CAUSES["coarse"] in result.warnings


@pytest.mark.parametrize(("before_s", "after_s"), [(20, 0), (0, 25), (18, 18)])
def test_the_stretch_with_the_murmur_is_found_and_shown(before_s, after_s):
    normal = heart(25, bpm=66, seed=1)
    sound = np.concatenate([normal[: before_s * RATE], heart(10, bpm=95, murmur=True), normal[: after_s * RATE]])
    result = analyze_samples(sound, bundled_models(), corrections=[FIRST_SECOND])
    (holder,) = [each for each in result.stretches if each.has_murmur]
    assert result.verdict == "abnormal" and len(result.stretches) == 1 + bool(before_s) + bool(after_s)
    assert (holder.start_s, holder.end_s) == pytest.approx((before_s, before_s + 10), abs=1.5)
    assert all(holder.start_s <= each.start_s < holder.end_s for each in result.murmur.findings[0].intervals)
    starts = [each.start_s for each in result.segments]
    assert starts == sorted(starts) and starts[-1] > result.duration_s - 2 and result.duration_s == len(sound) / RATE
    assert analysis_from_dict(result.to_dict()) == result


@pytest.mark.parametrize("murmur", [False, True])
def test_two_sites_that_agree_are_one_result(murmur):
    result = pcg.analyze(np.append(heart(15, murmur=murmur), 0.3 * heart(15, murmur=murmur, seed=1)), RATE)
    assert result.verdict == ("abnormal" if murmur else "normal") and result.stretches == ()


def test_a_join_within_a_file_makes_no_pause():
    paused = replace(made_up.NORMAL, irregular_rhythm=True, rhythm="pauses", longest_pause_s=2.4)
    result = with_file_findings(Audio(np.zeros(9), RATE, is_spliced=True), paused)
    assert (result.rhythm, result.outcome, result.warnings) == (None, "caution", (effects.CAUSES["dropouts"],))


def in_a_quiet_room(before_s, samples, after_s):
    room = np.random.default_rng(0).normal(0, 0.07 * samples.std(), (before_s + after_s) * RATE)
    return np.concatenate([room[: before_s * RATE], samples, room[before_s * RATE :]])


@pytest.mark.shipped_models
@pytest.mark.parametrize(("before_s", "after_s"), [(15, 0), (0, 15), (10, 10)])
def test_time_off_the_chest_holds_no_beat_and_is_no_pause(before_s, after_s):
    alone, result = pcg.analyze(heart(12), RATE), pcg.analyze(in_a_quiet_room(before_s, heart(12), after_s), RATE)
    assert (result.verdict, result.rhythm, result.longest_pause_s) == ("normal", "regular", None)
    assert result.heart_rate_bpm == pytest.approx(alone.heart_rate_bpm, rel=0.03)
    assert all(before_s <= each.start_s <= before_s + 12 for each in result.segments if each.phase == "S1")


@pytest.mark.shipped_models
def test_a_true_pause_is_still_found_after_time_off_the_chest():
    sound = heart(20)
    diastole = [each for each in pcg.analyze(sound, RATE).segments if each.phase == "diastole"][10]
    start, end = round((diastole.start_s + 0.1) * RATE), round((diastole.end_s - 0.1) * RATE)
    silence = np.resize(np.append(sound[start:end], sound[start:end][::-1]), 3 * RATE)
    result = pcg.analyze(in_a_quiet_room(10, np.insert(sound, end, silence), 0), RATE)
    assert result.longest_pause_s == pytest.approx(3 + 60 / result.heart_rate_bpm, abs=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_mains_buzz_is_taken_out_and_is_no_voice(seed):
    buzzing = misleading_sound.FRIGHTENING["mains buzz"](heart(), np.random.default_rng(seed))
    result = pcg.analyze(buzzing, RATE)
    assert (result.verdict, result.quality.faults) == ("normal", ())


def test_one_knock_does_not_hide_that_a_sound_is_coarse():
    samples = np.round(8 * heart(12) / np.abs(heart(12)).max()).astype(np.int16)
    samples[5 * RATE : 5 * RATE + 40] = 30_000 * np.sin(np.arange(40) / 3)
    result = pcg.analyze(samples, RATE)
    assert (result.verdict, result.quality.faults[-1]) == ("inconclusive", "coarse")


def test_a_file_of_several_parts_keeps_its_longest_pause_and_gravest_rhythm():
    early = replace(made_up.NORMAL, irregular_rhythm=True, rhythm="premature beats")
    brief, long = (replace(early, rhythm="pauses", longest_pause_s=seconds) for seconds in (1.8, 3.4))
    parts = [early, made_up.murmur(base=brief), long]
    result = combine(made_up.NORMAL, Split((0, 10, 20, 30), picked=1, is_one_sound=False), parts)
    assert (result.verdict, result.rhythm, result.longest_pause_s) == ("abnormal", "pauses", 3.4)


@pytest.mark.parametrize("seed", range(4))
def test_an_infants_breathing_is_no_heart(seed):
    result = pcg.analyze(misleading_sound.infant_breathing(15 * RATE, np.random.default_rng(seed)), RATE)
    assert (result.verdict, result.heart_rate_bpm) == ("inconclusive", None)


def test_no_choice_rests_on_a_sentence(monkeypatch):
    """In another language, two causes may well be worded alike."""
    sounds = (
        spoiled(fault_recipes.gate, RATE),
        np.round(20 * heart()),
        heart() + np.random.default_rng(0).normal(0, 0.3, 10 * RATE),
    )
    before = [pcg.analyze(each, RATE) for each in sounds]
    for cause in effects.CAUSES:
        monkeypatch.setitem(effects.CAUSES, cause, "?")
    for sound, earlier in zip(sounds, before, strict=True):
        result = pcg.analyze(sound, RATE)
        assert "?" in result.warnings + result.quality.reasons and result.outcome == earlier.outcome
        assert replace(result.quality, reasons=()) == replace(earlier.quality, reasons=())


def test_a_voice_has_harmonics_and_a_murmur_has_none():
    time = np.arange(10 * RATE) / RATE
    phase = 2 * np.pi * np.cumsum(170 + 30 * np.sin(2 * time)) / RATE
    voice = sum(np.sin(k * phase) / k for k in range(1, 5)) * (np.sin(9 * time) > 0.3)
    assert has_talk(heart() + 0.1 * voice) and not has_talk(heart(murmur=True))


@settings(max_examples=40, deadline=None)
@given(arrays(np.float32, st.integers(0, 3 * RATE), elements=st.floats(-1, 1, width=32)))
def test_any_samples_are_inspected_without_harm(samples):
    repaired = inspect(samples).samples
    assert repaired.shape == samples.shape and np.isfinite(repaired).all()
