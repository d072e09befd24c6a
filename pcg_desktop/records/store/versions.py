"""Which edits each field of a row has been through, so that two copies of it can be ordered without a clock.

Every edit of a field gets a random id, stored with a digest of the value that it replaced. A copy that holds all of
another's edits comes after it. If each holds an edit that the other lacks, they were changed independently.
"""

import hashlib
import json
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any, TypeVar

from pcg_desktop.records.entities import now

from .rows import EditableRow

_Editable = TypeVar("_Editable", bound=EditableRow)
_ID_BYTES = 6
# They never change, or two values are combined without an order.
UNVERSIONED = ("id", "changed", "versions", "audio", "sha256", "kept", "serial", "started", "amended", "superseded")


@dataclass
class Versions:
    """The edits that one copy of a row has been through."""

    since: str  # the row's time of change when it was added, or when it was migrated to version 4
    edits: dict[str, dict[str, str]] = field(default_factory=dict)  # by column and the edit's id: the digest

    @classmethod
    def of(cls, row: EditableRow) -> "Versions":
        """As the row stores them."""
        if not row.versions:
            return cls(row.changed)
        stored = json.loads(row.versions)
        return cls(str(stored["since"]), {column: dict(each) for column, each in stored["edits"].items()})

    def stored_in(self, row: _Editable, changed: str) -> _Editable:
        """The row with these versions, and that time of change."""
        if not self.edits and self.since == changed:  # which is what an empty column means
            return replace(row, versions="", changed=changed)
        text = json.dumps(vars(self), sort_keys=True, separators=(",", ":"))
        return replace(row, versions=text, changed=changed)

    def note_edit(self, column: str, replaced: object) -> None:
        """Records that a person has changed the column from the value `replaced`."""
        self._note(column, secrets.token_hex(_ID_BYTES), replaced)

    def note_merge(self, column: str, replaced: object, edit_ids: set[str]) -> None:
        """The id comes from the edits that were merged, so two computers that merge the same edits make the same."""
        self._note(column, _digest([column, replaced, sorted(edit_ids)]), replaced)

    def ids(self, columns: Iterable[str]) -> set[str]:
        """Of all the edits of these columns."""
        ids: set[str] = set()
        for column in columns:
            ids.update(self.edits.get(column, {}))
        return ids

    def include(self, other: "Versions", column: str) -> None:
        """Adds the other copy's edits of that column."""
        if column in other.edits:
            self.edits[column] = self.edits.get(column, {}) | other.edits[column]

    def has_replaced(self, column: str, value: object) -> bool:
        """Whether the column once held that value, and an edit replaced it."""
        return _digest(value) in self.edits.get(column, {}).values()

    def _note(self, column: str, edit_id: str, replaced: object) -> None:
        edits = self.edits.setdefault(column, {})
        edits[edit_id] = _digest(replaced)


def edited(row: _Editable, changes: Mapping[str, Any]) -> _Editable:
    """The row with these values by column, and with each change on record as an edit."""
    versions = Versions.of(row)
    for column, value in changes.items():
        if column not in UNVERSIONED and value != row.value(column):
            versions.note_edit(column, row.value(column))
    return versions.stored_in(replace(row, **changes), _time_after(row.changed))


def _time_after(earlier: str) -> str:
    """Now, or just after `earlier` if the clock has been set back."""
    time = now()
    if time > earlier:
        return time
    return (datetime.fromisoformat(earlier) + timedelta(microseconds=1)).isoformat(timespec="microseconds")


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[: 2 * _ID_BYTES]
