"""Whose sound this is, in the same words on every screen and page."""

from datetime import date

from PySide6.QtWidgets import QFrame

from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Patient, Recording, local
from pcg_desktop.records.file_names import name_by_time

from .dates import clock_text, day_text, time_text
from .widgets import column, one_line, row, styled

CLINICIAN = "report/clinician"  # the setting that holds the name under which exams are signed


def name_of(patient: Patient | None) -> str:
    return patient.name if patient else tr("No patient")


def age_text(patient: Patient, on: date) -> str:
    years = patient.age_years(on)
    if years is None:
        return ""
    born = date.fromisoformat(patient.born or patient.estimated_born)
    months = 12 * (on.year - born.year) + on.month - born.month - (on.day < born.day)
    if months < 2:
        return tr("{days} d", days=(on - born).days)
    return tr("{months} mo", months=months) if months < 24 else tr("{years} y", years=int(years))


def birth_text(patient: Patient) -> str:
    return day_text(date.fromisoformat(patient.born)) if patient.born else ""


def number_text(patient: Patient) -> str:
    """Without a record number, the start of the app's own id tells namesakes apart."""
    if patient.identifier:
        return tr("no. {number}", number=patient.identifier)
    return tr("ref. {id}", id=patient.id[:4].upper())


def details_of(patient: Patient, on: date | None = None) -> str:
    """Such as "born 2 Jan 1975 (51 y) · no. 555", with the age on the given day."""
    born = tr("born {date}", date=birth_text(patient)) if patient.born else tr("no date of birth")
    age = age_text(patient, on or date.today())
    return f"{born} ({age}) · {number_text(patient)}" if age else f"{born} · {number_text(patient)}"


def in_full(patient: Patient | None) -> str:
    return f"{patient.name} · {details_of(patient)}" if patient else name_of(None)


def is_only_a_file(exam: ExamRecord) -> bool:
    return bool(exam.recordings) and not exam.changed and exam.recordings[0].path.stem != exam.recordings[0].id


def exam_text(exam: ExamRecord) -> str:
    if is_only_a_file(exam):
        return tr("Opened file")
    when = time_text(exam.started, relative=True)
    is_quick = not exam.patient and len(exam.recordings) == 1 and not exam.recordings[0].site
    return tr("Quick recording of {when}", when=when) if is_quick else tr("Exam of {when}", when=when)


def recording_text(exam: ExamRecord, recording: Recording) -> str:
    """Its place, and then its time if it was recorded here, or else its file's name."""
    made = recording.name
    if recording.kept and made == name_by_time(recording.kept):
        same_day = local(recording.kept).date() == local(exam.started).date()
        made = clock_text(recording.kept) if same_day else time_text(recording.kept)
        made = made if recording.site else tr("Recorded {when}", when=made)
    place = str(Place(recording.site, recording.posture)) if recording.site or recording.posture else ""
    return " · ".join(filter(None, (place, made)))


class IdentityStrip(QFrame):
    """Whose exam a dialog is about."""

    def __init__(self, exam: ExamRecord | None = None) -> None:
        super().__init__()
        self.name, self.details = one_line(scale=1.2, bold=True), styled(one_line(), "muted")
        self.when, self.status = one_line(), styled(one_line(), "muted")
        who, what = column(self.name, self.details), column(self.when, self.status)
        self.line = row(who, what, on=self)
        for index, part in enumerate((who, what)):
            part.setSpacing(0)
            self.line.setStretch(index, 1)
        self.line.setContentsMargins(12, 6, 8, 6)
        styled(self, "inset")
        self.show_exam(exam)
        self.status.setVisible(exam is None)

    def show_exam(self, exam: ExamRecord | None) -> None:
        self.show_patient(exam.patient if exam else None, local(exam.started).date() if exam else None)
        self.when.setText(exam_text(exam) if exam else "")

    def show_patient(self, patient: Patient | None, on: date | None = None) -> None:
        self.name.setText(name_of(patient))
        self.details.setText(details_of(patient, on) if patient else tr("Not filed under anyone"))
