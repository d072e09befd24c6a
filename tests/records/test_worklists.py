"""The lists for the day's work, the filter by result, and the cached advice behind them."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

import damaged_records
import made_up
import pytest
from damaged_records import ELENI, IVAN, add_recording, change

from pcg_desktop.records import worklists
from pcg_desktop.records.entities import Conclusion, Echo, ExamRecord, now
from pcg_desktop.records.open_steps import open_steps
from pcg_desktop.records.patient_records import Edit

TODAY = date.today()


@pytest.fixture
def store(tmp_path):
    return damaged_records.clinic(tmp_path / "records")


def ids(exams):
    return [each.id for each in exams]


def examine(store, exam_id, patient, day, at=time(12)):
    store.apply(Edit(None, ExamRecord(exam_id, datetime.combine(day, at).astimezone(UTC).isoformat(), patient)))
    add_recording(store, exam_id, "aortic")


def referred(store):
    return [each.patient.id for each in store.search(advice=["refer", "refer urgently"])]


def test_a_day_runs_from_local_midnight_to_midnight(store):
    day = date(2020, 3, 1)
    examine(store, "first", IVAN, day, time(0))
    examine(store, "last", None, day, time(23, 59, 59, 999))
    examine(store, "next", IVAN, day + timedelta(1), time(0))
    assert ids(worklists.exams_on(store, day)) == ["last", "first"]


def test_unfinished_exams_have_a_patient_and_some_content(store):
    store.apply(Edit(None, ExamRecord("empty", now(), IVAN)))
    assert ids(worklists.unfinished(store)) == ["ivan-1", "eleni-1"]
    change(store, store.exam("ivan-1"), finished=now())
    assert ids(worklists.unfinished(store)) == ["eleni-1"]


@pytest.mark.parametrize("ending", ["marked as done", "echo"])
def test_a_follow_up_is_due_on_its_date_until_a_person_closes_it(store, ending):
    def due_dates():
        return [each.due for each in open_steps(store, ["ivan"])]

    due = TODAY + timedelta(90)
    change(store, store.exam("ivan-1"), conclusion=Conclusion(next_step="echocardiogram", follow_up=str(due)))
    examine(store, "back", IVAN, due - timedelta(3))
    assert due_dates() == [due]
    if ending == "echo":
        change(store, store.exam("ivan-1"), echo=Echo("normal"))
    else:
        change(store, store.exam("ivan-1"), follow_up_closed=str(due))
    assert not due_dates()
    later = due + timedelta(90)
    change(store, store.exam("ivan-1"), conclusion=Conclusion(next_step="listen again", follow_up=str(later)))
    assert due_dates() == [later]


def test_the_advice_is_counted_against_the_echocardiogram(store):
    assert worklists.advice_against_echo(store) == {}
    for exam_id, result in (("eleni-1", "abnormal"), ("ivan-1", "abnormal"), ("quick", "normal")):
        change(store, store.exam(exam_id), echo=Echo(result))
    assert worklists.advice_against_echo(store) == {
        "none": {"normal": 1, "abnormal": 1},
        "refer": {"normal": 0, "abnormal": 1},
    }


def test_that_table_is_left_out_rather_than_partial_while_much_is_uncached(store):
    store.apply(*(Edit(None, ExamRecord(str(key), now(), echo=Echo("normal"))) for key in range(25)))
    assert worklists.advice_against_echo(store) == {}
    store.advice(store.exam_ids())
    assert worklists.advice_against_echo(store) == {"record again": {"normal": 25, "abnormal": 0}}


def test_the_filter_by_result_follows_every_kind_of_change(store):
    (his,), (_, murmur) = store.exam("ivan-1").recordings, store.exam("eleni-1").recordings
    assert referred(store) == ["eleni"]
    change(store, murmur, exam_id="ivan-1")
    assert referred(store) == ["ivan"]
    store.apply(Edit(store.recording(murmur.id), None))
    assert referred(store) == []
    store.add_analysis(his.id, replace(made_up.NORMAL, heart_rate_bpm=140))
    change(store, store.exam("eleni-1"), history=("blue or low oxygen",))
    assert referred(store) == ["ivan", "eleni"]
    change(store, IVAN, born=str(TODAY - timedelta(100)))
    examine(store, "later", ELENI, TODAY + timedelta(1))
    assert referred(store) == []
    add_recording(store, "later", "mitral", analysis=made_up.murmur())
    assert [(each.patient, each.advice, each.outcome) for each in store.search("ελένη")] == [
        (ELENI, "refer", "abnormal")
    ]


def test_a_damaged_entry_of_the_cache_is_worked_out_again(store):
    assert referred(store) == ["eleni"]
    damaged_records.sql(store.database, "UPDATE advice_cache SET advice = 'none'")
    assert referred(store) == ["eleni"]


def test_an_echocardiogram_overrules_the_conclusion_among_the_confirmed_cases(store):
    def cases(**options):
        return {patient: abnormal for _, patient, abnormal in store.confirmed(**options)}

    assert cases() == {"eleni": True} and cases(by_echo=True) == {}
    change(store, store.exam("ivan-1"), echo=Echo("abnormal"))
    assert cases() == {"eleni": True, "ivan": True} and cases(by_echo=True) == {"ivan": True}
    change(store, exam := store.exam("eleni-1"), echo=replace(exam.echo, result="normal"))
    for heard in (Conclusion("abnormal", 3), Conclusion("innocent murmur")):
        change(store, store.exam("eleni-1"), conclusion=heard)
        assert cases() == {"ivan": True}
    change(store, store.exam("eleni-1"), conclusion=Conclusion("abnormal"))
    assert cases() == {"eleni": False, "ivan": True}
