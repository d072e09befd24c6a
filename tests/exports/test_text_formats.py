"""An exam as JSON and CSV, and the segment files."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import exported_exam as exams
import numpy as np
import pytest
from exported_exam import NAME, NOTES, finished_exam

from pcg_desktop.assessment.history import HISTORY
from pcg_desktop.exports import segment_files, text_formats
from pcg_desktop.exports.fhir import fhir_bundle
from pcg_desktop.records.entities import Conclusion, Echo, without_identity


@pytest.fixture
def exam(simulated_wav):
    return finished_exam(simulated_wav)


def test_the_csv_holds_no_formula(exam):
    first, _ = csv.DictReader(text_formats.exam_csv(exam).lstrip("\ufeff").splitlines())
    assert (first["patient"], first["notes"], first["site"]) == (f"'{NAME}", f"'{NOTES}", "mitral")


@pytest.mark.parametrize("text_of", [text_formats.exam_json, text_formats.exam_csv, fhir_bundle])
def test_the_identity_can_be_left_out(exam, text_of):
    for secret in ("Ελένη", "2015-03-28", "A-17", "Иван"):
        assert secret in text_of(exam) and secret not in text_of(without_identity(exam))


def test_segment_files_hold_every_phase(exam):
    analysis = exam.recordings[0].analysis
    rows = np.loadtxt(segment_files.circor_tsv(analysis).splitlines())
    assert (rows[0, 0], rows[-1, 1]) == (0, 8) and (rows[1:, 0] == rows[:-1, 1]).all()
    assert {1, 2, 3, 4} <= set(rows[:, 2])
    labels = [line.split("\t")[2] for line in segment_files.audacity_labels(analysis).splitlines()]
    assert sum(label.endswith("murmur") for label in labels) == len(analysis.murmur.findings[0].intervals)


RELEASED_HEADER = (
    "file,site,duration_s,verdict,probability_abnormal,heart_rate_bpm,method,model,murmur,murmur_phase,murmur_timing,"
    "murmur_onset_ms,murmur_duration_ms,explanation,warnings,error,schema,borderline,extra_sounds,"
    "extra_sound_delays_ms,channel,clinician_corrections,patient,born,patient_identifier,started,clinician_conclusion,"
    "notes,clinician_grade,next_step,clinician,finished,amended,posture,"
)


def test_the_csv_gains_the_assessment_after_the_released_columns():
    lines = text_formats.exam_csv(exams.exam_with(exams.PAUSING, Path("a.wav"))).lstrip("\ufeff").splitlines()
    row = next(csv.DictReader(lines))
    assert lines[0].startswith(RELEASED_HEADER)
    wanted = {"rhythm": "pauses", "longest_pause_s": "3.2", "rate_for_age": "fast", "advice": "refer", "tests": "ECG"}
    assert row.items() >= (wanted | {"verdict": "normal", "outcome": "irregular", "recorded": exams.DAY}).items()


def test_the_json_holds_the_assessment_and_what_was_amended_or_merged():
    exam = exams.amended_and_merged(Path("a.wav"))
    fields = json.loads(text_formats.exam_json(exam))
    assert (fields["assessment"]["within"], fields["assessment"]["history"]) == ("today", ["breathless"])
    assert fields["follow_up"] == "2026-09-01" and "advises an urgent referral" in fields["objections"][0]
    assert (fields["earlier_conclusions"][0]["grade"], fields["former_identity"]["identifier"]) == (2, "B-99")
    anonymous = text_formats.exam_json(without_identity(exam))
    assert "B-99" not in anonymous and json.loads(anonymous)["assessment"]["age_years"] == 6
    heeded = replace(exam, conclusion=Conclusion("abnormal", next_step="urgent referral"))
    assert not json.loads(text_formats.exam_json(heeded))["objections"]


def test_the_open_step_and_the_clinicians_fields_are_the_last_columns():
    exam = exams.signed(exams.HEALTHY, exams.HEARD)
    wanted = {
        "open_step": "echocardiogram",
        "clinician_within": "today",
        "clinician_murmur": "diastolic",
        "clinician_murmur_site": "mitral",
    }
    row = next(csv.DictReader(text_formats.exam_csv(exam).lstrip("\ufeff").splitlines()))
    assert list(row.items())[-5:] == [("within", ""), *wanted.items()]
    assert json.loads(text_formats.exam_json(exam)).items() >= wanted.items()

    done = replace(exam, conclusion=replace(exams.HEARD, within="routine"), echo=Echo("normal"))
    fields = json.loads(text_formats.exam_json(done))
    assert (fields["next_step"], fields["open_step"], fields["clinician_within"]) == ("echocardiogram", None, None)


@pytest.mark.parametrize("text_of", [text_formats.exam_json, text_formats.exam_csv, fhir_bundle])
def test_every_item_of_the_history_is_exported(text_of):
    text = text_of(without_identity(exams.signed(exams.HEALTHY, exams.HEARD, history=HISTORY)))
    assert [item for item in HISTORY if item not in text] == []


@pytest.mark.parametrize("text_of", [text_formats.exam_json, text_formats.exam_csv, fhir_bundle])
def test_without_the_identity_no_time_of_day_is_left(text_of):
    exam = exams.amended_and_merged(Path("a.wav"))
    anonymous = text_of(without_identity(exam))
    assert re.search(r"\d\d:\d\d", text_of(exam)) and not re.search(r"\d\d:\d\d", anonymous)
    assert "2026-06-1" in anonymous
