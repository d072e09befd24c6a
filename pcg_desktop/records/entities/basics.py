"""Ids, times and the records' error. An id is random and never changes. A time is ISO text in UTC, or empty."""

from datetime import UTC, datetime
from uuid import uuid4

AMENDED, EDITED, MERGED, RESTORE = "amended", "edited", "merged", "restore"  # why something was replaced


class RecordsError(Exception):
    """The message names the cause, and says what was kept."""


def new_id() -> str:
    """Random, so that records from two computers can be merged."""
    return uuid4().hex


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def local(iso_time: str) -> datetime:
    return datetime.fromisoformat(iso_time).astimezone()
