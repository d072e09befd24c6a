"""The page for a screening day's end: the numbers, who needs what by when, and who was missed."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import partial

from pcg_desktop.analysis.exam_result import REFER, REFER_URGENTLY
from pcg_desktop.analysis.result import ABNORMAL
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.day_table import ABSENT, NOT_SEEN, REFERRED, SCREENED, TO_REVIEW, UNFINISHED, Standing
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.identity import details_of

from .letterhead import footers, letterhead
from .pages import BODY, CAPTION, MM, QUIET, SMALL, SMALL_PRINT, Pages, Style
from .stationery import Stationery

_GAP = 3 * MM
_SHARES = (3.5, 2.6, 2.2, 1.4, 2.2)  # of the width, for each column
_MOST_NAMED = 80
_SECTION, _NAME, _URGENT = Style(11, True), Style(9, True), Style(9, True, LIGHT.outcomes[ABNORMAL])


def lay_out_day(people: Sequence[Standing], day: date, stationery: Stationery) -> Pages:
    pages, title = Pages(stationery.paper), tr("Screening of {day}", day=day_text(day))
    letterhead(pages, title, stationery.clinic)
    _numbers(pages, people)
    _needs(pages, [each for each in people if each.needs], day)
    overruled = [
        each
        for each in people
        if each.exam and each.exam.finished and each.status != REFERRED and not each.exam.echo.result
        if each.exam.summary().assessment.advice in (REFER, REFER_URGENTLY)
    ]
    _names(pages, tr("Not referred, although the app advised it"), overruled)
    _names(pages, tr("Absent"), [each for each in people if each.status == ABSENT])
    _names(pages, tr("Not seen"), [each for each in people if each.status == NOT_SEEN])
    footers(pages, title)
    return pages


def _numbers(pages: Pages, people: Sequence[Standing]) -> None:
    def tile(count: int, name: str, detail: str) -> None:
        with pages.card():
            pages.paragraph(str(count), Style(20, True))
            pages.paragraph(name, Style(10, True))
            pages.write(pages.take(QUIET.line_height), detail, QUIET)

    counts = Counter(each.status for each in people)
    urgent = sum(each.is_urgent and each.status == REFERRED for each in people)
    tiles = [
        (sum(counts[each] for each in SCREENED), tr("Screened"), tr("of {count} people", count=len(people))),
        (counts[REFERRED], tr("Referred"), tr("{count} urgently", count=urgent)),
        (counts[TO_REVIEW], tr("To review"), tr("by this clinic")),
        *[(counts[UNFINISHED], tr("Unfinished"), tr("not yet signed"))] * bool(counts[UNFINISHED]),
        (counts[ABSENT] + counts[NOT_SEEN], tr("Missed"), tr("{count} absent", count=counts[ABSENT])),
    ]
    pages.side_by_side(_GAP, *((1, partial(tile, *each)) for each in tiles))
    pages.skip(2 * _GAP)


def _needs(pages: Pages, people: Sequence[Standing], day: date) -> None:
    headings = [[(each, CAPTION)] for each in (tr("Who"), tr("Found"), tr("Needs"), tr("By"), tr("Contact"))]
    pages.paragraph(tr("Who needs what"), _SECTION)
    if not people:
        pages.paragraph(tr("Nobody who was screened needs anything more."))
        return
    _row(pages, headings)
    for each in people:
        patient, style = each.patient, _URGENT if each.is_urgent else SMALL
        by = day_text(each.by) if each.by else tr("At once") if each.is_urgent else tr("No date set")
        name = " · ".join(filter(None, (patient.name, patient.group[:60])))
        cells = [
            [(name, _NAME), (details_of(patient, day), SMALL_PRINT)],
            [(each.finding, SMALL)],
            [(each.needs, _URGENT if each.is_urgent else _NAME)],
            [(by, style)],
            [(patient.contact[:120].replace(", ", "\n"), SMALL)],
        ]
        _row(measured := Pages(pages.paper_name), cells)
        if measured.top > pages.room:
            pages.new_page()
            _row(pages, headings)
        _row(pages, cells)


def _row(pages: Pages, cells: Sequence[Sequence[tuple[str, Style]]]) -> None:
    def fill(lines: Sequence[tuple[str, Style]]) -> None:
        for text, style in lines:
            pages.paragraph(text, style)

    pages.skip(1.2 * MM)
    pages.side_by_side(_GAP, *((share, partial(fill, each)) for share, each in zip(_SHARES, cells, strict=True)))
    pages.skip(1.2 * MM)
    pages.rule()


def _names(pages: Pages, title: str, people: Sequence[Standing]) -> None:
    if not people:
        return
    names = [f"{each.patient.name} ({each.patient.group})".removesuffix(" ()") for each in people[:_MOST_NAMED]]
    if more := len(people) - len(names):
        names.append(tr("and {count} more, who are in the table", count=more))
    pages.skip(2 * _GAP)
    pages.need(_SECTION.line_height + BODY.line_height)
    pages.paragraph(title, _SECTION)
    pages.paragraph("; ".join(names))
