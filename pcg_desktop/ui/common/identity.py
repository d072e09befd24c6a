"""Whose sound this is, in the same words on every screen and page."""

from datetime import date

from PySide6.QtWidgets import QFrame

from ...clinic.examples import COMPOSED, is_example
from ...clinic.guide import Place
from ...language import tr
from ...looks import ACCENT_COLOUR
from ...records.model import Patient, Recording, Visit, local
from ...records.names import name_by_time
from .dates import clock_text, day_text, time_text
from .widgets import column, one_line, row

USUAL_TINT = "rgba(0, 114, 178, 28)", ACCENT_COLOUR


def name_of(patient: Patient | None) -> str:
    return patient.name if patient else tr("No patient")


def age_text(patient: Patient, on: date) -> str:
    years = patient.age_years(on)
    if years is None:
        return ""
    born = date.fromisoformat(patient.born)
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


def is_only_a_file(visit: Visit) -> bool:
    return bool(visit.recordings) and not visit.changed and visit.recordings[0].path.stem != visit.recordings[0].id


def exam_text(visit: Visit) -> str:
    if is_only_a_file(visit):
        return tr("Opened file")
    when = time_text(visit.started, relative=True)
    is_quick = not visit.patient and len(visit.recordings) == 1 and not visit.recordings[0].site
    return tr("Quick recording of {when}", when=when) if is_quick else tr("Exam of {when}", when=when)


def heading_of(visit: Visit) -> list[str]:
    """What the report and the shared page open with: the name, the facts, and then any cautions. It reads files."""
    when = tr("Reported on {when}") if is_only_a_file(visit) else tr("Exam of {when}")
    facts = [details_of(visit.patient, local(visit.started).date())] if visit.patient else []
    lines = [
        visit.patient.name if visit.patient else tr("Patient not named"),
        " · ".join([*facts, when.format(when=time_text(visit.started))]),
    ]
    if any(is_example(each.path) for each in visit.recordings):
        lines[0] = COMPOSED
    if visit.amended:
        lines.append(tr("Amended on {when}.", when=time_text(visit.amended)))
    elif not visit.finished:
        lines.append(tr("Draft: the exam has not been finished."))
    return lines


def recording_text(visit: Visit, recording: Recording) -> str:
    """Its place, and then its time if it was recorded here, or else its file's name."""
    made = recording.name
    if recording.kept and made == name_by_time(recording.kept):
        same_day = local(recording.kept).date() == local(visit.started).date()
        made = clock_text(recording.kept) if same_day else time_text(recording.kept)
        made = made if recording.site else tr("Recorded {when}", when=made)
    place = str(Place(recording.site, recording.posture)) if recording.site or recording.posture else ""
    return " · ".join(filter(None, (place, made)))


class IdentityStrip(QFrame):
    def __init__(self, visit: Visit | None = None) -> None:
        super().__init__()
        self.name, self.details = one_line(scale=1.3, bold=True), one_line()
        self.when, self.status = one_line(bold=True), one_line()
        who, what = column(self.name, self.details), column(self.when, self.status)
        self.line = row(who, what, on=self)
        for index, part in enumerate((who, what)):
            part.setSpacing(0)
            self.line.setStretch(index, 1)
        self.line.setContentsMargins(10, 3, 6, 3)
        self.tint(*USUAL_TINT)
        self.show_visit(visit)
        self.status.setVisible(visit is None)

    def show_visit(self, visit: Visit | None) -> None:
        self.show_patient(visit.patient if visit else None, local(visit.started).date() if visit else None)
        self.when.setText(exam_text(visit) if visit else "")

    def show_patient(self, patient: Patient | None, on: date | None = None) -> None:
        self.name.setText(name_of(patient))
        self.details.setText(details_of(patient, on) if patient else tr("Not filed under anyone"))

    def tint(self, fill: str, edge: str) -> None:
        style = f"IdentityStrip {{ background: {fill}; border-left: 5px solid {edge}; }}"
        if style != self.styleSheet():
            self.setStyleSheet(style)
