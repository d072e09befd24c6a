"""The analysis of composed hearts, whose truth is known. Real ones are measured in test_accuracy_floors.py."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

import pcg_desktop as pcg
from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.beats.segmented_sound import segment_samples
from pcg_desktop.analysis.features import as_vector, quality_features
from pcg_desktop.analysis.findings.murmur import find_murmurs
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.verdict import verdict_of
from pcg_desktop.dsp.sampling import RATE, runs
from pcg_desktop.synthesis.compose import with_findings, with_gain
from pcg_desktop.synthesis.extra_sounds import ExtraPlan
from pcg_desktop.synthesis.hearts import Heart, beating
from pcg_desktop.synthesis.murmurs import MurmurPlan, turbulence
from pcg_desktop.synthesis.recorders import coarse
from pcg_desktop.synthesis.rhythm import BIGEMINY, FIBRILLATION, PREMATURE

pytestmark = pytest.mark.shipped_models

HOLO = MurmurPlan("holo", ((0.02, 0, 1), (0.5, 0, 1), (1.05, 0, 0.9)), 130, 400, 0.7)
EJECTION = MurmurPlan("mid", ((0.15, 0, 0.05), (0.5, 0, 1), (0.85, 0, 0.05)), 110, 380, 0.9)
EARLY = MurmurPlan("early", ((0.1, 0, 1), (0.3, 0, 0.8), (0.55, 0, 0.15)), 130, 400, 0.55)
LATE = MurmurPlan("late", ((0.55, 0, 0.3), (0.8, 0, 1), (1, 0, 1)), 150, 420, 0.55)
BLOW = MurmurPlan("blow", ((1, 0.01, 0.8), (1, 0.07, 1), (1.8, 0, 0.08)), 220, 600, 0.45)
RUMBLE = MurmurPlan("rumble", ((1, 0.13, 0.4), (1, 0.2, 1), (2, -0.18, 0.4), (2, -0.06, 1)), 45, 110, 0.4)
DUCTUS = MurmurPlan("continuous", ((0, 0, 0.3), (0.95, 0, 1), (1.4, 0, 0.6), (2, 0, 0.3)), 120, 420, 0.75)
EXTRAS = {
    "S3": ExtraPlan("S3", 0.16, 0.6, 0.07, 0.7),
    "S4": ExtraPlan("S4", -0.11, 0.65, 0.055, 0.7),
    "click": ExtraPlan("click", 0.16, 2.5, 0.02, 0.8),
    "opening snap": ExtraPlan("opening snap", 0.09, 2.5, 0.022, 0.8),
    "split S2": ExtraPlan("split S2", 0.045, 1, 0.04, 0.9, echo=True),
}


def composed(*plans, seconds=12, **traits):
    rng = np.random.default_rng(5)
    murmurs, extras = ([each for each in plans if isinstance(each, kind)] for kind in (MurmurPlan, ExtraPlan))
    return with_findings(beating(Heart(**traits), seconds, rng), murmurs, extras, rng)


def heard(heart, site=None, age_years=None):
    return pcg.analyze(heart.samples, RATE, site, age_years=age_years)


@pytest.mark.parametrize(
    ("plan", "phase", "timing"),
    [
        (HOLO, "systole", "holo"),
        (EJECTION, "systole", "mid"),
        (EARLY, "systole", "early"),
        (LATE, "systole", "late"),
        (BLOW, "diastole", "early"),
        (RUMBLE, "diastole", "mid"),
    ],
)
def test_a_murmur_is_worded_and_measured(plan, phase, timing):
    heart = composed(plan)
    (finding,) = heard(heart).murmur.findings
    assert (finding.phase, finding.timing) == (phase, timing)
    truth_ms = 1000 * np.median(np.diff(runs(heart.murmurs[plan.kind]))) / RATE
    assert finding.duration_ms == pytest.approx(truth_ms, abs=30, rel=0.15)


def test_a_murmur_that_buries_s1_and_s2_begins_within_s1():
    rng = np.random.default_rng(0)
    faint = with_gain(with_gain(composed(), 0, -10), 2, -10)
    result = heard(with_findings(faint, [replace(HOLO, loudness=1)], [], rng))
    (finding,) = result.murmur.findings
    assert (result.verdict, finding.timing, finding.share_of_phase) == ("abnormal", "holo", 1) and finding.onset_ms < 0


def test_a_continuous_murmur_is_told_from_a_to_and_fro_one():
    ductus, to_and_fro = heard(composed(DUCTUS), "aortic"), heard(composed(EJECTION, BLOW))
    assert ductus.murmur.continuous and ductus.sounds_most_like is None
    (line,) = recording_wording.details(ductus)
    assert line.startswith("Runs from systole through S2 into diastole")
    assert len(to_and_fro.murmur.findings) == 2 and not to_and_fro.murmur.continuous


@pytest.mark.parametrize(
    ("plan", "site", "lesion"),
    [
        (EJECTION, "aortic", "AS"),
        (EJECTION, "pulmonic", None),
        (HOLO, "mitral", "MR"),
        (HOLO, "tricuspid", None),
        (HOLO, None, None),
        (BLOW, "erb", "AR"),
        (BLOW, "mitral", None),
        (RUMBLE, "mitral", "MS"),
        (RUMBLE, "aortic", None),
    ],
)
def test_a_lesion_is_named_only_where_its_site_agrees(plan, site, lesion):
    assert heard(composed(plan), site).sounds_most_like == lesion


@pytest.mark.parametrize("kind", EXTRAS)
def test_an_extra_sound_is_named_and_timed_and_is_no_murmur(kind):
    heart = composed(EXTRAS[kind])
    result = heard(heart, age_years=60)
    (sound,) = result.extra_sounds
    assert (sound.kind, result.murmur.findings, result.sounds_most_like) == (kind, (), None)
    assert result.outcome == ("normal" if kind == "split S2" else "abnormal")
    assert sound.delay_ms == pytest.approx(1000 * EXTRAS[kind].delay_s, abs=20)
    errors = np.abs(np.array(sound.times_s)[:, None] - heart.extras[kind]).min(axis=1)
    assert len(errors) >= 10 and np.median(errors) < 0.015


@pytest.mark.parametrize(("age", "outcome"), [(20, "normal"), (39.9, "normal"), (40, "abnormal"), (None, "borderline")])
def test_what_an_s3_means_depends_on_age(age, outcome):
    result = heard(composed(EXTRAS["S3"]), age_years=age)
    assert (result.outcome, [each.kind for each in result.extra_sounds]) == (outcome, ["S3"])
    assert (result.probability_abnormal >= 0.5) == (outcome == "abnormal")


@pytest.mark.parametrize("rhythm", [FIBRILLATION, PREMATURE, BIGEMINY])
def test_an_irregular_heart_keeps_its_rate_and_is_not_plainly_normal(rhythm):
    heart = composed(seconds=20, rhythm=rhythm)
    result = heard(heart)
    assert result.heart_rate_bpm == pytest.approx(60 / np.diff(heart.beats.s1).mean(), rel=0.06)
    assert result.irregular_rhythm and result.outcome != "normal"


@pytest.mark.parametrize("traits", [{}, {"bpm": 42}, {"bpm": 180}, {"background_db": -80, "looped": True}])
def test_a_healthy_heart_is_normal_however_fast_or_clean(traits):
    result = heard(composed(**traits))
    assert (result.verdict, result.rhythm) == ("normal", "regular")
    assert result.heart_rate_bpm == pytest.approx(traits.get("bpm", 72), rel=0.05)


@pytest.mark.parametrize("shift_ms", [3, 7, 13])
def test_the_words_do_not_depend_on_where_the_file_begins(shift_ms):
    samples = composed(EJECTION, background_db=-22).samples
    first, later = (pcg.analyze(samples[shift * RATE // 1000 :], RATE) for shift in (0, shift_ms))
    assert later.probability_abnormal == pytest.approx(first.probability_abnormal, abs=0.005)
    assert later.murmur.findings[0].duration_ms == pytest.approx(first.murmur.findings[0].duration_ms, abs=5)
    assert later.segments[9].start_s == pytest.approx(first.segments[9].start_s - shift_ms / 1000, abs=0.002)


@pytest.mark.parametrize("bpm", [130, 160, 190])
def test_a_racing_heart_with_a_faint_s2_keeps_its_rate(bpm):
    assert heard(composed(bpm=bpm, s2_over_s1_db=-16)).heart_rate_bpm == pytest.approx(bpm, abs=6)


def test_a_click_counts_only_if_it_keeps_its_delay():
    heart, rng = composed(seconds=20), np.random.default_rng(0)
    clicks = [
        with_findings(heart, [], [replace(EXTRAS["click"], delay_s=s)], rng).samples
        for s in (0.06, 0.2, 0.38, 0.54, 0.68)
    ]
    beat = np.searchsorted(heart.beats.s1 - 0.2, np.arange(len(heart.samples)) / RATE)
    assert [each.kind for each in pcg.analyze(clicks[1], RATE).extra_sounds] == ["click"]
    assert not pcg.analyze(np.choose(beat % 5, clicks), RATE).extra_sounds


@pytest.mark.parametrize("loudness", [0, 0.2, 0.5, 0.7])
@pytest.mark.parametrize("plan", [HOLO, RUMBLE])
def test_loudness_and_pitch_agree_with_the_numbers_beside_them(plan, loudness):
    result = heard(composed(replace(plan, loudness=loudness), background_db=-24))
    assert result.murmur.findings or not loudness
    for finding in result.murmur.findings:
        assert f"{finding.rise_db:.0f} dB above" in result.explanation
        assert {"soft": finding.rise_db < 10, "loud": finding.rise_db > 13}.get(finding.loudness, True)
        assert {"low": finding.high_hz < 300, "high": finding.peak_hz >= 140}.get(finding.pitch, True)
        assert finding.low_hz <= finding.peak_hz <= finding.high_hz
        assert f"{round(finding.high_hz, -1)} Hz" in result.explanation


def test_a_stethoscope_that_favours_the_bass_does_not_make_aortic_stenosis_low_pitched(real_murmur):
    result = pcg.analyze_file(real_murmur, site="aortic")
    (finding,) = result.murmur.findings
    assert finding.peak_hz < 110 and finding.pitch == "medium" and result.sounds_most_like == "AS"


def test_eight_bits_make_no_murmur():
    assert analyze_samples(coarse(composed().samples, 7), bundled_models()).verdict == "normal"


@pytest.mark.parametrize(("bpm", "share"), [(60, 0.35), (80, 0.5), (110, 0.45)])
def test_a_murmur_with_no_s1_or_s2_at_all_is_never_normal(bpm, share):
    """It cannot be told from an infant's breathing, so it may be refused."""
    rng = np.random.default_rng(bpm)
    swell = np.sin(np.pi * np.minimum(np.arange(12 * RATE) * bpm / 60 / RATE % 1 / share, 1))
    sound = (swell + 0.03) * turbulence(replace(HOLO, low_hz=80, high_hz=250), len(swell), rng)
    assert pcg.analyze(sound, RATE).verdict != "normal"


