"""A screening day on two laptops, which each import the list and then exchange backups."""

from dataclasses import replace

import made_up
import pytest
from damaged_records import ELENI, add_recording, change, copy_of
from visits import ECHO, NORMAL, close, exchange, listed, send, sign, visit

from pcg_desktop.clinic import conclusions, patients, screening
from pcg_desktop.clinic.day_list import read_day_list
from pcg_desktop.clinic.list_import import import_people
from pcg_desktop.records.entities import Conclusion, Patient
from pcg_desktop.records.open_steps import open_steps
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.screening_list import read_list

LISTS = {
    "dates": """Name,Date of birth,Record number,Class,Phone
        Ana Lima,2016-01-20,1,3A,555 1
        Omar Said,2016-02-20,2,3A,555 2
        Omar Said,2015-03-20,3,4B,555 3
        Ali Hassan,2015-04-20,4,4B,555 4
        Hassan Ali,2015-05-20,5,4B,555 5
        Mia Roth,2015-06-20,6,4B,555 6""",
    "ages": """Name,Age,Class
        Ana Lima,9,3A
        Omar Said,9,3A
        Omar Said,10,4B
        Ali Hassan,10,4B
        Ben Okafor,10,4B
        Mia Roth,10,4B""",
    "bare names": "Name\nAna Lima\nOmar Said\nLi Wei\nAli Hassan\nBen Okafor\nMia Roth",
}


def laptops(folder, kind="dates", names="ab"):
    path = folder / "list.csv"
    path.write_text("\n".join(line.strip() for line in LISTS[kind].splitlines()))
    stores = [Store(folder / name) for name in names]
    for store in stores:
        import_people(store, read_day_list(path).people, {})
    return stores


def child(store, turn):
    return next(each for each in store.patients() if each.listing.turn == turn)


def day(store):
    turns = [(each.patient, each.status, each.exam and each.exam.id) for each in read_list(store).turns]
    return store.patients(), turns, [(each.exam.id, each.patient.id, each.words) for each in open_steps(store)]


@pytest.mark.parametrize(
    ("kind", "at_once"), [("dates", False), ("dates", True), ("ages", True), ("bare names", False)]
)
def test_both_end_with_the_same_patients_tally_and_open_steps(tmp_path, kind, at_once):
    a, b = laptops(tmp_path, kind)
    exams = {
        1: visit(a, child(a, 1), NORMAL),
        2: visit(a, child(a, 2), replace(ECHO, within="today"), has_murmur=True),
        3: visit(b, child(b, 3), NORMAL),
        4: visit(b, child(b, 4), has_murmur=True),
    }
    screening.set_absent(b, child(b, 5).id, True)
    reports = exchange(a, b) if at_once else [send(b, a), send(a, b)]
    assert day(a) == day(b) and len(a.patients()) == 6
    assert [each.status for each in read_list(a).turns] == ["done", "done", "done", "call back", "absent", "waiting"]
    assert listed(a) == ["Echocardiogram", "Not signed: echocardiogram"]
    assert len(reports[0].joined) == 6
    for report in reports:
        assert (report.patients, len(report.steps)) == (0, 1)
        assert not (report.questions or report.conflicts or report.left_deleted or report.alerts)
    exchange(a, b)
    assert [each.summary for each in exchange(a, b)] == ["Nothing was changed."] * 2
    for store in (a, b):
        for turn, exam_id in exams.items():
            exam = store.exam(exam_id)
            assert exam.patient.listing.turn == turn and len(exam.patient.merges) == 1
            assert not (exam.unsettled or exam.amended or conclusions.record_notes(exam))


def test_work_that_goes_on_after_a_restore_in_one_direction_is_kept(tmp_path):
    a, b = laptops(tmp_path)
    send(b, a)
    for turn in (1, 2, 3):
        visit(b, child(b, turn), ECHO)
        change(b, child(b, turn), contact=f"555 9{turn}")
        screening.set_absent(b, child(b, turn + 3).id, True)
    for report in exchange(a, b):
        assert not (report.left_deleted or report.questions)
    assert day(a) == day(b)
    assert [each.contact for each in open_steps(a)] == ["555 91", "555 92", "555 93"]
    assert [each.status for each in read_list(a).turns] == ["done"] * 3 + ["absent"] * 3


def test_three_laptops_converge_with_nothing_to_settle(tmp_path):
    a, b, c = stores = laptops(tmp_path, names="abc")
    for turn in range(1, 7):
        visit(stores[turn % 3], child(stores[turn % 3], turn), ECHO)
    exchange(a, b, c)
    exchange(a, b, c)
    exchange(a, b, c)
    assert day(a) == day(b) == day(c) and len(a.patients()) == len(open_steps(a)) == 6
    assert not any(each.exam.unsettled for store in stores for each in open_steps(store))


