"""Whose sound this is, in the same words on every screen and page."""

from datetime import date

from PySide6.QtWidgets import QFrame

from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Patient, Recording, local
from pcg_desktop.records.file_names import name_by_time

from .dates import clock_text, day_text, time_text
from .widgets import column, one_line, row, styled, tell

CLINICIAN = "report/clinician"  # the setting that holds the name under which exams are signed
_IN_DAYS_UNDER_MONTHS = 2
_IN_MONTHS_UNDER_MONTHS = 24


def name_of(patient: Patient | None) -> str:
    """The name, or the words for a sound that is filed under nobody."""
    if patient:
        return patient.name
    return tr("No patient")


def age_text(patient: Patient, on: date) -> str:
    """The age on that day, in days, months or years as a clinician would give it. Empty if it is unknown."""
    years = patient.age_years(on)
    if years is None:
        return ""
    born = date.fromisoformat(patient.born or patient.estimated_born)
    months = 12 * (on.year - born.year) + on.month - born.month
    if on.day < born.day:
        months -= 1
    if months < _IN_DAYS_UNDER_MONTHS:
        return tr("{days} d", days=(on - born).days)
    if months < _IN_MONTHS_UNDER_MONTHS:
        return tr("{months} mo", months=months)
    return tr("{years} y", years=int(years))


def birth_text(patient: Patient) -> str:
    """Empty if the date of birth is unknown, or only estimated from an age."""
    if not patient.born:
        return ""
    return day_text(date.fromisoformat(patient.born))


def number_text(patient: Patient) -> str:
    """Without a record number, the start of the app's own id tells namesakes apart."""
    if patient.identifier:
        return tr("no. {number}", number=patient.identifier)
    return tr("ref. {id}", id=patient.id[:4].upper())


def details_of(patient: Patient, on: date | None = None) -> str:
    """Such as "born 2 Jan 1975 (51 y) · no. 555", with the age on the given day."""
    born = tr("no date of birth")
    if patient.born:
        born = tr("born {date}", date=birth_text(patient))
    age = age_text(patient, on or date.today())
    if age:
        born = f"{born} ({age})"
    return f"{born} · {number_text(patient)}"


def in_full(patient: Patient | None) -> str:
    """The name with all that tells namesakes apart, for a question."""
    if patient:
        return f"{patient.name} · {details_of(patient)}"
    return name_of(None)


def is_only_a_file(exam: ExamRecord) -> bool:
    """Whether it stands for an opened file that is not in the records."""
    if not exam.recordings or exam.changed:
        return False
    first = exam.recordings[0]
    return first.path.stem != first.id


def exam_text(exam: ExamRecord) -> str:
    """What kind of exam it is, and of when."""
    if is_only_a_file(exam):
        return tr("Opened file")
    when = time_text(exam.started, relative=True)
    is_quick = not exam.patient and len(exam.recordings) == 1 and not exam.recordings[0].site
    if is_quick:
        return tr("Quick recording of {when}", when=when)
    return tr("Exam of {when}", when=when)


def recording_text(exam: ExamRecord, recording: Recording) -> str:
    """Its place, and then its time if it was recorded here, or else its file's name."""
    place = ""
    if recording.site or recording.posture:
        place = str(Place(recording.site, recording.posture))
    return " · ".join(filter(None, (place, _origin(exam, recording))))


def _origin(exam: ExamRecord, recording: Recording) -> str:
    if not recording.kept or recording.name != name_by_time(recording.kept):
        return recording.name
    when = time_text(recording.kept)
    if local(recording.kept).date() == local(exam.started).date():
        when = clock_text(recording.kept)
    if recording.site:
        return when
    return tr("Recorded {when}", when=when)


class IdentityStrip(QFrame):
    """Whose exam a dialog is about."""

    def __init__(self, exam: ExamRecord | None = None) -> None:
        super().__init__()
        self.name = one_line(scale=1.2, bold=True)
        self.details = styled(one_line(), "muted")
        self.when = one_line()
        self.status = styled(one_line(), "muted")  # a second line under `when`, for whoever shows it
        who = column(self.name, self.details)
        what = column(self.when, self.status)
        self.line = row(who, what, on=self)
        for part in (who, what):
            part.setSpacing(0)
            self.line.setStretchFactor(part, 1)
        self.status.hide()
        self.line.setContentsMargins(12, 6, 8, 6)
        styled(self, "inset")
        self.show_exam(exam)

    def show_exam(self, exam: ExamRecord | None) -> None:
        """Shows its patient, with their age on its day, and when it was."""
        if exam:
            self.show_patient(exam.patient, local(exam.started).date())
            tell(self.when, exam_text(exam))
        else:
            self.show_patient(None)
            tell(self.when, "")

    def show_patient(self, patient: Patient | None, on: date | None = None) -> None:
        """With their age `on` that day, or else today."""
        self.name.setText(name_of(patient))
        if patient:
            self.details.setText(details_of(patient, on))
        else:
            self.details.setText(tr("Not filed under anyone"))
