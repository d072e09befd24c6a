"""What is signed stays signed: over a new release, a corrected age, an amendment and a second window."""

from dataclasses import replace
from datetime import date, timedelta
from unittest import mock

import made_up
import pytest
from damaged_records import add_recording, copy_of

from pcg_desktop.analysis.result import SITES
from pcg_desktop.clinic import conclusions, patients, recording_edits, signing
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.common.release import VERSION
from pcg_desktop.exports.text_formats import exam_fields
from pcg_desktop.records.entities import Conclusion, ExamRecord, Patient, Recording, now, without_identity
from pcg_desktop.records.entities import exam as exam_module
from pcg_desktop.records.patient_records import ConflictError, Store

ANNA, NORMAL = Patient("anna", "Anna", "1960-01-02"), Conclusion("normal", None, "no follow-up", "Dr One")


@pytest.fixture
def workspace(tmp_path):
    return Workspace(Store(tmp_path / "records"), tmp_path / "incoming", made_up.judge)


def examine(workspace, heard=made_up.NORMAL, sites=SITES, patient=ANNA):
    workspace.start_exam(patient)
    for site in sites:
        add_recording(workspace.store, workspace.state.open_exam.id, site, analysis=heard)
    workspace.refresh()
    return workspace.state.open_exam


def sign(workspace, exam, conclusion=NORMAL):
    workspace.unlock(exam.id)
    signing.conclude(workspace, workspace.state.open_exam, conclusion, True)
    return workspace.store.exam(exam.id)


def stricter_release():
    """A later release, whose rules refer everyone."""
    summarize = exam_module.summarize_record
    return mock.patch.multiple(
        exam_module, VERSION="9.0", summarize_record=lambda results, *_: summarize(results, ["blue or low oxygen"], ())
    )


def test_a_later_release_shows_the_signed_advice_and_offers_its_own(workspace, tmp_path):
    seen = examine(workspace)
    shown_then = seen.summary()
    assert exam_fields(sign(workspace, seen))["newer_assessment"] is None
    store = copy_of(workspace.store, tmp_path / "later")
    store.database.unlink()
    with stricter_release():
        exam = store.exam(seen.id)
        assert exam.summary() == shown_then and store.search()[0].advice == "none"
        for shown in (exam, without_identity(exam)):
            fields = exam_fields(shown)
            assert (fields["assessment"]["advice"], fields["newer_assessment"]["advice"]) == ("none", "refer urgently")
            assert fields["assessed_by"] == {"release": VERSION, "model": "made-up", "at_signing": True}
            assert "Worked out today" in conclusions.advice_note(shown)
        assert str(exam.age_years) not in repr(without_identity(exam))


def test_an_amendment_of_the_words_keeps_the_advice_and_the_newer_opinion_must_be_asked_for(workspace):
    seen = examine(workspace)
    signed = sign(workspace, seen).signed
    with stricter_release():
        assert sign(workspace, seen, replace(NORMAL, notes="Well")).signed == signed
        workspace.unlock(seen.id)
        signing.set_advice_aside(workspace, seen.id)
        exam = sign(workspace, seen, Conclusion("abnormal", None, "urgent referral"))
    assert (exam.summary().assessment.advice, exam.assessed_by.release) == ("refer urgently", "9.0")
    assert signed.headline in conclusions.record_notes(exam)[-1]


@pytest.mark.parametrize("born", ["1960-01-03", str(date.today() - timedelta(3000))])
def test_a_corrected_birth_date_changes_neither_the_age_nor_what_an_s3_meant(workspace, born):
    seen = examine(workspace, made_up.with_s3(made_up.NORMAL, ANNA.age_years(date.today())))
    sign(workspace, seen, Conclusion("abnormal", None, "echocardiogram"))
    patients.edit(workspace.store, ANNA, replace(ANNA, born=born))
    exam = workspace.store.exam(seen.id)
    assert (exam.age_years, exam.summary()) == (seen.age_years, seen.summary()) and not exam.unjudged()
    assert exam.summary().assessment.advice == "refer"
    assert ("age has been corrected" in conclusions.advice_note(exam)) == (born > "2000")


def test_signed_advice_never_hides_a_murmur_that_came_later(workspace):
    signed = sign(workspace, examine(workspace))
    murmur = add_recording(workspace.store, signed.id, "erb", analysis=made_up.murmur())
    exam = workspace.store.exam(signed.id)
    assert exam.summary().assessment.advice == workspace.store.search()[0].advice == "refer"
    assert signed.signed.headline in conclusions.advice_note(exam) and not exam.assessed_by.at_signing
    workspace.refresh()
    workspace.unlock(exam.id)
    recording_edits.set_discarded(workspace, [murmur.id], True)
    assert workspace.state.open_exam.assessed_by.at_signing


def test_a_signed_exam_that_moves_to_another_patient_says_so_and_takes_their_age(workspace):
    exam = sign(workspace, examine(workspace))
    workspace.unlock(exam.id)
    recording_edits.reassign(workspace, exam.id, Patient("baby", "Baby", str(date.today())))
    notes = " ".join(conclusions.record_notes(moved := workspace.store.exam(exam.id)))
    assert moved.age_years == 0 and "filed under another patient" in notes and "Anna" not in notes


def test_an_exam_is_not_signed_unseen_after_another_window_has_added_to_it(workspace):
    seen = examine(workspace)
    add_recording(Store(workspace.store.folder), seen.id, "erb", analysis=made_up.murmur())
    with pytest.raises(ConflictError, match="nothing was signed"):
        signing.conclude(workspace, seen, NORMAL, True)
    with pytest.raises(ClinicError, match="not green"):
        signing.sign_as_normal(workspace, seen, "Dr One")
    assert not workspace.store.exam(seen.id).finished and workspace.state.summary.assessment.advice == "refer"


def test_the_basis_is_the_same_in_every_release():
    heard = replace(made_up.NORMAL, model="m", probability_abnormal=0.25, heart_rate_bpm=70.5)
    recordings = (Recording("r", None, "", site="mitral", posture="supine", analysis=heard), Recording("q", None, ""))
    assert ExamRecord("e", now(), recordings=recordings, history=("breathless",)).basis == "4bc0d53cb18d6750"


def test_one_key_signs_a_green_exam_with_its_notes(workspace):
    signing.conclude(workspace, examine(workspace), Conclusion(notes="Shy"), False)
    signing.sign_as_normal(workspace, seen := workspace.state.open_exam, "Dr One")
    exam = workspace.store.exam(seen.id)
    assert exam.conclusion == replace(NORMAL, notes="Shy", murmur="none")
    assert exam.signed and not workspace.state.exams


@pytest.mark.parametrize(
    ("heard", "more"),
    [
        ([made_up.NORMAL] * 3, {}),
        ([made_up.NORMAL] * 3 + [None], {}),
        ([made_up.NORMAL] * 3 + [made_up.NOISE], {}),
        ([replace(made_up.NORMAL, heart_rate_bpm=150)] * 4, {}),
        ([made_up.NORMAL] * 4, {"history": ("chest pain",)}),
        ([made_up.NORMAL] * 4, {"conclusion": Conclusion(grade=2)}),
        ([made_up.NORMAL] * 4, {"conclusion": Conclusion(next_step="ECG")}),
    ],
)
def test_one_key_signs_nothing_else(heard, more):
    recordings = (Recording(site, None, "", site=site, analysis=each) for site, each in zip(SITES, heard, strict=False))
    assert signing.why_not_green(ExamRecord("e", now(), ANNA, recordings=tuple(recordings), **more))