@pytest.mark.parametrize(
    "detail", [{"born": "2016-01-21"}, {"group": "4B"}, {"contact": "555 0"}, {"name": "Ana Lime"}]
)
def test_a_contradiction_is_asked_about_and_the_correction_stays(tmp_path, detail):
    a, b = laptops(tmp_path)
    visit(a, child(a, 1), ECHO)
    patients.edit(b, child(b, 1), corrected := replace(child(b, 1), **detail))
    for store, report in zip((a, b), exchange(a, b), strict=True):
        (pair,) = report.questions
        assert "Different" in pair.line and len(store.patients()) == 7
        assert open_steps(store)[0].patient.id != corrected.id
        patients.join(store, pair)
    exchange(a, b)
    assert day(a) == day(b) and len(a.patients()) == 6 and open_steps(a)[0].patient == corrected


def test_a_merge_that_was_undone_is_not_made_again(tmp_path):
    a, b = laptops(tmp_path)
    exams = [visit(store, child(store, 1), ECHO) for store in (a, b)]
    send(b, a)
    patients.undo_merge(a, child(a, 1))
    for _ in range(2):
        exchange(a, b)
    assert day(a)[2] == day(b)[2] and len(a.patients()) == len(b.patients()) == 7
    assert a.exam(exams[0]).patient.id != a.exam(exams[1]).patient.id


def test_an_exam_follows_another_computers_merge_of_differing_patients_only_if_someone_says_so(tmp_path):
    a, other = Store(tmp_path / "a"), Patient("other", "Olga Other", "1990-05-06")
    a.apply(Edit(None, ELENI), Edit(None, other))
    b = copy_of(a, tmp_path / "b")
    patients.merge(a, ELENI, other)
    exam_id = visit(b, other, ECHO)
    (pair,) = send(a, b).questions
    assert b.exam(exam_id).patient == other
    patients.join(b, pair)
    assert b.exam(exam_id).patient == ELENI and len(b.patient(ELENI.id).merges) == 1
    assert patients.undo_merge(b, ELENI) == b.exam(exam_id).patient == other


@pytest.mark.parametrize("is_signed_here", [False, True])
def test_it_says_when_a_murmur_joins_an_exam_that_was_signed_as_normal(tmp_path, is_signed_here):
    a = Store(tmp_path / "a")
    exam_id = visit(a, ELENI)
    b = copy_of(a, tmp_path / "b")
    signer, other = (a, b) if is_signed_here else (b, a)
    sign(signer, exam_id, NORMAL)
    add_recording(other, exam_id, "aortic", analysis=made_up.murmur())
    (line,) = send(b, a).sections["Needs your attention"]
    assert ELENI.name in line and "“normal” without a recording (aortic) in which the app heard a murmur" in line
    assert open_steps(a)[0].is_referral
    sign(a, exam_id, replace(NORMAL, finding="innocent murmur"))
    assert not send(b, a).alerts and not open_steps(a)


@pytest.mark.parametrize("conclusion", [ECHO, None])
def test_it_says_when_a_referred_child_was_deleted_here_as_a_no_show(tmp_path, conclusion):
    (a,) = laptops(tmp_path, names="a")
    b = copy_of(a, tmp_path / "b")
    visit(b, child(b, 1), conclusion, has_murmur=True)
    visit(b, child(b, 2), NORMAL)
    a.apply(Edit(child(a, 1), None), Edit(child(a, 2), None))
    (line,) = send(b, a).alerts
    assert "Deleted here" in line and "Ana Lima" in line and "echocardiogram" in line.lower()
    report = send(b, a, with_deleted=True)
    assert not report.alerts and day(a)[2] == day(b)[2] and report.steps[0].startswith("Added: Ana Lima")


def test_it_names_each_open_step_that_it_touches(tmp_path):
    a = Store(tmp_path / "a")
    closed, raised, _ = (visit(a, Patient(name, name), ECHO) for name in ("Closed", "Raised", "Same"))
    b = copy_of(a, tmp_path / "b")
    close(b, closed)
    sign(b, raised, replace(ECHO, within="today"))
    visit(b, Patient("new", "New"), Conclusion("uncertain"))
    assert [line.partition(",")[0] for line in send(b, a).steps] == [
        "Changed: Raised",
        "Added: New",
        "Closed or answered on the other computer: Closed",
    ]
