"""The letter: one page that serves alone as a referral."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QRectF

from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.document.parts import Document, Role

from .cards import LongTexts, card_content, colour_of
from .figures import Figures
from .letterhead import letterhead
from .pages import BODY, CAPTION, GAP, MM, QUIET, SMALL, STRONG, WIDE_GAP, Column, Pages, Style
from .site_overview import leading_strip, site_overview
from .stationery import Stationery

_NAME = Style(17, True)
_DETAILS = Style(10)
_REQUEST = Style(10.5, True)
_PATIENT_SHARE = 2.5  # of the width, against the addressee's
_MOST_ADDRESSEE_LINES = 4
_BLANK_ADDRESSEE_LINES = 2
_HANDWRITING = 6 * MM  # the height of a line that is filled in by hand
_SIGNATURE_HEIGHT = 14 * MM
_CARD_PADDING = 2.5 * MM


@dataclass(frozen=True)
class _Fit:
    """How much room the parts that can give way may take."""

    beat_height: float = 0  # of each site's typical beat
    has_chest_map: bool = False
    most_lines: int | None = None  # of each long text


# The first with which all fits on one page is used. The pictures give way before any words do.
_FITS = (
    _Fit(24 * MM, has_chest_map=True),
    _Fit(19 * MM, has_chest_map=True),
    _Fit(21 * MM),
    _Fit(15 * MM),
    _Fit(),
    *(_Fit(most_lines=count) for count in (20, 15, 11, 8, 6, 4, 2)),
)


def letter(document: Document, figures: Figures, stationery: Stationery, with_strip: bool) -> Pages:
    """`with_strip`, a few beats of the finding fill any room that is left.

    Notes that would push the signature off the page are cut short, and follow in full on the next.
    """
    for fit in _FITS:
        pages = Pages(stationery.paper)
        long_texts = LongTexts(fit.most_lines)
        letterhead(pages, document.title, stationery.clinic, document.is_urgent)
        _patient(pages, document, stationery.addressee)
        _clinical_cards(pages, document, long_texts)
        _app_box(pages, document, figures, fit, long_texts, with_strip)
        _signature(pages, document.clinician)
        if pages.count == 1:
            break
    _in_full(pages, long_texts.cut)
    return pages


def _patient(pages: Pages, document: Document, addressee: str) -> None:
    columns = [Column(partial(_who, pages, document), _PATIENT_SHARE)]
    if document.request:
        columns.append(Column(partial(_to_whom, pages, addressee)))
    pages.side_by_side(columns, WIDE_GAP)
    pages.skip(GAP)
    if document.request:
        pages.paragraph(document.request, _REQUEST)
        pages.skip(GAP)


def _who(pages: Pages, document: Document) -> None:
    pages.paragraph(document.heading.name, _NAME)
    pages.paragraph(document.heading.facts, _DETAILS)
    pages.paragraph(document.particulars, _DETAILS)
    pages.paragraph(document.heading.status, STRONG)


def _to_whom(pages: Pages, addressee: str) -> None:
    pages.paragraph(tr("To"), CAPTION)
    lines = BODY.wrapped(addressee.strip(), pages.width)
    if lines:
        pages.paragraph("\n".join(lines[:_MOST_ADDRESSEE_LINES]))
        return
    for _ in range(_BLANK_ADDRESSEE_LINES):
        pages.skip(_HANDWRITING)
        pages.rule(LIGHT.muted)


def _clinical_cards(pages: Pages, document: Document, long_texts: LongTexts) -> None:
    """What is known best comes first, and only its verdict is large."""
    is_led = False
    for card in document.cards:
        with pages.card(colour_of(card.mark), padding=_CARD_PADDING):
            card_content(pages, card, long_texts, leads=not is_led)
        pages.skip(GAP)
        is_led = is_led or any(line.role == Role.VERDICT for line in card.lines)
    if document.changes:
        pages.paragraph(tr("Changes to this record"), CAPTION)
        long_texts.write(pages, "\n".join(document.changes), SMALL)
        pages.skip(GAP)


def _app_box(
    pages: Pages, document: Document, figures: Figures, fit: _Fit, long_texts: LongTexts, with_strip: bool
) -> None:
    reading = document.reading
    leads = not any(card.mark for card in document.cards)
    with pages.card(colour_of(reading.opinion.mark), padding=_CARD_PADDING):
        card_content(pages, reading.opinion, long_texts, leads)
        pages.skip(GAP)
        site_overview(pages, reading, figures.beats, fit.beat_height, fit.has_chest_map)
        if with_strip:
            leading_strip(pages, reading, figures.strips, pages.room - _CARD_PADDING - _SIGNATURE_HEIGHT)


def _signature(pages: Pages, clinician: str) -> None:
    pages.need(_SIGNATURE_HEIGHT)
    fields = {tr("Clinician"): clinician, tr("Signature"): "", tr("Date"): ""}
    columns = [Column(partial(_field, pages, caption, text)) for caption, text in fields.items()]
    pages.side_by_side(columns, WIDE_GAP)


def _field(pages: Pages, caption: str, text: str) -> None:
    """A line to write on, with its caption under it."""
    space = pages.take(_SIGNATURE_HEIGHT - QUIET.line_height - MM)
    pages.write(QRectF(space.left(), space.bottom() - _HANDWRITING, space.width(), _HANDWRITING), text, BODY)
    pages.rule(LIGHT.muted)
    pages.skip(0.6 * MM)
    pages.paragraph(caption, replace(QUIET, points=7.5))


def _in_full(pages: Pages, texts: list[str]) -> None:
    if not texts:
        return
    pages.new_page()
    pages.paragraph(tr("The notes in full"), CAPTION)
    for text in texts:
        pages.paragraph(text)
        pages.skip(2 * MM)
