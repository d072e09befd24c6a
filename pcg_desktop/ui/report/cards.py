"""Draws a document's cards and lines."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial

from pcg_desktop.analysis.result import CAUTION
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.document.parts import Card, Line, Role

from .pages import BODY, CAPTION, MM, QUIET, SMALL, WIDE_GAP, Column, Pages, Style

_STYLES = {
    Role.CAPTION: CAPTION,
    Role.VERDICT: Style(10.5, True),
    Role.STRONG: Style(10, True),
    Role.TEXT: BODY,
    Role.QUIET: QUIET,
    Role.WARNING: Style(8.5, True),
    Role.NOTES: BODY,
    Role.SMALL_PRINT: SMALL,
}
_LEADING_POINTS = 14
_LONGEST_LEADING_VERDICT = 70  # characters; a longer one would take two large lines
_LINES_SHARE = 2.2  # of a card's width, against its aside's


@dataclass
class LongTexts:
    """Cuts texts of any length short, and keeps them to be printed in full on a later page."""

    most_lines: int | None = None
    cut: list[str] = field(default_factory=list)

    def write(self, pages: Pages, text: str, style: Style) -> None:
        """Writes the text, or as much of it as is allowed."""
        lines = style.wrapped(text, pages.width)
        if self.most_lines is None or len(lines) <= self.most_lines:
            pages.paragraph(text, style)
            return
        self.cut.append(text)
        pages.paragraph("\n".join(lines[: self.most_lines - 1]), style)
        pages.paragraph(tr("… in full on the next page."), QUIET)


def colour_of(mark: str) -> str:
    """The colour of a card's edge."""
    return LIGHT.outcomes.get(mark, LIGHT.outline)


def card_content(pages: Pages, card: Card, long_texts: LongTexts, leads: bool) -> None:
    """The verdict of the card that `leads` the page is larger."""
    columns = [Column(partial(lines, pages, card.lines, long_texts, card.mark, leads), _LINES_SHARE)]
    if card.aside:
        columns.append(Column(partial(lines, pages, card.aside, long_texts)))
    pages.side_by_side(columns, WIDE_GAP)


def lines(pages: Pages, shown: Iterable[Line], long_texts: LongTexts, mark: str = "", leads: bool = False) -> None:
    """Each in the style of its role. The verdict among them bears `mark`."""
    for role, text in shown:
        style = _STYLES[role]
        if role == Role.VERDICT:
            _verdict(pages, text, mark, leads)
        elif role == Role.WARNING:
            pages.skip(1.2 * MM)
            with pages.card(fill=LIGHT.warning_tint, padding=1.5 * MM):
                pages.paragraph(text, style, CAUTION)
        elif role in (Role.NOTES, Role.SMALL_PRINT):
            pages.skip(0.6 * MM)
            long_texts.write(pages, text, style)
        else:
            pages.paragraph(text, style)


def _verdict(pages: Pages, text: str, mark: str, leads: bool) -> None:
    style = replace(_STYLES[Role.VERDICT], colour=LIGHT.outcomes.get(mark, LIGHT.text))
    if leads and len(text) <= _LONGEST_LEADING_VERDICT:
        style = replace(style, points=_LEADING_POINTS)
    pages.paragraph(text, style, mark)
    pages.skip(0.5 * MM)
