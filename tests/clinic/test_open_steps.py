"""What is still owed to a patient: which steps are open, who can close them, and what leads the next exam."""

import json
from dataclasses import replace
from datetime import date, timedelta

import made_up
import pytest
from damaged_records import ELENI, IVAN, add_recording, change, clock_set_back, copy_of, sql
from visits import ECHO, NORMAL, close, listed, send, sign, visit, workspace_of

from pcg_desktop.analysis.result import SITES
from pcg_desktop.clinic import conclusions, exam_entries, patients, signing
from pcg_desktop.clinic.best_known import best_known
from pcg_desktop.clinic.step_closing import can_reopen, close_step, reopen_step
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.common.palette import URGENT
from pcg_desktop.records.background import background_of
from pcg_desktop.records.care import ClosingReason
from pcg_desktop.records.entities import Conclusion, Echo, ExamRecord, Patient, local, now, without_identity
from pcg_desktop.records.open_steps import open_steps, step_of, steps_so_far
from pcg_desktop.records.patient_records import ConflictError, Edit, Store
from pcg_desktop.records.screening_list import read_list

TODAY = date.today()


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "records")


def test_no_later_exam_merge_or_clock_closes_a_referral(store):
    referral = visit(store, ELENI, ECHO, has_murmur=True)
    visit(store, ELENI, NORMAL)
    visit(store, ELENI)
    with clock_set_back(400):
        visit(store, IVAN, NORMAL)
        patients.merge(store, IVAN, ELENI)
        assert [(each.exam.id, each.patient.id) for each in open_steps(store)] == [(referral, IVAN.id)]
    assert store.exam(referral).open_step == "echocardiogram"


def test_the_most_urgent_come_first_and_then_the_overdue(store):
    later = replace(ECHO, next_step="listen again", follow_up=str(TODAY + timedelta(30)))
    with clock_set_back(20):
        visit(store, Patient("a", "Routine"), ECHO)
        visit(store, Patient("b", "Later"), later)
        visit(store, Patient("c", "Overdue"), replace(later, follow_up=str(TODAY - timedelta(1))))
    visit(store, Patient("d", "Soon"), replace(ECHO, within="2 weeks"))
    visit(store, Patient("e", "Now", contact="555 0100"), replace(ECHO, within="today"))
    steps = open_steps(store)
    assert [each.patient.name for each in steps] == ["Now", "Soon", "Overdue", "Routine", "Later"]
    assert [each.due and (each.due - TODAY).days for each in steps] == [0, 14, -1, None, 30]
    assert [each.is_overdue(TODAY) for each in steps] == [False, False, True, False, False]
    assert [each.exam.clinician_within for each in steps] == ["today", "2 weeks", None, None, None]
    assert steps[0].contact == "555 0100"
    assert open_steps(store, ["d", "nobody"]) == [steps[1]]


@pytest.mark.parametrize(
    ("conclusion", "has_murmur", "words"),
    [
        (None, True, ["Not signed: echocardiogram"]),
        (None, False, []),
        (Conclusion("uncertain"), False, ["Decide the next step"]),
        (Conclusion("uncertain", next_step="no follow-up"), False, ["Decide the next step"]),
        (Conclusion("abnormal"), False, ["Decide the next step"]),
        (Conclusion("normal"), True, ["Decide the next step"]),
        (Conclusion("normal"), False, []),
        (Conclusion("innocent murmur", next_step="no follow-up"), True, []),
        (Conclusion("innocent murmur", next_step="listen again"), True, ["Listen again"]),
        (Conclusion("normal", follow_up="2999-01-01"), False, ["Follow-up"]),
    ],
)
def test_what_is_on_the_list_until_it_is_closed(store, conclusion, has_murmur, words):
    exam_id = visit(store, ELENI, conclusion, has_murmur)
    assert listed(store) == words
    assert open_steps(store) == list(filter(None, [step_of(store.exam(exam_id))]))
    if words:
        close(store, exam_id)
        assert not listed(store) and store.exam(exam_id).open_step is None
        reopen_step(workspace_of(store), exam_id)
    assert listed(store) == words and not can_reopen(store.exam(exam_id))


def test_an_uncertain_conclusion_without_a_step_is_not_done_on_the_screening_list(store):
    exam_id = visit(store, ELENI, Conclusion("uncertain"))
    assert [each.status for each in read_list(store).turns] == ["call back"]
    close(store, exam_id)
    assert [each.status for each in read_list(store).turns] == ["done"]


def test_a_murmur_that_is_added_after_signing_is_open_until_it_is_signed(store):
    exam_id = visit(store, ELENI, NORMAL)
    add_recording(store, exam_id, "mitral", analysis=made_up.murmur())
    assert listed(store) == ["Not signed: echocardiogram"]
    sign(store, exam_id, replace(NORMAL, finding="innocent murmur"))
    assert not listed(store)


