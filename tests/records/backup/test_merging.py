"""Restoring between two computers whose records have been changed apart, also with a wrong clock."""

import shutil
from dataclasses import replace
from datetime import date

import damaged_records
import made_up
import pytest
from damaged_records import ELENI, IVAN, SECOND, THIRD, add_recording, change, clock_set_back, copy_of, everything

from pcg_desktop.clinic import conclusions, exam_entries, patients
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.records import worklists
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.entities import Conclusion, Echo, ExamRecord, now
from pcg_desktop.records.open_steps import open_steps
from pcg_desktop.records.patient_records import Edit, Store


@pytest.fixture
def a(tmp_path):
    return damaged_records.clinic(tmp_path / "a")


@pytest.fixture
def b(a, tmp_path):
    return copy_of(a, tmp_path / "b")


def send(source, target):
    back_up(source, path := source.folder.with_suffix(".zip"))
    return restore(target, path)


def write(store, exam_id, **fields):
    """Changes the conclusion, as the window does."""
    exam = store.exam(exam_id)
    change(store, exam, conclusion=replace(exam.conclusion, **fields), amended=now() if exam.finished else "")


def notes(store, exam_id):
    return " ".join(conclusions.record_notes(store.exam(exam_id)))


@pytest.mark.parametrize("is_finished", [False, True])
def test_changes_to_different_fields_all_stay(a, tmp_path, is_finished):
    change(a, a.exam("eleni-1"), finished=now() if is_finished else "")
    b = copy_of(a, tmp_path / "b")
    write(a, "eleni-1", notes="Fainted", next_step="urgent referral")
    change(a, ELENI, identifier="A-18")
    change(a, a.exam("eleni-1").recordings[0], posture="supine")
    change(b, b.exam("eleni-1").recordings[0], site="pulmonic")
    change(b, b.exam("eleni-1"), echo=Echo("abnormal"))
    change(b, ELENI, born="2015-03-29")
    send(b, a)
    exam = a.exam("eleni-1")
    own, first = exam.conclusion, exam.recordings[0]
    assert (own.notes, own.next_step, exam.echo.result) == (
        "Fainted",
        "urgent referral",
        "abnormal",
    ) and not exam.unsettled
    assert (first.site, first.posture, exam.patient.born, exam.patient.identifier) == (
        "pulmonic",
        "supine",
        "2015-03-29",
        "A-18",
    )
    send(a, b)
    assert everything(a) == everything(b) and send(b, a).summary == "Nothing was changed."


@pytest.mark.parametrize("urgent_here", [False, True])
def test_of_two_conclusions_the_more_cautious_wins_and_the_other_stays_on_record(a, b, urgent_here):
    urgent, calm = (a, b) if urgent_here else (b, a)
    write(urgent, "ivan-1", finding="abnormal", next_step="urgent referral", clinician="Dr One")
    write(calm, "ivan-1", finding="innocent murmur", grade=1, next_step="no follow-up", clinician="Dr Two")
    wanted, loser = urgent.exam("ivan-1").conclusion, calm.exam("ivan-1").conclusion
    assert send(b, a).conflicts and send(b, a).summary == "Nothing was changed."
    send(a, b)
    for exam in (a.exam("ivan-1"), b.exam("ivan-1")):
        assert (exam.conclusion, [each.conclusion for each in exam.earlier_conclusions]) == (wanted, [loser])


def test_every_other_value_that_loses_stays_on_record(a, b):
    for store, site, number, echo, item in (
        (a, "erb", "X-1", "normal", "breathless"),
        (b, "mitral", "Y-2", "abnormal", "chest pain"),
    ):
        change(store, store.exam("ivan-1").recordings[0], site=site)
        change(store, IVAN, identifier=number)
        change(store, store.exam("ivan-1"), echo=Echo(echo), history=(item,))
    send(b, a)
    a.database.unlink()
    exam = a.exam("ivan-1")
    assert (exam.recordings[0].site, exam.patient.identifier, exam.echo.result) == ("erb", "X-1", "abnormal")
    assert exam.history == ("breathless", "chest pain")
    assert all(words in notes(a, "ivan-1") for words in ("site: “mitral”", "no. Y-2", "echocardiogram: “normal”"))


