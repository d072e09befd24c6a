"""Ids, times and the records' error. An id is random and never changes. A time is ISO text in UTC, or empty."""

from datetime import UTC, datetime
from enum import StrEnum
from uuid import uuid4


class Cause(StrEnum):
    """Why something was replaced."""

    AMENDED = "amended"
    EDITED = "edited"
    MERGED = "merged"
    RESTORE = "restore"


AMENDED = Cause.AMENDED
EDITED = Cause.EDITED
MERGED = Cause.MERGED
RESTORE = Cause.RESTORE


class RecordsError(Exception):
    """The message names the cause, and says what was kept."""


def new_id() -> str:
    """Random, so that records from two computers can be merged."""
    return uuid4().hex


def now() -> str:
    """The present, as it is stored. Such times sort as text."""
    return datetime.now(UTC).isoformat(timespec="microseconds")


def local(iso_time: str) -> datetime:
    """A stored time, in this computer's time zone."""
    return datetime.fromisoformat(iso_time).astimezone()
