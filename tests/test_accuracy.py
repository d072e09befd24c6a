"""Floors on real recordings. BMD-HS and Yaseen are unseen by the segmenter, the gate and the verdict.

They lie a little under what the bundled model reaches on these subsets, and catch a change that breaks it.
"""

import numpy as np
import pytest

import pcg_desktop as pcg
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.training import scores
from pcg_desktop.training.augment import mix
from pcg_desktop.training.datasets import load_all
from pcg_desktop.training.figures import segment_rows
from pcg_desktop.training.stresses import DEVICE_CHANGES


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
def test_the_verdict_on_an_unseen_stethoscope(analysed, source, step, auc, accuracy):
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
