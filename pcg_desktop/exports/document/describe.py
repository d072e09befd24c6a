"""Puts an exam's document together: what people have found leads, and the app's reading follows."""

from pcg_desktop.clinic.conclusions import record_notes
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.earlier_visits import NO_BACKGROUND
from pcg_desktop.exports.referral_wording import is_urgent, letter_title, request_of
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord, Patient

from .app_reading import app_reading
from .clinical_cards import clinical_cards
from .parts import Document, Heading

LONGEST_GROUP, LONGEST_CONTACT = 60, 120  # characters


def describe(exam: ExamRecord, heading: Heading, background: Background = NO_BACKGROUND) -> Document:
    """`background` is what the patient's other exams have shown."""
    return Document(
        heading=heading,
        title=letter_title(exam),
        is_urgent=is_urgent(exam),
        particulars=_particulars(exam.patient),
        request=request_of(exam),
        cards=clinical_cards(exam, background, heading.day_text),
        clinician=exam.conclusion.clinician,
        reading=app_reading(exam, background),
        changes=record_notes(exam, heading.day_text),
    )


def _particulars(patient: Patient | None) -> str:
    if not patient:
        return ""
    parts = [titled(patient.sex), patient.group[:LONGEST_GROUP]]
    if patient.contact:
        parts.append(tr("Contact: {contact}", contact=patient.contact[:LONGEST_CONTACT]))
    return " · ".join(filter(None, parts))
