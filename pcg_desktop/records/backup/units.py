"""The units in which a restore merges a row, and what decides a unit that two computers have changed apart.

A unit is one column, or several that only make sense together, such as a conclusion with its signature.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, NamedTuple, TypeVar

from pcg_desktop.assessment.history import history_items
from pcg_desktop.records.care import Closure, Urgency, urgency_of
from pcg_desktop.records.entities import MERGED, NEXT_STEPS, REFERRALS, Dispute, EchoResult, FormerIdentity, OwnFinding
from pcg_desktop.records.patient_merges import with_exams
from pcg_desktop.records.store import conversion
from pcg_desktop.records.store.rows import EditableRow, ExamRow, PatientRow
from pcg_desktop.records.store.versions import Versions

_Editable = TypeVar("_Editable", bound=EditableRow)
_CONCLUSION_COLUMNS = ("conclusion", "grade", "next_step", "clinician", "notes", "murmur", "murmur_site", "urgency")
_URGENCIES_BY_CAUTION = (Urgency.ROUTINE, Urgency.TWO_WEEKS, Urgency.TODAY)
_FINDINGS_BY_CAUTION = ("", OwnFinding.NORMAL, OwnFinding.INNOCENT, OwnFinding.UNCERTAIN, OwnFinding.ABNORMAL)


@dataclass(frozen=True)
class Unit:
    name: str
    content: tuple[str, ...]  # the columns that someone would miss if they lost
    companions: tuple[str, ...] = ()  # the columns that go with them
    signed_with: tuple[str, ...] = ()  # an edit of one of these columns affirms this unit too
    caution: Callable[[Any], tuple[Any, ...]] | None = None  # ranks a row: the higher wins
    join: Callable[[Any, Any], str] | None = None  # for a list: gives the items of both rows

    @property
    def columns(self) -> tuple[str, ...]:
        """All the columns that are taken from the winner."""
        return self.content + self.companions

    def edit_ids(self, row: EditableRow) -> set[str]:
        """The edits that this unit of the row has been through."""
        return Versions.of(row).ids(self.columns + self.signed_with)

    def content_of(self, row: EditableRow) -> list[object]:
        """The row's values in the columns of `content`."""
        return [row.value(column) for column in self.content]

    def is_filled_in(self, row: EditableRow) -> bool:
        """Whether the row holds anything here that someone would miss."""
        return any(self.content_of(row))

    def differing(self, one: EditableRow, other: EditableRow) -> list[str]:
        """The unit's columns in which the two rows differ."""
        return [column for column in self.columns if one.value(column) != other.value(column)]

    def taken(self, row: _Editable, source: _Editable) -> _Editable:
        """`row`, with this unit as `source` has it."""
        return replace(row, **{column: source.value(column) for column in self.columns})


class _ConclusionCaution(NamedTuple):
    """Two conclusions are compared by these, from the first down. Higher is more cautious."""

    is_signed: bool
    urgency: int
    referral: int  # the step, if it is a referral: any referral outweighs a graver finding without one
    finding: int
    step: int
    grade: int


def _caution_of_conclusion(row: ExamRow) -> _ConclusionCaution:
    urgency = urgency_of(row.next_step, row.urgency, None)
    step = _place_in(NEXT_STEPS, row.next_step)
    return _ConclusionCaution(
        is_signed=bool(row.finished),
        urgency=_place_in(_URGENCIES_BY_CAUTION, urgency),
        referral=step if row.next_step in REFERRALS else 0,
        finding=_place_in(_FINDINGS_BY_CAUTION, row.conclusion),
        step=step,
        grade=row.grade or 0,
    )


def _caution_of_follow_up(row: ExamRow) -> tuple[bool, timedelta]:
    """A pending one comes before one that is done, and an earlier date before a later one or none."""
    if not row.follow_up:
        return False, timedelta(0)
    is_pending = row.follow_up != row.follow_up_closed
    earliness = date.max - date.fromisoformat(row.follow_up)
    return is_pending, earliness


def _caution_of_echo(row: ExamRow) -> tuple[bool, bool, bool]:
    """An abnormal one comes first, then any, and then one that leaves the step open."""
    return row.echo == EchoResult.ABNORMAL, bool(row.echo), bool(row.echo_leaves_open)


def _place_in(order: tuple[str, ...], value: str) -> int:
    """A value that is empty or unknown ranks lowest."""
    if value in order:
        return order.index(value)
    return 0


def _joined_history(one: ExamRow, other: ExamRow) -> str:
    items = conversion.as_history(one) + conversion.as_history(other)
    return conversion.list_text(history_items(items))


def _joined_struck_history(one: ExamRow, other: ExamRow) -> str:
    items = conversion.as_struck_history(one) + conversion.as_struck_history(other)
    return conversion.list_text(history_items(items))


def _joined_unsettled(one: ExamRow, other: ExamRow) -> str:
    return unsettled_with(one, *conversion.as_unsettled(other))


def _joined_closures(one: ExamRow, other: ExamRow) -> str:
    """A closing that either computer has taken back stays taken back."""
    by_id: dict[str, Closure] = {}
    for closure in conversion.as_closures(one) + conversion.as_closures(other):
        known = by_id.get(closure.id)
        if known is None or closure.reopened >= known.reopened:
            by_id[closure.id] = closure
    oldest_first = sorted(by_id.values(), key=lambda each: (each.at, each.id))
    return conversion.closures_text(oldest_first)


def _joined_former(one: PatientRow, other: PatientRow) -> str:
    """A duplicate who was merged on both computers is kept once, so that one undo brings them back."""
    entries: dict[object, FormerIdentity] = {}
    for entry in conversion.as_patient(one).former + conversion.as_patient(other).former:
        key = entry.patient.id if entry.cause == MERGED else entry
        known = entries.get(key, entry)
        earlier, later = sorted([known, entry], key=lambda each: each.at)
        entries[key] = with_exams(earlier, later.exams, later.finished_exams)
    return conversion.former_text(list(entries.values()))


# `unsettled` comes before the units that can add to it. Any other column is a unit of its own.
_UNITS = (
    Unit("history", ("history",), join=_joined_history),
    Unit("struck_history", ("struck_history",), join=_joined_struck_history),
    Unit("closures", ("closures",), join=_joined_closures),
    Unit("former", ("former",), join=_joined_former),
    Unit("unsettled", ("unsettled",), join=_joined_unsettled),
    Unit(
        Dispute.CONCLUSION,
        _CONCLUSION_COLUMNS,
        companions=("finished", "signed"),
        signed_with=("follow_up",),
        caution=_caution_of_conclusion,
    ),
    Unit(
        Dispute.FOLLOW_UP,
        ("follow_up",),
        companions=("follow_up_closed",),
        signed_with=(*_CONCLUSION_COLUMNS, "finished"),
        caution=_caution_of_follow_up,
    ),
    Unit(Dispute.ECHO, ("echo", "echo_day", "echo_notes"), companions=("echo_leaves_open",), caution=_caution_of_echo),
    Unit("listing", ("listed",), companions=("turn", "absent")),
)


def units_of(columns: list[str]) -> list[Unit]:
    """The units that a row's columns form, in the order in which they are merged."""
    listed = [unit for unit in _UNITS if unit.content[0] in columns]
    covered: set[str] = set()
    for unit in listed:
        covered.update(unit.columns)
    single = [Unit(column, (column,)) for column in columns if column not in covered]
    return single + listed


def unsettled_with(exam: ExamRow, *names: str) -> str:
    """The exam's column `unsettled`, with these names too."""
    return conversion.list_text(sorted({*conversion.as_unsettled(exam), *names}))
