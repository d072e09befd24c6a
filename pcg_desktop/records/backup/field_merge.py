"""Merging two copies of one row, unit by unit. A unit is one column, or several that only make sense together.

A unit's value replaces one that it is known to have been edited from. Where the two were changed independently, the
more cautious conclusion, follow-up or echocardiogram wins, and is marked as unsettled. Otherwise the value here stays.
The loser is returned, to be kept on record.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Generic, TypeVar

from pcg_desktop.assessment.history import history_items
from pcg_desktop.records.care import Closure, urgency_of
from pcg_desktop.records.entities import CONCLUSION, ECHO, FOLLOW_UP, MERGED, NEXT_STEPS, REFERRALS, FormerIdentity
from pcg_desktop.records.patient_merges import with_exams
from pcg_desktop.records.store.conversion import (
    as_closures,
    as_history,
    as_patient,
    as_struck_history,
    as_unsettled,
    closures_text,
    former_text,
    list_text,
)
from pcg_desktop.records.store.rows import EditableRow, ExamRow, PatientRow
from pcg_desktop.records.store.versions import UNVERSIONED, Versions

from .unversioned import Unversioned

_Editable = TypeVar("_Editable", bound=EditableRow)
_WORDS = ("conclusion", "grade", "next_step", "clinician", "notes", "murmur", "murmur_site", "urgency")
_FINDINGS_BY_CAUTION = ("", "normal", "innocent murmur", "uncertain", "abnormal")


@dataclass(frozen=True)
class _Unit:
    name: str
    content: tuple[str, ...]  # the columns that someone would miss if they lost
    companions: tuple[str, ...] = ()  # the columns that go with them
    signed_with: tuple[str, ...] = ()  # an edit of one of these columns affirms this unit too
    caution: Callable[[Any], tuple[Any, ...]] | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return self.content + self.companions

    def edit_ids(self, versions: Versions) -> set[str]:
        return versions.ids(self.columns + self.signed_with)

    def content_of(self, row: EditableRow) -> list[object]:
        return [vars(row)[column] for column in self.content]

    def differing(self, one: EditableRow, other: EditableRow) -> list[str]:
        return [column for column in self.columns if vars(one)[column] != vars(other)[column]]

    def taken(self, row: _Editable, source: _Editable) -> _Editable:
        return replace(row, **{column: vars(source)[column] for column in self.columns})


def _caution_of_conclusion(row: ExamRow) -> tuple[Any, ...]:
    """A signed one comes before any draft. Then a referral counts most, and next the finding."""
    step = NEXT_STEPS.index(row.next_step) if row.next_step in NEXT_STEPS else 0
    finding = _FINDINGS_BY_CAUTION.index(row.conclusion) if row.conclusion in _FINDINGS_BY_CAUTION else 0
    urgency = urgency_of(row.next_step, row.urgency, None)
    return bool(row.finished), -urgency.rank, step if row.next_step in REFERRALS else 0, finding, step, row.grade or 0


def _caution_of_follow_up(row: ExamRow) -> tuple[Any, ...]:
    """A pending one comes before one that is done, and an earlier date before a later one."""
    return row.follow_up not in ("", row.follow_up_closed), -date.fromisoformat(
        row.follow_up or "9999-12-31"
    ).toordinal()


def _joined_former(one: PatientRow, other: PatientRow) -> str:
    """A duplicate who was merged on both computers is kept once, so that one undo brings them back."""
    entries: dict[object, FormerIdentity] = {}
    for entry in as_patient(one).former + as_patient(other).former:
        key = entry.patient.id if entry.cause == MERGED else entry
        first, second = sorted([entries.get(key, entry), entry], key=lambda each: each.at)
        entries[key] = with_exams(first, second.exams, second.finished_exams)
    return former_text(list(entries.values()))


def _joined_closures(one: ExamRow, other: ExamRow) -> str:
    """A closing that either computer has taken back stays taken back."""
    by_id: dict[str, Closure] = {}
    for closure in sorted(as_closures(one) + as_closures(other), key=lambda each: each.reopened):
        by_id[closure.id] = closure
    return closures_text(sorted(by_id.values(), key=lambda each: (each.at, each.id)))


_UNITS = (
    _Unit(CONCLUSION, _WORDS, ("finished", "signed"), ("follow_up",), _caution_of_conclusion),
    _Unit(FOLLOW_UP, ("follow_up",), ("follow_up_closed",), (*_WORDS, "finished"), _caution_of_follow_up),
    _Unit(
        ECHO,
        ("echo", "echo_day", "echo_notes"),
        ("echo_leaves_open",),
        caution=lambda row: (row.echo == "abnormal", bool(row.echo), row.echo_leaves_open),
    ),
    _Unit("listing", ("listed",), ("turn", "absent")),
)
# Lists that both copies have changed hold the items of both.
_JOINED: dict[str, Callable[[Any, Any], str]] = {
    "history": lambda one, other: list_text(history_items(as_history(one) + as_history(other))),
    "former": _joined_former,
    "closures": _joined_closures,
    "struck_history": lambda one, other: list_text(history_items(as_struck_history(one) + as_struck_history(other))),
    "unsettled": lambda one, other: unsettled_with(one, *as_unsettled(other)),
}


@dataclass
class Merged(Generic[_Editable]):
    row: _Editable
    lost_here: list[str] = field(default_factory=list)  # the units in which our value lost without being outdated
    lost_there: list[str] = field(default_factory=list)


def merge_rows(
    ours: _Editable, theirs: _Editable, unversioned: Unversioned, ignored: Collection[str] = ()
) -> Merged[_Editable]:
    """Their values in the `ignored` columns cannot be taken, as with a link to something deleted."""
    mine, other = Versions.of(ours), Versions.of(theirs)
    versions, result = Versions.of(ours), Merged(ours)
    columns = [column for column in vars(ours) if column not in UNVERSIONED and column not in ignored]
    for column in columns:
        versions.include(other, column)
    for unit in _units_of(columns):
        edit_ids = unit.edit_ids(mine) | unit.edit_ids(other)
        if not unit.differing(ours, theirs) or _is_later(ours, theirs, unit):
            continue
        if _is_later(theirs, ours, unit):
            result.row = unit.taken(result.row, theirs)
            continue
        if join := _JOINED.get(unit.name):
            joined: dict[str, Any] = {unit.name: join(ours, theirs)}
            result.row = replace(result.row, **joined)
        else:
            winner, loser = (theirs, ours) if _takes_theirs(ours, theirs, unit, unversioned) else (ours, theirs)
            result.row = unit.taken(result.row, winner)
            if any(unit.content_of(loser)) and unit.content_of(loser) != unit.content_of(winner):
                (result.lost_here if loser is ours else result.lost_there).append(unit.name)
                if isinstance(result.row, ExamRow) and unit.caution and edit_ids:
                    result.row = replace(result.row, unsettled=unsettled_with(result.row, unit.name))
                    for row in (ours, theirs):
                        versions.note_merge("unsettled", vars(row)["unsettled"], edit_ids)
        for row in (ours, theirs) if edit_ids else ():  # so that the outcome replaces both wherever it is restored
            for column in unit.differing(row, result.row):
                versions.note_merge(column, vars(row)[column], edit_ids)
    versions.since = max(mine.since, other.since)
    result.row = versions.stored_in(result.row, max(ours.changed, theirs.changed))
    return result


def unsettled_with(exam: ExamRow, *names: str) -> str:
    return list_text(sorted({*as_unsettled(exam), *names}))


def _units_of(columns: list[str]) -> list[_Unit]:
    """The single columns come first, so that `unsettled` is merged before anything is added to it."""
    whole = [unit for unit in _UNITS if unit.content[0] in columns]
    return [_Unit(each, (each,)) for each in columns if not any(each in unit.columns for unit in whole)] + whole


def _is_later(row: EditableRow, other: EditableRow, unit: _Unit) -> bool:
    """Whether `row` went through the other's value, and was edited after it."""
    versions = Versions.of(row)
    return unit.edit_ids(versions) > unit.edit_ids(Versions.of(other)) and all(
        versions.has_replaced(column, vars(other)[column]) for column in unit.differing(row, other)
    )


def _takes_theirs(ours: EditableRow, theirs: EditableRow, unit: _Unit, unversioned: Unversioned) -> bool:
    mine, other = Versions.of(ours), Versions.of(theirs)
    if not (unit.edit_ids(mine) or unit.edit_ids(other)):
        is_less_cautious = bool(unit.caution and unit.caution(theirs) < unit.caution(ours))
        return unversioned.takes_theirs(ours, theirs, unit.content, is_less_cautious)
    # A value from an older format that is older than the one which the other copy was edited from.
    if not unit.edit_ids(other) and other.since < mine.since:
        return False
    if not unit.edit_ids(mine) and mine.since < other.since:
        return True
    if unit.caution:  # between equals the text decides, so that every computer chooses the same
        here, there = ((unit.caution(row), [str(vars(row)[each]) for each in unit.columns]) for row in (ours, theirs))
        return there > here
    return not any(unit.content_of(ours)) and any(unit.content_of(theirs)) and unit.name != "discarded"
