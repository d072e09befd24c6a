"""Floors on real recordings. They lie a little under what the bundled model reaches, and catch a change that breaks it.

It was fitted on every set but the teaching clips and SensSmartTech, so the rest are no measure of its accuracy.
"""

import numpy as np
import pytest
from locations import needs_whole

import pcg_desktop as pcg
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.recorders import mix
from pcg_desktop.training.data.datasets import load_all
from pcg_desktop.training.data.rhythm_strips import load_strips
from pcg_desktop.training.evaluation import scores
from pcg_desktop.training.evaluation.sounds.device_changes import DEVICE_CHANGES
from pcg_desktop.training.evaluation.model_card import TEACHING_CLIPS, all_metrics, segment_rows
from pcg_desktop.training.evaluation.rhythm_metrics import rhythm_trials
from pcg_desktop.training.evaluation.trials import trials_of

EVERY_NTH_SUBJECT = {"teaching": 1, "senssmarttech": 1, "noise": 1, "bmd-hs": 2, "circor": 8, "training-f": 2}
EVERY_NTH_SUBJECT |= {"training-b": 3, "training-e": 4}
AT_LEAST = {
    "Murmurs in exactly the right phases": 21 / 30,
    "Systolic timing right": 12 / 15,
    "Extra sound named": 13 / 18,
    "Named lesions that are right": 0.9,
    "Valve lesions named rightly": 10 / 18,
    "SensSmartTech read normal": 0.95,
    "F1 at 60 ms, CirCor": 0.97,
    "CirCor: AUC": 0.965,
    "CirCor weighted accuracy per patient": 0.67,
    "CirCor's audible systolic murmurs found": 0.72,
    "Same timing as CirCor's label": 19 / 30,
    "circor: specificity": 0.925,
    "training-b: specificity": 0.87,
    "training-e: specificity": 0.88,
    "training-f: specificity": 21 / 25,
    "Infant: specificity": 28 / 30,
    "Murmurs found in 3 s": 0.8,
    "Ambient sound and speech refused": 0.99,
    "Whole exams: sensitivity": 21 / 24,
    "Whole exams: specificity": 0.9,
    "Mean valve AUC as the app reports it": 0.815,
    "Strongest finding is in systole": 0.86,
    "Strongest finding is in diastole": 0.62,
    "Strongest finding is in systole, by the RME": 0.84,
    "CirCor: sensitivity at specificity 0.92": 35 / 41,
    "CirCor under breath sound at 3 dB: sensitivity": 0.72,
    "CirCor with a murmur and an abnormal outcome: referred": 0.7,
    "CirCor without a murmur: no action": 0.65,
    "CirCor that its annotators could not judge: record again": 0.65,
    "Abnormal outcome among referred CirCor murmurs": 0.87,
    "CirCor loudest site named correctly": 0.7,
    "BMD-HS with disease: referred": 41 / 48,
    "BMD-HS without disease: no action": 10 / 12,
    "Fibrillation named, with an ECG advised": 0.87,
    "Two or more premature beats flagged": 0.89,
    "Rate within 10 % in fibrillation": 0.95,
    "Rate within 10 % in bigeminy": 17 / 19,
    "Every fifth beat dropped: flagged, with the pause within 0.2 s": 4 / 6,
    "One pause of 3.2 s: flagged, with its length within 0.2 s": 0.75,
    "A named lesion is among the patient's": 0.9,
    "28 to 250 bpm: the right rate or inconclusive": 0.9,
}
AT_MOST = {
    "Murmurs refused": 1 / 30,
    "Murmurs called normal": 0,
    "Murmur invented": 1 / 36,
    "S4, click or snap in normal adults": 0.01,
    "Normals called abnormal in 3 s": 0.08,
    **{f"Abnormal turned normal by white noise at {snr} dB": 0.03 for snr in (10, 5, 0)},
    "Given a verdict: an ECG": 0.02,
    "Sick recordings with “No heartbeat”": 0.01,
    "Median duration error in systole, ms": 11,
    "Median duration error in diastole, ms": 17,
    "Self-ended: median length, s": 12,
    "CirCor with a murmur: no action": 1 / 14,
    "CirCor without a murmur: referred": 0.05,
    "BMD-HS with disease: no action": 3 / 48,
    "BMD-HS without disease: referred": 0,
    "Regular strips flagged": 4 / 49,
    "CirCor's recordings called irregularly irregular": 0.015,
    "The same: any extra sound but a split S2": 0.02,
    "Shifted by 3, 7 or 13 ms: verdict flips": 0.01,
    "The same: a murmur's words change": 0.03,
}