def test_a_clock_set_back_hides_no_correction_and_reorders_no_recording(a):
    (first,) = a.exam("ivan-1").recordings
    with clock_set_back():
        a.add_analysis(first.id, made_up.murmur())
        retake = add_recording(a, "ivan-1", "mitral")
    for _ in range(2):
        assert a.exam("ivan-1").recordings == (first, retake) and a.recording(first.id).analysis == made_up.murmur()
        assert [each.verdict for _, each in a.history(first.id)] == ["normal", "abnormal"]
        a.database.unlink()


def test_a_clock_set_back_does_not_let_an_older_backup_win(a, tmp_path):
    write(a, "ivan-1", finding="abnormal", next_step="urgent referral", notes="A slip")
    older, (first,) = copy_of(a, tmp_path / "older"), a.exam("ivan-1").recordings
    with clock_set_back():
        write(a, "ivan-1", finding="normal", next_step="no follow-up", notes="")
        change(a, first, site="erb")
        change(a, IVAN, identifier="")
        a.add_analysis(first.id, made_up.NOISE)
    wanted = everything(a)
    assert send(older, a).summary == "Nothing was changed." and everything(a) == wanted
    send(a, older)
    assert everything(older) == wanted and not notes(older, "ivan-1")


def test_a_rebuild_keeps_an_edit_made_with_the_clock_set_back_whose_copy_is_pending(a):
    copy = a.folder / "cards/patients-ivan.json"
    earlier = copy.read_bytes()
    with clock_set_back():
        change(a, IVAN, name="Later")
    copy.write_bytes(earlier)
    damaged_records.sql(a.database, "UPDATE seals SET seal = iif(id = 'ivan', NULL, 'wrong') WHERE kind = 'patients'")
    assert Store(a.folder).patient("ivan").name == "Later"


@pytest.mark.parametrize(
    "order", [("amended", "relabelled", "backup"), ("relabelled", "amended"), ("backup", "relabelled", "amended")]
)
def test_backups_of_the_second_release_merge_in_any_order(tmp_path, order):
    store = Store(tmp_path / "records")
    for name in order:
        restore(store, SECOND / f"{name}.zip")
    (exam,) = store.exams("child")
    assert (exam.conclusion.next_step, exam.conclusion.notes) == ("urgent referral", "Fainted at school")
    assert exam.recordings[0].site == "tricuspid" and exam.amended
    assert [each.conclusion.notes for each in exam.earlier_conclusions] == ["心雑音"]
    assert all(restore(store, SECOND / f"{name}.zip").summary == "Nothing was changed." for name in order)


@pytest.mark.parametrize(("data", "patient"), [(SECOND, "child"), (damaged_records.RELEASED, "concluded")])
def test_a_backup_of_an_older_format_undoes_no_later_change(tmp_path, data, patient):
    store = Store(shutil.copytree(data / "data", tmp_path / "records"))
    (exam,) = store.exams(patient)
    with clock_set_back(days=9000):
        write(store, exam.id, finding="normal", grade=None, next_step="", notes="")
        change(store, exam.recordings[0], site="erb", discarded=not exam.recordings[0].discarded)
    wanted = everything(store)
    restore(store, data / "backup.zip")
    assert everything(store) == wanted


def test_a_relabelling_after_the_update_does_not_undo_a_note_from_before_it(tmp_path):
    a, b = (Store(shutil.copytree(SECOND / "data", tmp_path / name)) for name in "ab")
    damaged_records.sql(
        a.database, f"UPDATE exams SET notes = 'New', amended = '{now()}', changed = '{now()}' WHERE grade"
    )
    (exam,) = b.exams("child")
    change(b, exam.recordings[0], site="erb")
    change(b, exam, amended=now())
    send(b, a)
    assert (a.exam(exam.id).conclusion.notes, a.exam(exam.id).recordings[0].site) == ("New", "erb")


@pytest.mark.parametrize("finished_here", [False, True])
def test_a_finished_exam_that_a_restore_changes_is_marked_as_amended(a, b, finished_here):
    finishing, other = (a, b) if finished_here else (b, a)
    for exam_id in ("eleni-1", "ivan-1"):
        change(finishing, finishing.exam(exam_id), finished=now())
    add_recording(other, "ivan-1", "mitral")
    send(b, a)
    assert a.exam("ivan-1").amended and a.exam("eleni-1").finished and not a.exam("eleni-1").amended
    assert send(b, a).summary == "Nothing was changed."


