"""The page for a screening day's end: the numbers, who needs what by when, and who was missed."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import partial

from pcg_desktop.common.translation import tr
from pcg_desktop.exports.day_table import Day, Standing, Status
from pcg_desktop.records.open_steps import in_order
from pcg_desktop.ui.common.dates import day_text

from .letterhead import footers, letterhead
from .pages import BODY, GAP, QUIET, Column, Pages, Style
from .stationery import Stationery
from .step_table import plain_row, step_row, table

_MOST_NAMED = 80
_SECTION = Style(11, True)
_COUNT = Style(20, True)
_COUNTED = Style(10, True)


def lay_out_day(day: Day, today: date, stationery: Stationery) -> Pages:
    """For the clinic itself, since it names everyone. Steps are overdue as of `today`."""
    pages = Pages(stationery.paper)
    people = day.people
    title = tr("Screening of {day}", day=day_text(day.day))
    letterhead(pages, title, stationery.clinic)
    _numbers(pages, people)
    _needs(pages, people, today)
    _names(pages, tr("Not referred, although the app advised it"), [each for each in people if each.is_overruled])
    _names(pages, tr("Absent"), [each for each in people if each.status == Status.ABSENT])
    _names(pages, tr("Not seen"), [each for each in people if each.status == Status.NOT_SEEN])
    footers(pages, title)
    return pages


def _numbers(pages: Pages, people: Sequence[Standing]) -> None:
    counts = Counter(each.status for each in people)
    screened = counts[Status.CLEARED] + counts[Status.REFERRED] + counts[Status.TO_REVIEW]
    urgent = sum(each.is_urgent and each.status == Status.REFERRED for each in people)
    missed = counts[Status.ABSENT] + counts[Status.NOT_SEEN]
    tiles = [
        (screened, tr("Screened"), tr("of {count} people", count=len(people))),
        (counts[Status.REFERRED], tr("Referred"), tr("{count} urgently", count=urgent)),
        (counts[Status.TO_REVIEW], tr("To review"), tr("by this clinic")),
    ]
    if counts[Status.UNFINISHED]:
        tiles.append((counts[Status.UNFINISHED], tr("Unfinished"), tr("not yet signed")))
    tiles.append((missed, tr("Missed"), tr("{count} absent", count=counts[Status.ABSENT])))
    pages.side_by_side([Column(partial(_tile, pages, *tile)) for tile in tiles])
    pages.skip(2 * GAP)


def _tile(pages: Pages, count: int, name: str, detail: str) -> None:
    with pages.card():
        pages.paragraph(str(count), _COUNT)
        pages.paragraph(name, _COUNTED)
        pages.write(pages.take(QUIET.line_height), detail, QUIET)


def _needs(pages: Pages, people: Sequence[Standing], today: date) -> None:
    """These people's open steps, in the order of the whole list, and then whoever needs attention without one."""
    steps = [step for person in people for step in person.steps]
    rows = [step_row(step, today) for step in in_order(steps)]
    for person in people:
        if person.needs and not person.steps:
            rows.append(plain_row(person.patient, person.concern, person.needs, today))
    pages.paragraph(tr("Who needs what"), _SECTION)
    if rows:
        table(pages, rows)
    else:
        pages.paragraph(tr("Nobody who was screened needs anything more."))


def _names(pages: Pages, title: str, people: Sequence[Standing]) -> None:
    if not people:
        return
    names = []
    for person in people[:_MOST_NAMED]:
        patient = person.patient
        if patient.group:
            names.append(f"{patient.name} ({patient.group})")
        else:
            names.append(patient.name)
    if len(people) > _MOST_NAMED:
        names.append(tr("and {count} more, who are in the table", count=len(people) - _MOST_NAMED))
    pages.skip(2 * GAP)
    pages.need(_SECTION.line_height + BODY.line_height)
    pages.paragraph(title, _SECTION)
    pages.paragraph("; ".join(names))
