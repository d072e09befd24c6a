"""The lower half of the report's first page: each site's typical beat, the chest map, and what else was heard."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from pcg_desktop.analysis.plot_data import AverageBeat
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, IRREGULAR, SITES
from pcg_desktop.clinic.compare import most_significant
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports import record_wording
from pcg_desktop.exports.beat_strip import Strip
from pcg_desktop.exports.record_wording import SiteSummary
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common import chest
from pcg_desktop.ui.plots.typical_beat import paint_typical_beat

from .pages import BODY, CENTRE, MM, QUIET, RIGHT, Pages, Style
from .strips import paint_strip

_GAP, _MOST_IN_A_ROW = 3 * MM, 5
_STRIP, _LEAST_STRIP = 42 * MM, 24 * MM
_NAME, _FINDING = Style(9, True), Style(8)


def site_overview(pages: Pages, exam: ExamRecord, beats: Mapping[str, AverageBeat], beat_height: float) -> None:
    """`beats` are by recording id. A lone one takes the chest map's place. With no height, neither is drawn."""
    sites, facts = record_wording.site_summaries(exam), record_wording.summary_rows(exam.summary())
    rows = partial(_rows, pages, facts, record_wording.discarded_line(exam))
    recorded = [each for each in sites if each.judged]
    if len(recorded) < 2:
        card = partial(_site_cards, pages, recorded, beats, 0.9 * beat_height, 1)
        pages.side_by_side(7 * MM, *[(1, card)] * len(recorded), (2, rows))
        return
    in_a_row = min(len(sites), _MOST_IN_A_ROW)
    for first in range(0, len(sites), in_a_row):
        _site_cards(pages, sites[first : first + in_a_row], beats, beat_height, in_a_row)
        pages.skip(_GAP)
    if beat_height:
        pages.need(40 * MM)
        pages.side_by_side(7 * MM, (1, partial(_chest_map, pages, exam)), (3.1, rows))
    else:
        left = partial(_rows, pages, facts[:3], record_wording.discarded_line(exam))
        pages.side_by_side(7 * MM, (1, left), (1, partial(_rows, pages, facts[3:], "")))


def leading_strip(pages: Pages, exam: ExamRecord, strips: Mapping[str, Strip], room: float) -> None:
    """A few beats of the recording that shows the finding best, if there is a finding and room for them."""
    summary, height = exam.summary(), min(room - _GAP - 1.5 * _NAME.line_height, _STRIP)
    loudest = [each.loudest_site for each in summary.assessment.murmurs]
    shown = [(each, result) for each, result in most_significant(exam).values() if each.id in strips]
    telling = [pair for pair in shown if summary.outcome_of(pair[1]) in (ABNORMAL, BORDERLINE, IRREGULAR)]
    if telling and height >= _LEAST_STRIP:
        recording, _ = max(telling, key=lambda pair: (pair[0].site in loudest[:1], pair[1].verdict == ABNORMAL))
        pages.skip(_GAP)
        pages.paragraph(tr("A few beats · {place}", place=record_wording.place_words(recording)), _NAME)
        pages.skip(0.3 * _NAME.line_height)
        pages.mark(partial(paint_strip, area=pages.take(height), strip=strips[recording.id]))


def _site_cards(
    pages: Pages, sites: Sequence[SiteSummary], beats: Mapping[str, AverageBeat], beat_height: float, in_a_row: int
) -> None:
    def card(site: SiteSummary) -> None:
        with pages.card(padding=2.2 * MM):
            fitting = replace(_NAME, points=_NAME.points * min(1, 0.98 * pages.width / _NAME.width_of(site.name)))
            pages.write(pages.take(_NAME.line_height), site.name, fitting)
            box = pages.take(beat_height).adjusted(0, MM, 0, -0.5 * MM)
            if beat := beat_height and site.judged and beats.get(site.judged[0].id):
                pages.mark(partial(_paint_beat, box=box, beat=beat))
            elif beat_height:
                pages.write(box, tr("No clear beats") if site.judged else site.finding, replace(QUIET, align=CENTRE))
            bottom = pages.top + (1 + lines) * _FINDING.line_height
            if site.judged:
                pages.paragraph(titled(site.outcome), Style(8, True, LIGHT.outcomes[site.outcome]), site.outcome)
            if site.judged or not beat_height:
                pages.paragraph(site.finding, _FINDING)
            pages.top = bottom

    text_width = (pages.width + _GAP) / in_a_row - _GAP - 7 * MM
    lines = max(len(_FINDING.wrapped(each.finding, text_width)) for each in sites)
    pages.need(beat_height + (2 + lines) * _NAME.line_height + 5 * MM)
    blanks = [(1, lambda: None)] * (in_a_row - len(sites))
    pages.side_by_side(_GAP, *((1, partial(card, each)) for each in sites), *blanks)


def _paint_beat(painter: QPainter, box: QRectF, beat: AverageBeat) -> None:
    painter.setFont(Style(6.5).font)
    paint_typical_beat(painter, box, beat, LIGHT)


def _chest_map(pages: Pages, exam: ExamRecord) -> None:
    def paint(painter: QPainter) -> None:
        painter.save()
        painter.setFont(BODY.font)
        painter.translate(box.topLeft())
        painter.scale(box.width() / chest.WIDTH, box.width() / chest.WIDTH)
        chest.paint_chest(painter, ink)
        for site in dict.fromkeys((*SITES, *outcomes)):
            chest.paint_site(painter, site, outcomes.get(site), ink, QColor(LIGHT.card), False, LIGHT, site in loudest)
        painter.restore()

    ink, outcomes = QColor(LIGHT.text), record_wording.site_outcomes(exam)
    loudest = [each.loudest_site for each in exam.summary().assessment.murmurs[:1] if len(each.sites) > 1]
    box = pages.take(pages.width * chest.HEIGHT / chest.WIDTH)
    pages.mark(paint)
    pages.skip(MM)
    pages.paragraph(record_wording.progress(exam), replace(QUIET, align=CENTRE))


def _rows(pages: Pages, facts: Sequence[tuple[str, str]], footnote: str) -> None:
    for index, (name, value) in enumerate(facts):
        if index:
            pages.rule()
        pages.skip(0.9 * MM)
        label = partial(pages.paragraph, name, Style(9, colour=LIGHT.muted))
        pages.side_by_side(_GAP, (1, label), (3.4, partial(pages.paragraph, value, Style(9, align=RIGHT))))
        pages.skip(0.9 * MM)
    pages.paragraph(footnote, QUIET)