def test_an_exam_of_a_patient_who_was_merged_here_goes_to_the_keeper(a, b):
    patients.merge(a, ELENI, IVAN)
    b.apply(Edit(None, ExamRecord("ivan-2", now(), IVAN)))
    add_recording(b, "ivan-2", "mitral")
    send(b, a)
    assert a.exam("ivan-2").patient.id == "eleni" and a.exam("ivan-2").recordings and not a.patient("ivan")


def test_undoing_the_merge_returns_such_an_exam_too(a, b):
    patients.merge(a, ELENI, IVAN)
    b.apply(Edit(None, ExamRecord("ivan-2", now(), IVAN)))
    assert "merged here" in " ".join(send(b, a).conflicts) and IVAN.name in notes(a, "ivan-2")
    patients.undo_merge(a, ELENI)
    assert a.exam("ivan-2").patient == IVAN


def test_a_duplicate_who_became_someone_else_keeps_their_new_exam(a, b):
    patients.merge(a, ELENI, IVAN)
    patients.edit(b, IVAN, other := replace(IVAN, name="Olga Other", born="1990-05-06"))
    b.apply(Edit(None, ExamRecord("olga-1", now(), other)))
    add_recording(b, "olga-1", "mitral")
    report = send(b, a)
    assert (
        a.exam("olga-1").patient == other and "listed again" in " ".join(report.conflicts) and not report.left_deleted
    )
    send(a, b)
    for store in (a, b):  # nobody can know whose the duplicate's earlier exam is
        assert [(each.id, each.unsettled) for each in worklists.unsettled(store)] == [("ivan-1", ("patient",))]
        assert store.exam("olga-1").patient == other


def test_an_echocardiogram_is_never_mixed_from_two(a, b):
    change(a, a.exam("ivan-1"), echo=Echo("normal", "2020-01-01", "Nothing"))
    send(a, b)
    change(a, a.exam("ivan-1"), echo=Echo("normal", "2020-02-02", "Nothing at all"))
    change(b, b.exam("ivan-1"), echo=(wanted := Echo("abnormal", "2020-01-01", "Nothing")))
    send(b, a)
    assert (a.exam("ivan-1").echo, a.exam("ivan-1").unsettled) == (wanted, ("echocardiogram",))
    assert "2020-02-02, Nothing at all" in notes(a, "ivan-1")


def test_a_pending_follow_up_outlasts_an_earlier_one_that_is_done(a, b):
    write(a, "ivan-1", follow_up="2999-06-01")
    write(b, "ivan-1", follow_up="2999-01-01")
    change(b, b.exam("ivan-1"), follow_up_closed="2999-01-01")
    send(b, a)
    send(a, b)
    for store in (a, b):
        assert [each.due for each in open_steps(store, ["ivan"])] == [date(2999, 6, 1)]


@pytest.mark.parametrize("order", [("calmer", "louder"), ("louder", "backup", "calmer")])
def test_two_amendments_of_the_third_release_are_not_mixed(tmp_path, order):
    store = Store(tmp_path / "records")
    for name in order:
        restore(store, THIRD / f"{name}.zip")
    (exam,) = worklists.unsettled(store)
    assert exam.conclusion == Conclusion("abnormal", 4, "echocardiogram", "Dr Two", "心雑音", "2999-01-01")
    assert "Normal; no follow-up; Dr One" in notes(store, exam.id)


def test_what_one_computer_settles_is_settled_on_the_other(a, b):
    write(a, "ivan-1", finding="abnormal", next_step="echocardiogram")
    write(b, "ivan-1", finding="normal")
    back_up(a, before := a.folder.with_name("before.zip"))
    send(b, a)
    restore(b, before)
    assert worklists.unsettled(a) and worklists.unsettled(b)
    exam_entries.settle(Workspace(a, a.folder / "incoming"), a.exam("ivan-1"))
    send(b, a)
    send(a, b)
    assert not worklists.unsettled(a) and not worklists.unsettled(b)


def test_undoing_a_merge_reaches_the_other_computer(a, tmp_path):
    patients.merge(a, ELENI, IVAN)
    b = copy_of(a, tmp_path / "b")
    patients.undo_merge(a, ELENI)
    assert not send(a, b).left_deleted and everything(b) == everything(a) and b.exam("ivan-1").patient == IVAN
