"""Rate and rhythm, on a real healthy heart that is re-timed. The model card's figures come from many such."""

from functools import partial

import numpy as np
import pytest

import pcg_desktop as pcg
from pcg_desktop.audio.files.read_write import read_samples
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.interference import with_lost_contact
from pcg_desktop.synthesis.retiming import retimed
from pcg_desktop.training.data.retimed_hearts import steady
from pcg_desktop.training.evaluation.metrics.recordings import segment_rows

RNG = np.random.default_rng(0)
USUAL = [0.8] * 9


@pytest.fixture(scope="module")
def heard(real_normal):
    samples, phases = read_samples(real_normal), segment_rows(pcg.analyze_file(real_normal))

    def analyse(intervals, age_years=None, change=lambda sound: sound):
        sound, _ = retimed(samples, phases, np.array([0.8, *intervals, 0.8]), np.random.default_rng(0))
        return pcg.analyze(change(sound[RATE // 2 : -RATE // 4]), RATE, "mitral", age_years=age_years)

    return analyse


@pytest.mark.parametrize(
    ("intervals", "rhythm", "pause_s"),
    [
        (2 * USUAL, "regular", None),
        (0.7 + 0.1 * np.sin(np.arange(28) * 1.1), "regular", None),  # a child's breathing
        (0.7 * RNG.lognormal(0, 0.22, 28), "irregularly irregular", None),
        (0.42 * RNG.lognormal(0, 0.2, 46), "irregularly irregular", None),
        ([*USUAL, 0.52, 1.08, *USUAL, 0.52, 1.08, 0.8, 0.8], "premature beats", None),
        ([*USUAL, 0.52, 1.08, *USUAL], "regular", None),  # one early beat is common in health
        ([0.52, 1.08] * 12, "premature beats", None),
        ([0.8, 0.8, 0.8, 1.6] * 5, "pauses", 1.6),
        ([*USUAL, 3.2, *USUAL], "pauses", 3.2),
    ],
)
def test_a_rhythm_is_named_with_its_rate_and_its_pause(heard, intervals, rhythm, pause_s):
    result = heard(intervals)
    assert (result.verdict, result.rhythm, result.irregular_rhythm) == ("normal", rhythm, rhythm != "regular")
    assert result.heart_rate_bpm == pytest.approx(60 / np.mean(intervals), rel=0.05)
    assert result.longest_pause_s == (pause_s and pytest.approx(pause_s, abs=0.1))
    assert (result.outcome == "normal") == (rhythm == "regular")
    assert ("ECG" in pcg.summarize_exam([result]).assessment.tests) == (rhythm != "regular")


def test_beats_lost_to_a_slipping_chest_piece_are_seldom_a_pause(heard):
    slips = (partial(with_lost_contact, rng=np.random.default_rng(seed)) for seed in range(20))
    results = [heard(3 * USUAL, change=each) for each in slips]
    assert (
        sum(each.rhythm == "regular" and each.heart_rate_bpm == pytest.approx(75, rel=0.03) for each in results) >= 19
    )


@pytest.mark.parametrize("bpm", [28, 135, 200, 250])
def test_an_unusual_rate_is_measured_and_is_never_green(heard, bpm):
    result = heard(steady(bpm, np.random.default_rng(0)).intervals_s, age_years=76)
    assert result.heart_rate_bpm == pytest.approx(bpm, rel=0.05) and result.outcome != "normal"
    assert pcg.summarize_exam([result]).assessment.advice.startswith("refer")


def test_on_few_beats_a_close_call_for_fibrillation_is_left_untold_and_a_plain_one_is_named(heard):
    def rhythms(spread, count):
        return [heard(0.7 * np.random.default_rng(seed).lognormal(0, spread, count)).rhythm for seed in range(12)]

    assert None in rhythms(0.09, 8) and None not in rhythms(0.09, 30)
    assert rhythms(0.2, 8).count("irregularly irregular") >= 7
