"""The parts of a document. A mark names an icon and a colour in the palette, and is empty for neither."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from pcg_desktop.clinic.conclusions import DayText


class Heading(NamedTuple):
    """What depends on the reader's locale, which only the window knows."""

    name: str
    facts: str  # the date of birth, the record number and the exam's date
    status: str  # that it is a draft, or was amended
    day_text: DayText


class Role(StrEnum):
    """What a line is for. Each renderer has a style for each."""

    CAPTION = "caption"
    VERDICT = "verdict"  # it bears its card's mark
    STRONG = "strong"
    TEXT = "text"
    QUIET = "muted"
    WARNING = "caution"
    NOTES = "notes"  # free text of any length
    SMALL_PRINT = "small"  # of any length too


class Line(NamedTuple):
    role: Role
    text: str


@dataclass(frozen=True)
class Card:
    """One voice: an echocardiogram, the other visits, the clinician or the app."""

    name: str
    mark: str
    lines: list[Line]
    aside: list[Line]  # beside the lines, if there is room


@dataclass(frozen=True)
class SiteTile:
    name: str
    finding: str
    recording_id: str = ""  # of its most significant recording; empty if the site was not recorded
    mark: str = ""
    word: str = ""  # goes with the mark


@dataclass(frozen=True)
class RecordingPart:
    recording_id: str
    is_analysed: bool
    place: str
    finding: str
    mark: str
    word: str
    lines: list[Line]
    small_print: str


@dataclass(frozen=True)
class AppReading:
    """Everything that the app says. It is drawn in a box of its own, so that nobody takes it for the clinician's."""

    opinion: Card
    sites: list[SiteTile]
    site_marks: dict[str, str]  # by site, for the chest map
    loudest_site: str | None  # only if a murmur is heard at several
    progress: str
    facts: list[tuple[str, str]]  # each a name and its value
    footnote: str
    recordings: list[RecordingPart]
    leading_id: str  # the recording that shows the finding best; empty if there is nothing to show


@dataclass(frozen=True)
class Document:
    heading: Heading
    title: str
    is_urgent: bool  # the title gives a time limit
    particulars: str  # the sex, the group and the contact
    request: str  # to the colleague; empty unless the clinician refers
    cards: list[Card]  # what people have found, the best known first
    clinician: str
    reading: AppReading
    changes: list[str]  # amendments, merges and restores


def lines_of(*pairs: tuple[Role, str]) -> list[Line]:
    """The lines that have any text."""
    return [Line(role, text) for role, text in pairs if text]
