"""Only what lies beyond the difference between two takes of one heart is a change."""

from dataclasses import replace
from pathlib import Path

import exported_exam as exams
import made_up
import pytest

from pcg_desktop.clinic.compare import pairs

NORMAL, MURMUR = replace(made_up.NORMAL, irregular_rhythm=False), made_up.murmur()


def weighed(result, probability):
    murmur = replace(result.murmur, probability=probability)
    return replace(result, probability_abnormal=probability, murmur=murmur, borderline=0.3 < probability < 0.5)


def compared(earlier, later):
    [pair] = pairs(*(exams.exam_with([("mitral", each)], Path("a.wav")) for each in (earlier, later)))
    return pair.differs, " ".join(pair.changes)


@pytest.mark.parametrize(
    ("earlier", "later", "words"),
    [
        (made_up.murmur(timing="early", level_db=-8), MURMUR, "No change heard"),
        (weighed(NORMAL, 0.25), weighed(MURMUR, 0.35), "No clear change"),
        (replace(NORMAL, heart_rate_bpm=100), replace(NORMAL, heart_rate_bpm=116), "No c"),
        (replace(NORMAL, irregular_rhythm=True), replace(NORMAL, irregular_rhythm=None), "No clear change"),
    ],
)
def test_a_second_take_is_no_change(earlier, later, words):
    differs, said = compared(earlier, later)
    assert not differs and said.startswith(words)


@pytest.mark.parametrize(
    ("earlier", "later", "words"),
    [
        (NORMAL, weighed(MURMUR, 0.6), "New: Holosystolic murmur."),
        (MURMUR, NORMAL, "No longer heard: Holosystolic murmur."),
        (MURMUR, made_up.murmur("diastole", "early"), "New: Early-diastolic murmur."),
        (NORMAL, replace(NORMAL, irregular_rhythm=True), "The rhythm is now irregular."),
        (NORMAL, replace(NORMAL, heart_rate_bpm=110), "Heart rate 72 → 110 bpm."),
    ],
)
def test_a_plain_change_is_named(earlier, later, words):
    differs, said = compared(earlier, later)
    assert differs and words in said
