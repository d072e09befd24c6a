"""The head and the foot that the app's pages share."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF

from pcg_desktop.analysis.result import DISCLAIMER
from pcg_desktop.common.palette import LIGHT, URGENT
from pcg_desktop.common.release import VERSION
from pcg_desktop.common.translation import tr

from .pages import MM, RIGHT, SMALL_PRINT, Column, Pages, Style, write

_TITLE = Style(13, True, LIGHT.accent)
_URGENT_TITLE = Style(13, True, LIGHT.outcomes[URGENT])
_CLINIC_NAME = Style(8.5, True, LIGHT.text, RIGHT)
_CLINIC_ADDRESS = Style(8.5, False, LIGHT.muted, RIGHT)
_MOST_ADDRESS_LINES = 5
_FOOTER_LINE = 3.8 * MM
_PAGE_NUMBER_WIDTH = 25 * MM


def letterhead(pages: Pages, title: str, clinic: str, is_urgent: bool = False) -> None:
    """The title on the left, and the clinic's address on the right."""
    style = _URGENT_TITLE if is_urgent else _TITLE
    heading = Column(partial(pages.paragraph, title, style))
    address = Column(partial(_clinic_address, pages, clinic))
    pages.side_by_side([heading, address])
    pages.skip(2 * MM)
    pages.rule(LIGHT.outline)
    pages.skip(3.5 * MM)


def _clinic_address(pages: Pages, clinic: str) -> None:
    lines = _CLINIC_NAME.wrapped(clinic.strip(), pages.width)
    for line in lines[:1]:
        pages.paragraph(line, _CLINIC_NAME)
    for line in lines[1:_MOST_ADDRESS_LINES]:
        pages.paragraph(line, _CLINIC_ADDRESS)


def footers(pages: Pages, subject: str) -> None:
    """Names the subject on every page, in case the pages are separated."""
    first_line = QRectF(0, pages.height + 4 * MM, pages.width, _FOOTER_LINE)
    second_line = first_line.translated(0, _FOOTER_LINE)
    beside_the_number = second_line.adjusted(0, 0, -_PAGE_NUMBER_WIDTH, 0)
    maker = f"PCG Desktop {VERSION} · {tr(DISCLAIMER)}"
    for number, marks in enumerate(pages.marks, 1):
        page = tr("Page {page} of {pages}", page=number, pages=pages.count)
        marks.append(partial(write, box=first_line, text=subject, style=SMALL_PRINT))
        marks.append(partial(write, box=beside_the_number, text=maker, style=SMALL_PRINT))
        marks.append(partial(write, box=second_line, text=page, style=replace(SMALL_PRINT, align=RIGHT)))
