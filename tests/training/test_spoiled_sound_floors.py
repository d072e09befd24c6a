"""Floors for spoiled sound, on real recordings. The bundled model was fitted on these, so they only catch a change."""

import numpy as np
import pytest
from locations import public_recordings

import pcg_desktop as pcg
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.result import EXCLUDE, Correction
from pcg_desktop.audio.files.read_write import as_audio
from pcg_desktop.clinic.recording_analysis import analyse
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.training.data.datasets import NOISE, TEACHING, YASEEN, load_all
from pcg_desktop.training.evaluation.misleading_sound import (
    BREATHING_ALONE,
    CRYING,
    ERASING,
    FAST_BREATH,
    FRIGHTENING,
    misleading_metrics,
)
from pcg_desktop.training.evaluation.spoiled_sound import spoiled_metrics, spoiled_trials
from pcg_desktop.training.evaluation.trials import Trial


@pytest.fixture(scope="module")
def recordings():
    """The half of the subjects on which the guards were not tuned, and the speech."""
    return [each for each in load_all(public_recordings()) if each.fold(2) == 1 or each.facts.get("kind") == "speech"]


@pytest.fixture(scope="module")
def figures(recordings):
    models, hearts = bundled_models(), [each for each in recordings if each.source not in (NOISE, TEACHING, YASEEN)]
    unspoiled = [Trial(each, analyze_samples(each.samples, models), True, False) for each in hearts[::8]]
    trials = [*unspoiled, *spoiled_trials(recordings, models, count=30)]
    return {each.name: each.values[0] for each in (*spoiled_metrics(trials), *misleading_metrics(trials)) if each.count}


@pytest.mark.parametrize("wrong", ["Murmurs read normal without a warning", "Healthy hearts read abnormal"])
def test_spoiled_sound_is_seldom_judged_wrongly(figures, wrong):
    shares = {name: value for name, value in figures.items() if name.startswith(wrong)}
    assert len(shares) == 7 and np.mean(list(shares.values())) <= 0.01 and max(shares.values()) <= 0.04, shares


def test_most_murmurs_are_still_heard_through_it(figures):
    shares = {name: value for name, value in figures.items() if name.startswith("Murmurs still read abnormal")}
    assert len(shares) == 7 and min(shares.values()) >= 0.6, shares


@pytest.mark.parametrize("erasure", ERASING)
def test_an_erased_murmur_seldom_reads_plain_normal(figures, erasure):
    assert figures[f"Murmurs read plain normal after {erasure}"] <= 2 / 30


@pytest.mark.parametrize("sound", [*FRIGHTENING, CRYING])
def test_other_sound_seldom_turns_a_healthy_heart_abnormal(figures, sound):
    most = {"an infant's breathing": 5, "an echo": 7}.get(sound, 1)
    assert figures[f"Healthy hearts turned abnormal by {sound}"] <= most / 30


@pytest.mark.parametrize("sound", [BREATHING_ALONE, FAST_BREATH])
def test_breathing_seldom_gets_a_verdict(figures, sound):
    assert figures[f"Given a verdict: {sound}"] <= 0.05


def test_unspoiled_recordings_are_left_alone(figures):
    assert figures["Unspoiled recordings warned of a fault"] <= 0.03
    assert figures["Unspoiled recordings refused for a fault"] <= 0.02  # 2 of these 134 are


def test_excluding_a_second_makes_no_coarse_healthy_recording_abnormal(recordings):
    healthy = [each.samples for each in recordings if each.source == "bmd-hs" and each.abnormal is False][:15]
    first_second = [Correction(kind=EXCLUDE, start_s=0, end_s=1)]
    for samples in (np.round(30 * each / np.abs(each).max()).astype(np.int8) for each in healthy):
        assert pcg.analyze(samples, RATE).verdict == "inconclusive"
        assert analyse(as_audio(samples, RATE), corrections=first_second).quality.faults[-1] == "coarse"
