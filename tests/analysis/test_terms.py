"""The closed sets pass everywhere for the strings that earlier releases gave and stored."""

import csv
import io
import json
import pickle
import sqlite3
from contextlib import closing
from dataclasses import asdict, replace

import made_up
import numpy as np
import pytest
from exported_exam import HEARD, MURMURS, signed
from PySide6.QtWidgets import QComboBox

import pcg_desktop as pcg
from pcg_desktop.analysis import terms
from pcg_desktop.analysis.exam_result import ADVICE, TESTS, WITHIN, Exam
from pcg_desktop.analysis.live.stop_rule import StopState
from pcg_desktop.analysis.result import EXTRA_KINDS, FURTHER_SITES, RHYTHMS, SITES, analysis_from_dict, as_typed
from pcg_desktop.analysis.terms import Advice, Site, Term, Verdict, as_site
from pcg_desktop.records.store.conversion import as_signed, row_of
from pcg_desktop.records.store.rows import UnreadableRowError

RELEASED = {
    terms.Site: "aortic, pulmonic, tricuspid, mitral, erb, carotid, axilla, infraclavicular, back",
    terms.Verdict: "normal, abnormal, inconclusive",
    terms.FurtherOutcome: "borderline, irregular, unusual rate, caution, not confirmed",
    terms.RhythmName: "regular, premature beats, pauses, irregularly irregular",
    terms.RateForAge: "slow, usual, fast",
    terms.MurmurStatus: "present, absent, unknown",
    terms.ExtraKind: "S3, S4, click, opening snap, split S2",
    terms.Fault: "noise gate, clipping, overflow, dropouts, coarse, speech codec, voices",
    terms.Obstacle: "silence, too short, no heartbeat, noise, few beats, changing sound",
    terms.CorrectionKind: "swap, exclude, murmur edges, measure",
    terms.Advice: "none, listen again, record again, refer, refer urgently",
    terms.Within: "2 weeks, today",
    terms.HeartTest: "echocardiogram, ECG",
    StopState: "enough, gathering, noisy, close, uneven",
}


def written_in_every_way(words):
    table = io.StringIO()
    csv.writer(table).writerow(words)
    with closing(sqlite3.connect(":memory:")) as db:
        stored = [db.execute("SELECT ?1, typeof(?1)", [each]).fetchone() for each in words]
    return [
        [(hash(each), str(each), f"{each}", f"{each:>30}", f"{each!r}") for each in words],
        str(words),
        json.dumps(dict(zip(words, words, strict=True))),
        table.getvalue(),
        stored,
        np.array(words).tobytes(),
        pickle.loads(pickle.dumps(words)),
    ]


def types_in(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return {kind for each in value for kind in types_in(each)}
    return {type(value)}


def referred_exam():
    silent = pcg.analyze(np.zeros(4000), 4000, site="aortic", age_years=50)
    return pcg.summarize_exam([silent, replace(made_up.murmur(), site="mitral", age_years=50)], ["breathless"])


@pytest.mark.parametrize("kind", Term.__subclasses__())
def test_members_pass_for_the_released_strings(kind):
    released = tuple(RELEASED[kind].split(", "))
    assert tuple(kind) == released
    assert written_in_every_way(tuple(kind)) == written_in_every_way(released)


def test_the_ordered_sets_are_still_tuples_in_the_released_order():
    assert SITES == ("aortic", "pulmonic", "tricuspid", "mitral")
    assert FURTHER_SITES == ("erb", "carotid", "axilla", "infraclavicular", "back")
    assert WITHIN == (None, "2 weeks", "today")
    assert TESTS == ("echocardiogram", "ECG")
    assert (ADVICE.index("refer"), RHYTHMS.index("pauses"), EXTRA_KINDS.index("click")) == (3, 2, 2)


def test_a_result_of_members_cannot_be_told_from_one_of_strings():
    exam = referred_exam()
    assert isinstance(exam.assessment.advice, Advice)
    assert isinstance(exam.recordings[0].site, Site)
    assert types_in(exam.to_dict()) <= {str, int, float, bool, type(None)}

    plain = as_typed(Exam, exam.to_dict())
    assert type(plain.assessment.advice) is str
    assert plain == exam == pickle.loads(pickle.dumps(exam))
    assert (hash(plain), repr(plain)) == (hash(exam), repr(exam))
    assert json.dumps(asdict(plain)) == json.dumps(asdict(exam))
    assert pcg.summarize_exam(plain.recordings, ["breathless"]) == exam


def test_a_signed_exam_is_stored_alike_from_members_and_from_strings():
    with_members = [(site, replace(result, verdict=Verdict.ABNORMAL)) for site, result in MURMURS]
    with_strings = [(str(site), result) for site, result in MURMURS]
    assert row_of(signed(with_members, HEARD)) == row_of(signed(with_strings, HEARD))


def test_the_words_of_a_later_release_are_read_and_written_back_as_they_are():
    stored = made_up.NORMAL.to_dict() | {"verdict": "equivocal", "site": "neck", "rhythm": "bigeminy"}
    stored["quality"]["faults"] = ["echo"]
    result = analysis_from_dict(stored)
    assert result.outcome == "equivocal"
    assert result.to_dict() == stored
    assert (as_site("neck"), as_site(None)) == ("neck", None)


@pytest.mark.parametrize("field", ["advice", "outcome"])
@pytest.mark.parametrize("damaged", [["normal"], {"normal": 1}])
def test_signed_advice_with_a_word_of_another_shape_is_unreadable(field, damaged):
    row = row_of(signed(MURMURS, HEARD))
    stored = json.loads(row.signed)
    stored["summary"]["assessment"][field] = damaged
    with pytest.raises(UnreadableRowError):
        as_signed(replace(row, signed=json.dumps(stored)))


def test_qt_takes_a_member_as_its_string(qapp):
    """Style sheets select by property, and would miss a wrapped Python object."""
    box = QComboBox()
    box.setProperty("kind", Verdict.NORMAL)
    box.addItem("Mitral", Site.MITRAL)
    assert (type(box.property("kind")), type(box.currentData())) == (str, str)
    assert (box.property("kind"), box.findData("mitral")) == ("normal", 0)
