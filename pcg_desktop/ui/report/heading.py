"""The patient and the dates at the top of the report and the shared page, in the user's date format."""

from datetime import date

from pcg_desktop.clinic.example_files import COMPOSED, is_example
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import Heading, age_words
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.ui.common.dates import day_text, time_text
from pcg_desktop.ui.common.identity import details_of, is_only_a_file

_OLDEST_SHOWN = 90  # without the identity, this stands for any greater age too


def heading_of(exam: ExamRecord) -> Heading:
    """It reads the recordings' files, so it is not for the UI thread."""
    own, name = exam.conclusion, exam.patient.name if exam.patient else tr("Patient not named")
    when = tr("Reported on {when}") if is_only_a_file(exam) else tr("Exam of {when}")
    facts = " · ".join(filter(None, (_details(exam), when.format(when=time_text(exam.started)))))
    status = "" if exam.finished else tr("Draft: the exam has not been finished.")
    plan = (
        own.next_step and tr("Next step: {step}.", step=tr(own.next_step)),
        own.follow_up and tr("Follow-up on {day}.", day=day_text(date.fromisoformat(own.follow_up))),
    )
    return Heading(
        COMPOSED if any(is_example(each.path) for each in exam.recordings) else name,
        facts,
        tr("Amended on {when}.", when=time_text(exam.amended)) if exam.amended else status,
        " ".join(filter(None, plan)),
    )


def _details(exam: ExamRecord) -> str:
    if exam.patient:
        return details_of(exam.patient, local(exam.started).date())
    if exam.age_years is None:
        return ""
    is_capped = exam.is_anonymous and exam.age_years >= _OLDEST_SHOWN
    return (tr("Aged {age} or more") if is_capped else tr("Aged {age}")).format(age=age_words(exam.age_years))
