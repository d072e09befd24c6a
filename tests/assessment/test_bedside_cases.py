"""Patients as a cardiologist or a paediatrician would pose them. The cases are model-written; no clinician saw them."""

import csv
from dataclasses import replace
from pathlib import Path

import made_up
import pytest
from made_up_exams import CLEAN, EARLY_BEATS, FIBRILLATING, SOFT, exam, murmur, pausing, usual_rate, with_sound

with Path(__file__).with_name("bedside_cases.csv").open(encoding="utf-8") as file:
    CASES = list(csv.DictReader(file))
STEPS = ["green", "caution", "listen again", "record again", "refer", "2 weeks", "today"]
HOLOSYSTOLIC = murmur()
SOUNDS = {
    "nothing": CLEAN,
    "noise": made_up.NOISE,
    "soft": SOFT,
    "holosystolic": HOLOSYSTOLIC,
    "late": murmur("late"),
    "loud": murmur("mid", loudness="loud"),
    "harsh": murmur("mid", high_rise_db=9),
    "diastolic": murmur("early", "diastole"),
    "continuous": replace(HOLOSYSTOLIC, murmur=replace(HOLOSYSTOLIC.murmur, continuous=True)),
    "click": with_sound("click", verdict="abnormal", probability_abnormal=0.95),
    "snap": with_sound("opening snap", verdict="abnormal", probability_abnormal=0.95),
    "fibrillation": FIBRILLATING,
    "premature beats": EARLY_BEATS,
}


def sound_of(heard, age):
    result, bpm = CLEAN, usual_rate(age)
    for part in heard.split(";"):
        kind, _, number = part.partition(" ")
        if kind == "rate":
            bpm = float(number)
        elif kind == "pause":
            result = pausing(float(number))
        elif kind == "S3":
            result = made_up.with_s3(CLEAN, age)
        else:
            result = SOUNDS[part]
    return replace(result, heart_rate_bpm=bpm)


def step_of(assessment):
    if assessment.advice != "none":
        return assessment.within or assessment.advice
    return "green" if assessment.outcome == "normal" else "caution"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["patient"])
def test_the_advice_is_neither_milder_nor_graver_than_the_case_asks(case):
    age, history = float(case["age"]), case["history"].replace(";", ",")
    summary = exam(age=age, history=[history] if history else [], base=sound_of(case["heard"], age))
    allowed = STEPS[STEPS.index(case["mildest"]) : STEPS.index(case["gravest"]) + 1]
    assert step_of(summary.assessment) in allowed
