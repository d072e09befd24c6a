"""The half page that the patient or parent takes home."""

from datetime import date
from functools import partial

from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.referral_wording import family_note
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.ui.common.dates import day_text

from .letterhead import letterhead
from .pages import MM, Pages, Style

_TEXT, _HEADING = Style(11), Style(11, True)


def family_page(pages: Pages, exam: ExamRecord, clinic: str) -> None:
    """On a sheet of its own, to be handed over."""
    follow_up = exam.conclusion.follow_up and day_text(date.fromisoformat(exam.conclusion.follow_up))
    if not (exam.patient and (note := family_note(exam, follow_up))):
        return
    pages.new_page()
    letterhead(pages, note.title, clinic)
    pages.paragraph(exam.patient.name, Style(15, True))
    pages.paragraph(tr("We listened to the heart on {day}.", day=day_text(local(exam.started).date())), _TEXT)
    for heading, text in note.sections:
        pages.skip(3 * MM)
        columns = (1, partial(pages.paragraph, heading, _HEADING)), (3.2, partial(pages.paragraph, text, _TEXT))
        pages.side_by_side(3 * MM, *columns)
    pages.skip(4 * MM)
    with pages.card(fill=LIGHT.warning_tint):
        pages.paragraph(note.help_heading, _HEADING)
        for sign in note.signs:
            pages.paragraph(f"•  {sign}", _TEXT)
        pages.paragraph(tr("If it is severe, call emergency services."), _HEADING)