def test_so_is_one_that_is_added_to_an_exam_from_before_the_advice_was_signed(store):
    exam_id = visit(store, ELENI)
    change(store, store.exam(exam_id), conclusion=NORMAL, finished=now())
    assert not listed(store)
    add_recording(store, exam_id, "mitral", analysis=made_up.murmur())
    assert listed(store) == ["Not signed: echocardiogram"]


def test_a_step_that_a_restore_sets_aside_is_open_until_someone_settles_it(store, tmp_path):
    exam_id = visit(store, ELENI)
    other = copy_of(store, tmp_path / "other")
    sign(other, exam_id, replace(ECHO, next_step="ECG"))
    sign(store, exam_id, ECHO)
    close(store, exam_id)
    send(other, store)
    assert listed(store) == ["To be settled: ECG"]
    close(store, exam_id)
    assert not listed(store) and not store.exam(exam_id).unsettled


def test_a_lists_mark_follows_the_urgency_of_what_is_owed(store):
    referral = visit(store, ELENI, replace(ECHO, finding="innocent murmur", within="today"))
    (found,) = store.search()
    assert best_known(found.latest, found.advice) == (URGENT, "Innocent murmur")
    later = store.exam(visit(store, ELENI, NORMAL))
    assert best_known(later, "none", open_steps(store)[0]) == (URGENT, "Echocardiogram")
    close(store, referral)
    assert best_known(store.exam(referral), "none").outcome == "caution"
    assert best_known(later, "none") == ("normal", "Normal")


def test_a_patients_line_knows_of_their_heart_disease(store):
    visit(store, ELENI, NORMAL, history=["known heart disease"])
    (found,) = store.search()
    assert found.latest.history == ("known heart disease",)


def test_a_draft_cannot_lower_the_apps_urgency_but_a_signature_can(store):
    exam_id = visit(store, ELENI, has_murmur=True, history=["fainting on exertion"])
    start = conclusions.starting_conclusion(store.exam(exam_id))
    assert start == Conclusion(next_step="urgent referral", murmur="systolic", murmur_site="mitral", within="today")
    sign(store, exam_id, ECHO, finish=False)
    assert open_steps(store)[0].urgency == store.exam(exam_id).urgency == "today"
    sign(store, exam_id, ECHO)
    assert open_steps(store)[0].urgency == store.exam(exam_id).urgency == "routine"
    assert "The app’s urgency is “today”" in conclusions.disagreement(store.exam(exam_id))


def test_a_closing_is_on_record_and_no_amendment(store):
    exam_id = visit(store, ELENI, ECHO)
    workspace, (step,) = workspace_of(store), open_steps(store)
    with pytest.raises(ClinicError, match="Enter the result"):
        close_step(workspace, step, ClosingReason.DONE, note=" ")
    close_step(workspace, step, ClosingReason.DECLINED, "Dr Test", "Moving away")
    with pytest.raises(ConflictError, match="closed in the meantime"):
        close_step(workspace, step, ClosingReason.LOST)
    line = f"Step closed on {TODAY} by Dr Test: declined, “Moving away”."
    assert conclusions.closure_line(store.exam(exam_id)) == line
    reopen_step(workspace, exam_id)
    exam = store.exam(exam_id)
    assert conclusions.record_notes(exam) == [f"{line} Opened again on {TODAY}."]
    assert not exam.amended and not conclusions.closure_line(exam)


def test_a_step_that_changed_since_it_was_seen_is_not_closed(store):
    exam_id = visit(store, ELENI, ECHO)
    (seen,) = open_steps(store)
    sign(store, exam_id, replace(ECHO, within="today"))
    with pytest.raises(ConflictError, match="has changed"):
        close_step(workspace_of(store), seen, ClosingReason.NOT_NEEDED)


@pytest.mark.parametrize("closing", ["reason", "echo", "earlier release"])
def test_only_another_plan_opens_a_closed_step_again(store, closing):
    first = replace(ECHO, follow_up="2999-01-01")
    exam_id = visit(store, ELENI, first)
    if closing == "reason":
        close(store, exam_id)
    elif closing == "echo":
        exam_entries.set_echo(workspace_of(store), exam_id, Echo("normal", str(TODAY)))
    else:
        change(store, store.exam(exam_id), follow_up_closed=first.follow_up)
    sign(store, exam_id, replace(first, notes="A typo mended"))
    assert not listed(store)
    sign(store, exam_id, NORMAL)
    sign(store, exam_id, first)
    assert listed(store) == ["Echocardiogram"]