@pytest.mark.parametrize(
    ("log_odds", "phases"),
    [((-4, -3), []), ((-4, 2), ["diastole"]), ((2, -3), [])],
)
def test_a_diastolic_murmur_that_only_the_pooled_evidence_hears_is_told(log_odds, phases):
    healthy = segment_samples(composed().samples, bundled_models().network)
    assert [each.phase for each in find_murmurs(healthy, {}, {}, True, log_odds)] == phases


def test_less_noise_is_borne_by_a_sound_that_is_only_just_normal():
    models, samples = bundled_models(), composed().samples
    segmented = segment_samples(samples, models.network)
    masking = models.masking.probability(as_vector(quality_features(segmented)))
    score = models.verdict.score(as_vector(models.verdict_features(segmented)))
    slope, offset = models.verdict.calibration

    def verdict(margin, share_of_the_gate):
        svm = replace(models.verdict, threshold=expit(slope * (score - margin) + offset))
        gate = replace(models.masking, threshold=masking / share_of_the_gate)
        return analyze_samples(samples, replace(models, verdict=svm, masking=gate)).verdict

    assert verdict(-2, 0.6) == verdict(-0.1, 0.2) == "normal"
    assert verdict(-0.1, 0.6) == verdict(-2, 1.1) == "inconclusive"


def test_certainty_grows_with_the_number_of_beats():
    svm = bundled_models().verdict
    for score, sign in ((2.0, 1), (-1.5, -1)):
        probabilities = [verdict_of(svm, score, beats, (), None).probability for beats in (2, 4, 8, 30)]
        assert (sign * np.diff(probabilities) > 0).all()
    limit = (np.log(svm.threshold / (1 - svm.threshold)) - svm.calibration[1]) / svm.calibration[0]
    few, many = (verdict_of(svm, limit + 0.1, beats, (), None) for beats in (3, 20))
    assert few.needs_more_beats and not few.abnormal and many.abnormal and not many.needs_more_beats
