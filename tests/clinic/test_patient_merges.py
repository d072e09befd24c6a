"""Merging and editing patients: what finished exams keep, what is still found, and undoing."""

from dataclasses import replace

import damaged_records
import pytest
from damaged_records import ELENI, IVAN, change, everything, holding

from pcg_desktop.clinic import patients
from pcg_desktop.clinic.conclusions import record_notes
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.records.entities import Conclusion, ExamRecord, Patient, now, without_identity
from pcg_desktop.records.patient_records import Edit, Store


@pytest.fixture
def store(tmp_path):
    store = damaged_records.clinic(tmp_path / "records")
    for exam_id in ("eleni-1", "ivan-1"):
        exam = store.exam(exam_id)
        change(store, exam, finished=now(), signed=exam.advice_to_sign())
    return store


def test_a_finished_exam_notes_the_identity_that_it_was_finished_under(store):
    store.apply(Edit(None, ExamRecord("open", now(), IVAN)))
    patients.merge(store, ELENI, IVAN)
    assert [store.exam(key).former_identity for key in ("eleni-1", "ivan-1", "open")] == [None, IVAN, None]
    note = record_notes(store.exam("ivan-1"))[-1]
    assert all(detail in note for detail in IVAN.details) and not record_notes(without_identity(store.exam("ivan-1")))
    patients.edit(store, ELENI, replace(ELENI, born="2015-03-29"))
    patients.merge(store, store.patient("unseen"), store.patient("eleni"))
    store.database.unlink()
    assert [store.exam(key).former_identity for key in ("eleni-1", "ivan-1", "open")] == [ELENI, IVAN, None]


def test_the_old_number_and_name_still_find_the_patient(store):
    patients.merge(store, ELENI, IVAN)
    known = store.patients()
    for words in ("b-2", "иван"):
        assert [each.patient for each in store.search(words)] == patients.matching(words, known) == [ELENI]
    assert not store.search("finished_exams") and store.patient("eleni").former_numbers == ("B-2",)
    assert ELENI.name in patients.refusal(Patient("new", "Someone", identifier="B 2"), known)
    assert patients.similar(Patient("new", IVAN.name), known) == [ELENI]


def test_a_number_that_was_corrected_finds_no_one(store):
    patients.edit(store, IVAN, replace(IVAN, identifier="C-3"))
    assert not store.search("b-2") and not patients.refusal(
        Patient("new", "Someone", identifier="B-2"), store.patients()
    )


def test_merges_can_be_undone_after_a_restart(store):
    wanted = everything(store)
    patients.merge(store, ELENI, IVAN)
    patients.merge(store, store.patient("unseen"), store.patient("eleni"))
    assert store.patient("unseen").identifier == "A-17"
    store = Store(store.folder)
    assert patients.undo_merge(store, patients.undo_merge(store, store.patient("unseen"))) == IVAN
    store.database.unlink()
    assert everything(store) == wanted and not any(record_notes(store.exam(key)) for key in store.exam_ids())
    with pytest.raises(ClinicError, match="already been undone"):
        patients.undo_merge(store, ELENI)


def test_undoing_leaves_later_exams_and_marks_one_that_was_finished_meanwhile(store):
    store.apply(Edit(None, ExamRecord("open", now(), IVAN, Conclusion("normal"))))
    patients.merge(store, ELENI, IVAN)
    change(store, store.exam("open"), finished=now())
    store.apply(Edit(None, ExamRecord("later", now(), ELENI)))
    patients.undo_merge(store, ELENI)
    assert (store.exam("later").patient, store.exam("open").patient) == (ELENI, IVAN) and store.exam("open").amended


def test_deleting_the_keeper_erases_the_former_identity_too(store):
    patients.merge(store, ELENI, IVAN)
    assert holding(store.folder, IVAN.name.encode())
    store.apply(Edit(ELENI, None))
    assert not holding(store.folder, IVAN.name.encode())