@pytest.fixture(scope="module")
def sections(data):
    recordings, chosen = load_all(data), set()
    for source, step in EVERY_NTH_SUBJECT.items():
        chosen.update(sorted({each.subject for each in recordings if each.source == source})[::step])
    chosen = [each for each in recordings if each.subject in chosen]
    trials = [*trials_of(chosen, bundled_models()), *rhythm_trials(chosen, load_strips(data), bundled_models(), 0.3)]
    found = all_metrics(trials, bundled_exam_model(), refit=False)
    return {title: {each.name: each.values[0] for each in metrics} for title, metrics in found.items()}


@pytest.fixture(scope="module")
def figures(sections):
    return {name: value for section in sections.values() for name, value in section.items()}


@pytest.mark.parametrize("name", [*AT_LEAST, *AT_MOST])
def test_a_measure_of_the_model_card_holds(sections, figures, name):
    if name in sections[TEACHING_CLIPS] or name not in figures:
        needs_whole("teaching")
    assert AT_LEAST.get(name, 0) <= figures[name] <= AT_MOST.get(name, np.inf)


@pytest.mark.parametrize("measure", ["sensitivity", "specificity"])
def test_a_recording_that_ends_by_itself_is_judged_as_well_as_15_s(figures, measure):
    assert figures[f"Self-ended: {measure}"] >= figures[f"Fixed 15 s: {measure}"] - 0.02


@pytest.fixture(scope="module")
def analysed(data):
    recordings, found = load_all(data), {}

    def of(source, step):
        if source not in found:
            found[source] = [
                (e, pcg.analyze(e.samples, RATE)) for e in [e for e in recordings if e.source == source][::step]
            ]
        return found[source]

    return of


@pytest.mark.parametrize(("source", "step", "auc", "accuracy"), [("bmd-hs", 3, 0.88, 0.78), ("yaseen", 7, 0.92, 0.80)])
def test_the_verdict_on_adults_with_valve_disease(analysed, source, step, auc, accuracy):
    pairs = analysed(source, step)
    truth = np.array([recording.abnormal for recording, _ in pairs])
    probabilities = np.array([0.5 if r.probability_abnormal is None else r.probability_abnormal for _, r in pairs])
    assert scores.auc(truth, probabilities) >= auc
    assert scores.balanced_accuracy(truth, np.array([result.verdict for _, result in pairs])) >= accuracy


@pytest.mark.parametrize("change", DEVICE_CHANGES)
def test_a_change_of_device_seldom_changes_the_verdict(analysed, change):
    pairs = analysed("bmd-hs", 3)[:: 1 if change == "MP3" else 4]
    same = [pcg.analyze(DEVICE_CHANGES[change](each.samples), RATE).verdict == before.verdict for each, before in pairs]
    assert np.mean(same) >= {"gain control": 0.8, "MP3": 0.85}.get(change, 0.9)


def test_noise_seldom_turns_abnormal_into_normal(analysed):
    rng = np.random.default_rng(0)
    caught = [each.samples for each, result in analysed("bmd-hs", 3) if result.verdict == "abnormal"][::2]
    verdicts = [pcg.analyze(mix(each, rng.standard_normal(len(each)), 5), RATE).verdict for each in caught]
    assert verdicts.count("normal") <= 0.1 * len(verdicts)


@pytest.mark.parametrize("source", ["circor", "training-a"])
def test_the_segmenter_still_fits_its_own_training_sets(analysed, source):
    pairs = [pair for pair in analysed(source, 40 if source == "circor" else 10) if len(pair[0].phases)]
    counts = [scores.segmentation_counts(recording.phases, segment_rows(result)) for recording, result in pairs]
    assert scores.pooled_f1(np.array(counts)) >= 0.96


def test_ambient_sound_is_refused(analysed):
    verdicts = [result.verdict for each, result in analysed("noise", 2) if each.facts["kind"] != "lung"]
    assert verdicts.count("inconclusive") >= 0.98 * len(verdicts)
