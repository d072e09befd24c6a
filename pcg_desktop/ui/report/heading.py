"""The patient and the dates at the top of the report and the shared page, in the user's date format."""

from pcg_desktop.clinic.example_files import COMPOSED, is_example
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.document.parts import Heading
from pcg_desktop.exports.record_wording import age_words
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.ui.common.dates import day_text, time_text
from pcg_desktop.ui.common.identity import details_of, is_only_a_file

_OLDEST_SHOWN = 90  # without the identity, this stands for any greater age too


def heading_of(exam: ExamRecord) -> Heading:
    """It reads the recordings' files, so it is not for the UI thread."""
    dated = tr("Exam of {when}")
    if is_only_a_file(exam):  # nobody knows when it was recorded
        dated = tr("Reported on {when}")
    facts = _details(exam), dated.format(when=when_text(exam, exam.started))
    return Heading(_name(exam), " · ".join(filter(None, facts)), _status(exam), day_text)


def subject_of(exam: ExamRecord) -> str:
    """One line that says whose exam a page belongs to."""
    day = local(exam.started).date()
    parts = [tr("Exam of {when}", when=day_text(day))]
    if exam.patient:
        parts = [exam.patient.name, details_of(exam.patient, day), *parts]
    return " · ".join(parts)


def when_text(exam: ExamRecord, time: str) -> str:
    """One of the exam's times. Without the identity it is only the date."""
    if exam.is_anonymous:
        return day_text(local(time).date())
    return time_text(time)


def _name(exam: ExamRecord) -> str:
    if any(is_example(each.path) for each in exam.recordings):
        return COMPOSED
    if exam.patient:
        return exam.patient.name
    return tr("Patient not named")


def _status(exam: ExamRecord) -> str:
    if exam.amended:
        return tr("Amended on {when}.", when=when_text(exam, exam.amended))
    if not exam.finished:
        return tr("Draft: the exam has not been finished.")
    return ""


def _details(exam: ExamRecord) -> str:
    if exam.patient:
        return details_of(exam.patient, local(exam.started).date())
    if exam.age_years is None:
        return ""
    if exam.is_anonymous and exam.age_years >= _OLDEST_SHOWN:
        return tr("Aged {age} or more", age=age_words(exam.age_years))
    return tr("Aged {age}", age=age_words(exam.age_years))
