"""Who needs what by when, as a table: the printed list of open steps, and the same on the day's page."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from pcg_desktop.clinic.conclusions import conclusion_line, echo_line, murmur_line
from pcg_desktop.clinic.marks import step_mark
from pcg_desktop.common.palette import LIGHT, URGENT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.document.describe import LONGEST_CONTACT, LONGEST_GROUP
from pcg_desktop.exports.referral_wording import URGENCY_WORDS, time_limit
from pcg_desktop.records.entities import ExamRecord, Patient, local
from pcg_desktop.records.open_steps import OpenStep, StepKind
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.identity import details_of

from .letterhead import footers, letterhead
from .pages import CAPTION, GAP, MM, SMALL, SMALL_PRINT, Column, Pages, Style
from .stationery import Stationery

Cell = list[tuple[str, Style]]  # its lines

_NAME = Style(9, True)
_OVERDUE = Style(8.5, True, LIGHT.outcomes[URGENT])
_ROW_PADDING = 1.2 * MM


class Row(NamedTuple):
    who: Cell
    found: Cell
    needs: Cell
    by: Cell
    contact: Cell


_SHARES = (3.3, 3, 2.4, 1.6, 2.1)  # of the width, for each of a row's cells
_HEADINGS = Row(
    who=[(tr("Who"), CAPTION)],
    found=[(tr("Found"), CAPTION)],
    needs=[(tr("Needs"), CAPTION)],
    by=[(tr("By"), CAPTION)],
    contact=[(tr("Contact"), CAPTION)],
)


def lay_out_steps(steps: Sequence[OpenStep], today: date, stationery: Stationery) -> Pages:
    """The whole list of open steps, in the order given."""
    pages = Pages(stationery.paper)
    title = tr("Open steps on {day}", day=day_text(today))
    letterhead(pages, title, stationery.clinic)
    if steps:
        overdue = sum(step.is_overdue(today) for step in steps)
        pages.paragraph(tr("Open: {count}. Overdue: {overdue}.", count=len(steps), overdue=overdue), Style(11, True))
        table(pages, [step_row(step, today) for step in steps])
    else:
        pages.paragraph(tr("No step is open."))
    footers(pages, title)
    return pages


def table(pages: Pages, rows: Sequence[Row]) -> None:
    """The headings are repeated on each page, and no row is split."""
    _draw(pages, _HEADINGS)
    for row in rows:
        if pages.height_of(partial(_draw, row=row)) > pages.room:
            pages.new_page()
            _draw(pages, _HEADINGS)
        _draw(pages, row)


def step_row(step: OpenStep, today: date) -> Row:
    """What is needed has the colour of its urgency."""
    colour = LIGHT.outcomes[step_mark(step.step, time_limit(step.urgency))]
    needs = [(step.words, Style(9, True, colour))]
    if step.is_referral or time_limit(step.urgency):
        needs.append((titled(URGENCY_WORDS[step.urgency]), SMALL))
    by = [(tr("No date set"), SMALL)]
    if step.due:
        by = [(day_text(step.due), SMALL)]
    if step.is_overdue(today):
        by.append((tr("Overdue"), _OVERDUE))
    found = [(line, SMALL) for line in _findings(step)]
    found.append((_exam_of(step.exam), SMALL_PRINT))
    return Row(_who(step.patient, today), found, needs, by, _contact(step.patient))


def plain_row(patient: Patient, found: str, needs: str, today: date) -> Row:
    """For someone who needs attention, but has no open step."""
    return Row(_who(patient, today), [(found, SMALL)], [(needs, _NAME)], [], _contact(patient))


def _findings(step: OpenStep) -> list[str]:
    """What people found. The app's word stands here only where it is the sole reason for the step."""
    own = step.exam.conclusion
    lines = [echo_line(step.exam.echo, day_text)]
    if step.kind == StepKind.UNSIGNED and step.is_referral and not own.is_referral:
        lines.append(tr("The app advises a referral"))
    else:
        lines += [conclusion_line(own), murmur_line(own, with_grade=False)]
    return lines


def _exam_of(exam: ExamRecord) -> str:
    return tr("Exam of {when}", when=day_text(local(exam.started).date()))


def _who(patient: Patient | None, today: date) -> Cell:
    if not patient:
        return [(tr("No patient"), _NAME)]
    name = " · ".join(filter(None, (patient.name, patient.group[:LONGEST_GROUP])))
    return [(name, _NAME), (details_of(patient, today), SMALL_PRINT)]


def _contact(patient: Patient | None) -> Cell:
    if not patient:
        return []
    return [(part, SMALL) for part in patient.contact[:LONGEST_CONTACT].split(", ")]


def _draw(pages: Pages, row: Row) -> None:
    columns = [Column(partial(_cell, pages, cell), share) for cell, share in zip(row, _SHARES, strict=True)]
    pages.skip(_ROW_PADDING)
    pages.side_by_side(columns, GAP)
    pages.skip(_ROW_PADDING)
    pages.rule()


def _cell(pages: Pages, cell: Cell) -> None:
    for text, style in cell:
        pages.paragraph(text, style)
