"""Merging two copies of one row, unit by unit.

A unit's value replaces one that it is known to have been edited from. Where the two were changed apart, lists are
joined, and the more cautious conclusion, follow-up or echocardiogram wins and is marked as unsettled. Otherwise the
value here stays. Whatever loses is named, so that it can be kept on record.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from pcg_desktop.records.store.rows import LINKS, EditableRow, ExamRow
from pcg_desktop.records.store.versions import UNVERSIONED, Versions

from .units import Unit, units_of, unsettled_with
from .unversioned import Unversioned

_Editable = TypeVar("_Editable", bound=EditableRow)


@dataclass
class Merged(Generic[_Editable]):
    row: _Editable
    lost_here: list[str] = field(default_factory=list)  # the units in which our value lost without being outdated
    lost_there: list[str] = field(default_factory=list)

    def has_lost(self, unit_name: str) -> bool:
        """Whether both computers changed that unit, so that one value had to give way."""
        return unit_name in self.lost_here or unit_name in self.lost_there


def merge_rows(
    ours: _Editable, theirs: _Editable, unversioned: Unversioned, keep_our_parent: bool = False
) -> Merged[_Editable]:
    """One row from the two. `keep_our_parent` is for a row whose patient or exam in the backup was deleted here."""
    columns = [column for column in vars(ours) if column not in UNVERSIONED]
    if keep_our_parent:
        columns = [column for column in columns if column not in LINKS]
    merger = _RowMerger(ours, theirs, columns, unversioned)
    for unit in units_of(columns):
        merger.merge(unit)
    return merger.finish()


class _RowMerger(Generic[_Editable]):
    def __init__(self, ours: _Editable, theirs: _Editable, columns: list[str], unversioned: Unversioned) -> None:
        self._ours = ours
        self._theirs = theirs
        self._unversioned = unversioned
        self._result = Merged(ours)
        # The merged row has been through the edits of both.
        self._versions = Versions.of(ours)
        their_versions = Versions.of(theirs)
        for column in columns:
            self._versions.include(their_versions, column)
        self._versions.since = max(self._versions.since, their_versions.since)

    def merge(self, unit: Unit) -> None:
        """Decides one unit. The merged row starts as ours, so nothing is done where ours wins."""
        ours, theirs = self._ours, self._theirs
        if not unit.differing(ours, theirs):
            return
        if _was_edited_from(ours, theirs, unit):
            return
        if _was_edited_from(theirs, ours, unit):
            self._result.row = unit.taken(self._result.row, theirs)
            return

        # The two were changed apart. Rows from before version 4 have no edits on record.
        edit_ids = unit.edit_ids(ours) | unit.edit_ids(theirs)
        if unit.join:
            joined: dict[str, Any] = {unit.name: unit.join(ours, theirs)}
            self._result.row = replace(self._result.row, **joined)
        else:
            self._choose(unit, edit_ids)
        if edit_ids:
            self._note_outcome(unit, edit_ids)

    def finish(self) -> Merged[_Editable]:
        """The merged row, with the edits of both on record."""
        changed = max(self._ours.changed, self._theirs.changed)
        self._result.row = self._versions.stored_in(self._result.row, changed)
        return self._result

    def _choose(self, unit: Unit, edit_ids: set[str]) -> None:
        """Takes the unit whole from one of the two."""
        if _theirs_wins(self._ours, self._theirs, unit, self._unversioned):
            winner, loser = self._theirs, self._ours
            lost_units = self._result.lost_here
        else:
            winner, loser = self._ours, self._theirs
            lost_units = self._result.lost_there
        self._result.row = unit.taken(self._result.row, winner)

        is_something_lost = unit.is_filled_in(loser) and unit.content_of(loser) != unit.content_of(winner)
        if not is_something_lost:
            return
        lost_units.append(unit.name)
        if unit.caution and edit_ids:
            self._mark_unsettled(unit, edit_ids)

    def _mark_unsettled(self, unit: Unit, edit_ids: set[str]) -> None:
        exam = self._result.row
        assert isinstance(exam, ExamRow)  # only an exam's units have a caution
        self._result.row = replace(exam, unsettled=unsettled_with(exam, unit.name))
        for row in (self._ours, self._theirs):
            self._versions.note_merge("unsettled", row.value("unsettled"), edit_ids)

    def _note_outcome(self, unit: Unit, edit_ids: set[str]) -> None:
        """Records the outcome as an edit of both values, so that it replaces either wherever it is restored."""
        for row in (self._ours, self._theirs):
            for column in unit.differing(row, self._result.row):
                self._versions.note_merge(column, row.value(column), edit_ids)


def _was_edited_from(row: EditableRow, other: EditableRow, unit: Unit) -> bool:
    """Whether `row` once had the other's value, and was edited after that."""
    has_all_their_edits_and_more = unit.edit_ids(row) > unit.edit_ids(other)  # a proper superset
    if not has_all_their_edits_and_more:
        return False
    versions = Versions.of(row)
    return all(versions.has_replaced(column, other.value(column)) for column in unit.differing(row, other))


def _theirs_wins(ours: EditableRow, theirs: EditableRow, unit: Unit, unversioned: Unversioned) -> bool:
    """For two values of which neither is known to have been edited from the other."""
    is_edited_here = bool(unit.edit_ids(ours))
    is_edited_there = bool(unit.edit_ids(theirs))
    if not is_edited_here and not is_edited_there:
        is_less_cautious = unit.caution is not None and unit.caution(theirs) < unit.caution(ours)
        return unversioned.takes_theirs(ours, theirs, unit.content, is_less_cautious)

    # Only one was edited. The other is outdated if the edits began from a later state of the row than its own.
    our_start = Versions.of(ours).since
    their_start = Versions.of(theirs).since
    if not is_edited_there and their_start < our_start:
        return False
    if not is_edited_here and our_start < their_start:
        return True

    if unit.caution:
        if unit.caution(theirs) != unit.caution(ours):
            return unit.caution(theirs) > unit.caution(ours)
        # Between equals the text decides, so that every computer chooses the same.
        return _text(theirs, unit) > _text(ours, unit)
    if unit.name == "discarded":  # "not discarded" is a value, and no gap for theirs to fill
        return False
    return unit.is_filled_in(theirs) and not unit.is_filled_in(ours)


def _text(row: EditableRow, unit: Unit) -> list[str]:
    return [str(row.value(column)) for column in unit.columns]
