"""What the patient or parent takes home: a sheet of their own, or a slip if all was normal."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from pcg_desktop.common.palette import LIGHT, URGENT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports import family_wording
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.identity import details_of

from .heading import subject_of
from .letterhead import footers, letterhead
from .pages import CAPTION, MM, QUIET, RIGHT, SMALL, STRONG, WIDE_GAP, Column, Pages, Style
from .stationery import Stationery

_NAME = Style(17, True)
_TEXT = Style(11.5)
_HEADING = Style(11.5, True)
_DEADLINE = Style(14, True, LIGHT.outcomes[URGENT])
_TEXT_SHARE = 3  # of the width, against its heading's
_SLIPS_ON_A_PAGE = 4
_SLIP_NAME = Style(13, True)
_SLIP_SIGN = Style(9)
_SLIP_CLINIC = Style(8.5, colour=LIGHT.muted, align=RIGHT)
_SLIP_MARGIN = 5 * MM  # under the line at which it is cut off
_MOST_CLINIC_LINES = 3


def family_sheet(exam: ExamRecord, background: Background, stationery: Stationery) -> Pages | None:
    """None until the exam is signed, and for an exam without a patient."""
    note = family_wording.family_note(exam, day_text, background, stationery.addressee)
    if not (note and exam.patient):
        return None
    pages = Pages(stationery.paper)
    letterhead(pages, note.title, stationery.clinic)
    pages.paragraph(exam.patient.name, _NAME)
    pages.paragraph(_listened_on(exam), _TEXT)
    if note.deadline:
        pages.skip(4 * MM)
        with pages.card(LIGHT.outcomes[URGENT]):
            pages.paragraph(note.deadline, _DEADLINE)
    for heading, text in note.sections:
        pages.skip(4 * MM)
        heading_column = Column(partial(pages.paragraph, heading, _HEADING))
        text_column = Column(partial(pages.paragraph, text, _TEXT), _TEXT_SHARE)
        pages.side_by_side([heading_column, text_column])
    pages.skip(6 * MM)
    with pages.card(fill=LIGHT.warning_tint):
        pages.paragraph(family_wording.HELP_HEADING, _HEADING)
        _bullets(pages, note.signs, _TEXT)
        pages.paragraph(family_wording.EMERGENCY, _HEADING)
    footers(pages, subject_of(exam))
    return pages


def slip_sheets(exams: Sequence[ExamRecord], stationery: Stationery) -> list[Pages]:
    """Several slips to a sheet, to be cut apart. Each sheet is a part of its own, so that its back stays blank."""
    sheets = []
    for first in range(0, len(exams), _SLIPS_ON_A_PAGE):
        pages = Pages(stationery.paper)
        slip_height = pages.height / _SLIPS_ON_A_PAGE
        for place, exam in enumerate(exams[first : first + _SLIPS_ON_A_PAGE]):
            pages.top = place * slip_height + _SLIP_MARGIN
            _slip(pages, exam, stationery.clinic)
            cut = (place + 1) * slip_height
            pages.mark(partial(_paint_cutting_line, line=QLineF(0, cut, pages.width, cut)))
        sheets.append(pages)
    return sheets


def _slip(pages: Pages, exam: ExamRecord, clinic: str) -> None:
    """What a user typed gets one line each, so that no slip runs into the next."""
    who = Column(partial(_slip_patient, pages, exam), 2)
    where = Column(partial(_slip_clinic, pages, clinic))
    pages.side_by_side([who, where], WIDE_GAP)
    pages.skip(2 * MM)
    pages.paragraph(f"{_listened_on(exam)} {family_wording.SLIP_TEXT}", Style(10.5))
    pages.skip(2 * MM)
    pages.paragraph(family_wording.HELP_HEADING, STRONG)
    signs = family_wording.signs_for(exam)
    half = len(signs) // 2
    left = Column(partial(_bullets, pages, signs[:half], _SLIP_SIGN))
    right = Column(partial(_bullets, pages, signs[half:], _SLIP_SIGN), 1.2)
    pages.side_by_side([left, right])
    pages.paragraph(family_wording.EMERGENCY, STRONG)
    if exam.conclusion.clinician:
        pages.skip(MM)
        pages.write(pages.take(QUIET.line_height), exam.conclusion.clinician, QUIET)


def _slip_patient(pages: Pages, exam: ExamRecord) -> None:
    if not exam.patient:
        return
    details = details_of(exam.patient, local(exam.started).date())
    pages.paragraph(family_wording.title_for(exam), CAPTION)
    pages.write(pages.take(_SLIP_NAME.line_height), exam.patient.name, _SLIP_NAME)
    pages.write(pages.take(SMALL.line_height), " · ".join(filter(None, (exam.patient.group, details))), SMALL)


def _slip_clinic(pages: Pages, clinic: str) -> None:
    """The name, and the last lines, where the telephone number usually is."""
    lines = clinic.strip().splitlines()
    if len(lines) > _MOST_CLINIC_LINES:
        lines = [lines[0], *lines[1 - _MOST_CLINIC_LINES :]]
    for line in lines:
        pages.write(pages.take(_SLIP_CLINIC.line_height), line, _SLIP_CLINIC)


def _bullets(pages: Pages, items: Sequence[str], style: Style) -> None:
    for item in items:
        pages.paragraph(f"•  {item}", style)


def _listened_on(exam: ExamRecord) -> str:
    return tr("We listened to the heart on {day}.", day=day_text(local(exam.started).date()))


def _paint_cutting_line(painter: QPainter, line: QLineF) -> None:
    painter.setPen(QPen(QColor(LIGHT.muted), 0.2 * MM, Qt.PenStyle.DashLine))
    painter.drawLine(line)
