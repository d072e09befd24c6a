"""The head and the foot that the app's pages share."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF

from pcg_desktop.analysis.result import DISCLAIMER
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.release import VERSION
from pcg_desktop.common.translation import tr

from .pages import MM, RIGHT, SMALL_PRINT, Pages, Style, write


def letterhead(pages: Pages, title: str, clinic: str) -> None:
    def address() -> None:
        for index, line in enumerate(Style(8.5, True).wrapped(clinic.strip(), pages.width)[:5]):
            pages.paragraph(line, Style(8.5, not index, LIGHT.muted if index else LIGHT.text, RIGHT))

    pages.side_by_side(3 * MM, (1, partial(pages.paragraph, title, Style(13, True, LIGHT.accent))), (1, address))
    pages.skip(2 * MM)
    pages.rule(LIGHT.outline)
    pages.skip(3.5 * MM)


def footers(pages: Pages, subject: str) -> None:
    """Names the subject on every page, in case the pages are separated."""
    first = QRectF(0, pages.height + 4 * MM, pages.width, 3.8 * MM)
    second, line = first.translated(0, 3.8 * MM), partial(write, style=SMALL_PRINT)
    maker = f"PCG Desktop {VERSION} · {tr(DISCLAIMER)}"
    for number, marks in enumerate(pages.marks, 1):
        page = tr("Page {page} of {pages}", page=number, pages=len(pages.marks))
        marks.append(partial(line, box=first, text=subject))
        marks.append(partial(line, box=second.adjusted(0, 0, -25 * MM, 0), text=maker))
        marks.append(partial(line, box=second, text=page, style=replace(SMALL_PRINT, align=RIGHT)))
