"""The day's one print job: each person's letters and family's sheet together, and then the slips."""

from collections.abc import Callable

from pcg_desktop.exports.day_handouts import Handouts
from pcg_desktop.records.entities import ExamRecord

from .document import clinical_pages
from .family_page import family_sheet, slip_sheets
from .figures import Figures
from .pages import Pages
from .stationery import Stationery


def lay_out_handouts(
    handouts: Handouts, stationery: Stationery, figures_of: Callable[[ExamRecord], Figures]
) -> list[Pages]:
    """Each part is for one reader, and starts on a sheet of its own."""
    parts: list[Pages | None] = []
    for person in handouts.people:
        for exam, background in person.letters:
            parts.append(clinical_pages(exam, background, figures_of(exam), stationery))
        if person.family_sheet:
            parts.append(family_sheet(*person.family_sheet, stationery))
    parts += slip_sheets(handouts.slips, stationery)
    return [part for part in parts if part]
