"""The report's first page, which serves alone as a referral letter."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF

from pcg_desktop.clinic.conclusions import conclusion_line, echo_line, objections, record_notes
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.record_wording import CONCLUSION_TITLE, OPINION_TITLE, Heading, conclusion_mark, opinion_of
from pcg_desktop.exports.referral_wording import request_of
from pcg_desktop.records.entities import ExamRecord

from .figures import Figures
from .letterhead import letterhead
from .pages import BODY, CAPTION, MM, QUIET, SMALL, STRONG, Pages, Style
from .site_overview import leading_strip, site_overview
from .stationery import Stationery

_GAP, _SIGNATURE = 3 * MM, 15 * MM
_BEAT_HEIGHTS = 27 * MM, 23 * MM, 19 * MM  # the greatest with which all fits on the page is used
_FEWEST_LINES = 4  # of long notes, and of a long record of changes
_LONG_HEADLINE = 70  # characters


def first_page(stationery: Stationery, exam: ExamRecord, heading: Heading, figures: Figures) -> Pages:
    """Notes that would push the findings or the signature off it are cut short, and follow whole on the next page."""

    def tried(beat_height: float, most_lines: int) -> tuple[Pages, bool]:
        pages = Pages(stationery.paper)
        letterhead(pages, title, stationery.clinic)
        _patient(pages, exam, heading, stationery.addressee)
        is_cut = _conclusion(pages, exam, heading, most_lines)
        _opinion(pages, exam)
        site_overview(pages, exam, figures.beats, beat_height)
        pages.need(_SIGNATURE)
        return pages, is_cut

    title = tr("Referral and heart sound report") if request_of(exam) else tr("Heart sound report")
    for beat_height in _BEAT_HEIGHTS:
        pages, is_cut = tried(beat_height, 30)
        if len(pages.marks) == 1 and not is_cut:
            break
    else:
        pages, is_cut = tried(beat_height, _FEWEST_LINES)
        if len(pages.marks) > 1:  # the pictures give way before any words do
            pages, is_cut = tried(beat_height := 0, _FEWEST_LINES)
        spare = int((pages.room - _SIGNATURE) / BODY.line_height) if len(pages.marks) == 1 else 0
        both_are_long = bool(exam.conclusion.notes and record_notes(exam))
        pages, is_cut = tried(beat_height, _FEWEST_LINES + spare // (1 + both_are_long))
    if is_cut or len(exam.counted()) > 1:
        leading_strip(pages, exam, figures.strips, pages.room - _SIGNATURE)
        pages.top = pages.height - _SIGNATURE
    _signature(pages, exam)
    if is_cut:
        pages.new_page()
        pages.paragraph(tr("The notes in full"), CAPTION)
        pages.paragraph(exam.conclusion.notes)
        pages.skip(2 * MM)
        pages.paragraph("\n".join(record_notes(exam)), QUIET)
    return pages


def _patient(pages: Pages, exam: ExamRecord, heading: Heading, addressee: str) -> None:
    def who() -> None:
        pages.paragraph(heading.name, Style(17, True))
        pages.paragraph(heading.facts, Style(10))
        if patient := exam.patient:
            contact = patient.contact and tr("Contact: {contact}", contact=patient.contact[:120])
            pages.paragraph(" · ".join(filter(None, (titled(patient.sex), patient.group[:60], contact))), Style(10))
        pages.paragraph(heading.status, STRONG)

    def to_whom() -> None:
        pages.paragraph(tr("To"), CAPTION)
        lines = BODY.wrapped(addressee.strip(), pages.width)[:4]
        pages.paragraph("\n".join(lines))
        for _ in range(0 if lines else 2):  # to be filled in by hand
            pages.skip(6 * MM)
            pages.rule(LIGHT.muted)

    request = request_of(exam)
    pages.side_by_side(7 * MM, (2.5, who), *[(1, to_whom)] * bool(request))
    if request:
        pages.skip(_GAP)
        pages.paragraph(request, Style(10.5, True))
    pages.skip(_GAP)


def _conclusion(pages: Pages, exam: ExamRecord, heading: Heading, most_lines: int) -> bool:
    """Returns whether any notes were cut short."""

    def clipped(text: str, style: Style) -> bool:
        lines = style.wrapped(text, pages.width)
        pages.skip(MM if lines else 0)
        pages.paragraph("\n".join(lines if len(lines) <= most_lines else lines[: most_lines - 1]), style)
        if len(lines) > most_lines:
            pages.paragraph(tr("… continued on the next page."), QUIET)
        return len(lines) > most_lines

    own, (icon, colour) = exam.conclusion, conclusion_mark(exam, LIGHT)
    echo_colour = LIGHT.outcomes.get(exam.echo.result)
    with pages.card(echo_colour or (colour if own.finding else LIGHT.outline)):
        if echo_colour:  # what is known best leads
            pages.paragraph(echo_line(exam.echo), Style(14, True, echo_colour), exam.echo.result)
            pages.paragraph(exam.echo.notes[:200], Style(10.5))
            pages.skip(2 * MM)
        pages.paragraph(CONCLUSION_TITLE, CAPTION)
        if own.finding and not echo_colour:
            pages.paragraph(conclusion_line(own), Style(14, True, colour), icon)
        else:
            pages.paragraph(conclusion_line(own) or tr("None recorded"), Style(10.5, True))
        pages.paragraph(heading.plan, Style(10.5, True))
        is_cut = clipped(own.notes, BODY)
        if doubts := objections(exam):
            pages.skip(1.5 * MM)
            with pages.card(fill=LIGHT.warning_tint, padding=1.8 * MM):
                for doubt in doubts:
                    pages.paragraph(doubt, Style(9, True), "caution")
        is_cut |= clipped("\n".join(record_notes(exam)), SMALL)
    pages.skip(_GAP)
    return is_cut


def _opinion(pages: Pages, exam: ExamRecord) -> None:
    def findings() -> None:
        pages.paragraph(opinion.heard, Style(10.5))
        pages.skip(MM)
        pages.paragraph(opinion.why, QUIET)
        pages.paragraph(opinion.gaps, Style(9, True))
        for line in SMALL.wrapped(opinion.warnings, pages.width)[:3]:  # each stands whole beside its recording
            pages.paragraph(line, SMALL)

    def causes() -> None:
        for text, style in zip(opinion.causes, (CAPTION, STRONG, QUIET), strict=True):
            pages.paragraph(text, style)

    opinion = opinion_of(exam)
    colour = LIGHT.text if opinion.is_uncoloured else LIGHT.outcomes[opinion.outcome]
    with pages.card(LIGHT.outline if opinion.is_uncoloured else colour):
        pages.paragraph(OPINION_TITLE, CAPTION)
        leads = not (exam.conclusion.finding or exam.echo.result) and len(opinion.headline) <= _LONG_HEADLINE
        pages.paragraph(opinion.headline, Style(14 if leads else 11.5, True, colour), opinion.outcome)
        pages.skip(MM)
        pages.side_by_side(7 * MM, (2.2, findings), *[(1, causes)] * bool(opinion.causes))
    pages.skip(_GAP)


def _signature(pages: Pages, exam: ExamRecord) -> None:
    def blank(caption: str, text: str = "") -> None:
        line = pages.take(_SIGNATURE - QUIET.line_height - MM)
        pages.write(QRectF(line.left(), line.bottom() - 6 * MM, line.width(), 6 * MM), text, BODY)
        pages.rule(LIGHT.muted)
        pages.skip(0.6 * MM)
        pages.paragraph(caption, replace(QUIET, points=7.5))

    blanks = (tr("Clinician"), exam.conclusion.clinician), (tr("Signature"),), (tr("Date"),)
    pages.side_by_side(7 * MM, *((1, partial(blank, *each)) for each in blanks))
