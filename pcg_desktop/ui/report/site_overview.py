"""The lower part of the app's box in the letter: each site's typical beat, the chest map, and what else was heard."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from pcg_desktop.analysis.plot_data import AverageBeat
from pcg_desktop.analysis.result import SITES
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.beat_strip import Strip
from pcg_desktop.exports.document.parts import AppReading, SiteTile
from pcg_desktop.ui.common import chest
from pcg_desktop.ui.plots.typical_beat import paint_typical_beat

from .pages import BODY, CENTRE, GAP, MM, QUIET, RIGHT, WIDE_GAP, Column, Pages, Style
from .strips import paint_strip

_MOST_IN_A_ROW = 5
_TILE_PADDING = 2 * MM
_TILE_MARGINS = 7 * MM  # left and right of a tile's text, together
_STRIP, _LEAST_STRIP = 42 * MM, 28 * MM  # in a lower one, the names would hide the waveform
_CHEST_MAP_HEIGHT = 36 * MM
_FACTS_SHARE = 3.6  # of the width, against the chest map's
_VALUE_SHARE = 3  # of a row's width, against its name's
_NAME = Style(9, True)
_FINDING = Style(8)
_BEAT_LABELS = Style(6.5)
_FACT_NAME = Style(9, colour=LIGHT.muted)
_FACT_VALUE = Style(9, align=RIGHT)


def site_overview(
    pages: Pages, reading: AppReading, beats: Mapping[str, AverageBeat], beat_height: float, has_chest_map: bool
) -> None:
    """`beats` are by recording id. A lone one takes the chest map's place. With no height, they are not drawn."""
    facts = partial(_facts, pages, reading.facts)
    recorded = [site for site in reading.sites if site.recording_id]
    if not recorded:
        facts()
    elif len(recorded) == 1:
        tile = partial(_row_of_tiles, pages, recorded, beats, beat_height, 1)
        pages.side_by_side([Column(tile), Column(facts, 2)], WIDE_GAP)
    else:
        in_a_row = min(len(reading.sites), _MOST_IN_A_ROW)
        for first in range(0, len(reading.sites), in_a_row):
            _row_of_tiles(pages, reading.sites[first : first + in_a_row], beats, beat_height, in_a_row)
            pages.skip(2 * MM)
        if has_chest_map:
            pages.need(_CHEST_MAP_HEIGHT)
            pages.side_by_side([Column(partial(_chest_map, pages, reading)), Column(facts, _FACTS_SHARE)], WIDE_GAP)
        else:
            _facts_in_two_columns(pages, reading.facts)
    pages.paragraph(reading.footnote, QUIET)


def leading_strip(pages: Pages, reading: AppReading, strips: Mapping[str, Strip], room: float) -> None:
    """A few beats of the recording that shows the finding best, if there is one and they fit in `room`."""
    caption_height = GAP + _NAME.line_height + MM
    height = min(room - caption_height, _STRIP)
    if reading.leading_id not in strips or height < _LEAST_STRIP:
        return
    place = next(each.place for each in reading.recordings if each.recording_id == reading.leading_id)
    pages.skip(GAP)
    pages.paragraph(tr("A few beats · {place}", place=place), _NAME)
    pages.skip(MM)
    pages.mark(partial(paint_strip, area=pages.take(height), strip=strips[reading.leading_id]))


def _row_of_tiles(
    pages: Pages, sites: Sequence[SiteTile], beats: Mapping[str, AverageBeat], beat_height: float, in_a_row: int
) -> None:
    """All are as high as the one with the most text. A short row leaves its last places empty."""
    text_width = (pages.width + GAP) / in_a_row - GAP - _TILE_MARGINS
    text_lines = max(len(_FINDING.wrapped(site.finding, text_width)) for site in sites)
    if any(site.word for site in sites):
        text_lines += 1
    text_height = text_lines * _FINDING.line_height
    pages.need(_NAME.line_height + beat_height + text_height + 2 * _TILE_PADDING)

    columns = []
    for site in sites:
        columns.append(Column(partial(_tile, pages, site, beats.get(site.recording_id), beat_height, text_height)))
    while len(columns) < in_a_row:
        columns.append(Column(lambda: None))
    pages.side_by_side(columns)


def _tile(pages: Pages, site: SiteTile, beat: AverageBeat | None, beat_height: float, text_height: float) -> None:
    with pages.card(padding=_TILE_PADDING):
        pages.write(pages.take(_NAME.line_height), site.name, _shrunk_to_fit(_NAME, site.name, pages.width))
        if beat_height:
            box = pages.take(beat_height).adjusted(0, MM, 0, -0.5 * MM)
            if beat:
                pages.mark(partial(_paint_beat, box=box, beat=beat))
            elif site.recording_id:
                pages.write(box, tr("No clear beats"), replace(QUIET, align=CENTRE))
        bottom = pages.top + text_height
        if site.word:
            pages.paragraph(site.word, Style(8, True, LIGHT.outcomes[site.mark]), site.mark)
        pages.paragraph(site.finding, _FINDING)
        pages.top = max(pages.top, bottom)


def _shrunk_to_fit(style: Style, text: str, width: float) -> Style:
    scale = (width - 0.5 * MM) / style.width_of(text)
    return replace(style, points=style.points * min(scale, 1))


def _paint_beat(painter: QPainter, box: QRectF, beat: AverageBeat) -> None:
    painter.setFont(_BEAT_LABELS.font)
    paint_typical_beat(painter, box, beat, LIGHT)


def _chest_map(pages: Pages, reading: AppReading) -> None:
    box = pages.take(pages.width * chest.HEIGHT / chest.WIDTH)
    pages.mark(partial(_paint_chest, box=box, reading=reading))
    pages.skip(MM)
    pages.paragraph(reading.progress, replace(QUIET, align=CENTRE))


def _paint_chest(painter: QPainter, box: QRectF, reading: AppReading) -> None:
    ink = QColor(LIGHT.text)
    scale = box.width() / chest.WIDTH
    painter.save()
    painter.setFont(BODY.font)
    painter.translate(box.topLeft())
    painter.scale(scale, scale)
    chest.paint_chest(painter, ink)
    for site in dict.fromkeys((*SITES, *reading.site_marks)):
        mark = reading.site_marks.get(site)
        is_loudest = site == reading.loudest_site
        chest.paint_site(painter, site, mark, ink, QColor(LIGHT.card), ringed=False, is_loudest=is_loudest)
    painter.restore()


def _facts_in_two_columns(pages: Pages, facts: Sequence[tuple[str, str]]) -> None:
    half = len(facts) // 2
    left = Column(partial(_facts, pages, facts[:half]))
    right = Column(partial(_facts, pages, facts[half:]), 1.4)  # its values are the longer ones
    pages.side_by_side([left, right], WIDE_GAP)


def _facts(pages: Pages, facts: Sequence[tuple[str, str]]) -> None:
    for index, (name, value) in enumerate(facts):
        if index:
            pages.rule()
        pages.skip(0.8 * MM)
        name_column = Column(partial(pages.paragraph, name, _FACT_NAME))
        value_column = Column(partial(pages.paragraph, value, _FACT_VALUE), _VALUE_SHARE)
        pages.side_by_side([name_column, value_column], gap=MM)
        pages.skip(0.8 * MM)