@pytest.mark.parametrize("is_entered_first", [True, False])
def test_an_old_echocardiogram_does_not_close_the_referral_for_a_new_one(store, is_entered_first):
    exam_id, workspace = visit(store, ELENI, has_murmur=True), workspace_of(store)
    if is_entered_first:
        exam_entries.set_echo(workspace, exam_id, Echo("abnormal"))
    sign(store, exam_id, ECHO)
    if not is_entered_first:
        exam_entries.set_echo(workspace, exam_id, Echo("abnormal", "2020-01-02"))
    assert listed(store) == ["Echocardiogram"]
    exam_entries.set_echo(workspace, exam_id, Echo("abnormal", str(TODAY)))
    assert not listed(store)
    reopen_step(workspace, exam_id)
    assert listed(store) == ["Echocardiogram"] and store.exam(exam_id).echo.result == "abnormal"


def test_an_echocardiogram_leaves_the_ecg_open(store):
    exam_id = visit(store, ELENI, replace(ECHO, next_step="echocardiogram and ECG"))
    close(store, exam_id, ClosingReason.DONE, echo=Echo("normal", str(TODAY)))
    assert listed(store) == ["ECG"] and store.exam(exam_id).open_step == "echocardiogram and ECG"
    with pytest.raises(ClinicError, match="Enter the result"):
        close(store, exam_id, ClosingReason.DONE, echo=Echo("normal", str(TODAY)))
    close(store, exam_id, ClosingReason.DONE, note="Sinus rhythm")
    assert not listed(store)


def test_who_cannot_wait_gets_the_signed_steps_and_is_told_of_the_rest(store):
    visit(store, ELENI, replace(ECHO, within="today"))
    visit(store, IVAN, has_murmur=True)
    store.apply(*(Edit(None, ExamRecord(str(key), now(), IVAN, history=("fever",))) for key in range(25)))
    sql(store.database, "DELETE FROM advice_cache")  # as after an update
    steps, unchecked = steps_so_far(store)
    assert [(each.words, each.urgency) for each in steps] == [("Echocardiogram", "today")]
    assert unchecked == 17
    assert listed(store) == ["Echocardiogram", "Not signed: echocardiogram"] and not steps_so_far(store).unchecked


def test_an_anonymous_exam_keeps_its_step_closed_but_no_note_and_no_time_of_day(store):
    exam_id = visit(store, ELENI, ECHO)
    close(store, exam_id, note="Her mother Anna rang")
    exam = without_identity(store.exam(exam_id))
    assert exam.open_step is None and "Anna" not in json.dumps(conclusions.record_notes(exam))
    times = [exam.started, exam.finished, exam.closure.at, *(each.kept for each in exam.recordings)]
    assert {f"{local(each):%F %T.%f}" for each in times} == {f"{TODAY} 12:00:00.000000"}


@pytest.mark.parametrize(
    ("earlier", "why"),
    [
        ("open referral", "open referral"),
        ("abnormal echo", "echocardiogram was abnormal"),
        ("known disease", "known heart disease"),
        ("uncertain", "needs a decision"),
        ("lost", "declined or lost"),
        ("normal echo", ""),
        ("listen again", ""),
    ],
)
def test_what_is_known_forbids_signing_with_one_key(store, earlier, why):
    conclusion = {
        "known disease": NORMAL,
        "uncertain": Conclusion("uncertain"),
        "listen again": replace(NORMAL, next_step="listen again"),
    }.get(earlier, ECHO)
    first = visit(store, ELENI, conclusion, history=["known heart disease"] if earlier == "known disease" else [])
    if earlier.endswith("echo"):
        exam_entries.set_echo(workspace_of(store), first, Echo(earlier.split()[0]))
    elif earlier == "lost":
        close(store, first, ClosingReason.LOST)
    workspace = workspace_of(store, visit(store, ELENI, sites=SITES))
    if why:
        with pytest.raises(ClinicError, match=why):
            signing.sign_as_normal(workspace, workspace.state.open_exam, "Dr Test")
    else:
        signing.sign_as_normal(workspace, workspace.state.open_exam, "Dr Test")
    assert bool(store.exams(ELENI.id)[0].finished) == (not why)


def test_lasting_history_is_carried_until_someone_strikes_it_out(store):
    first = visit(store, ELENI, ECHO, history=["fever", "rheumatic fever", "family history"])
    exam_entries.set_echo(workspace_of(store), first, Echo("abnormal", notes="Mitral stenosis"))
    second = visit(store, ELENI, NORMAL)  # as from a computer that knew nothing of the first
    known = background_of(store, ELENI.id)
    assert known.lasting_history == ("rheumatic fever", "family history", "known heart disease")
    assert (known.echo_exam.id, known.concluded_exam.id) == (first, second)
    third = visit(store, ELENI, history=known.lasting_history)
    exam_entries.set_history(workspace_of(store, third), third, ["rheumatic fever", "known heart disease"])
    for without in ("", third):
        assert background_of(store, ELENI.id, without).lasting_history == ("rheumatic fever", "known heart disease")
    assert background_of(store, IVAN.id).is_empty
