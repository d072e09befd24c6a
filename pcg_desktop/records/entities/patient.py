"""A patient, with the details that they had before."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from .basics import MERGED, Cause


class Sex(StrEnum):
    FEMALE = "female"
    MALE = "male"
    OTHER = "other"


SEXES = tuple(each.value for each in Sex)
OLDEST_YEARS = 125
_DAYS_A_YEAR = 365.25
_ALMOST_A_YEAR = 0.999
_IN_MONTHS_UNDER_YEARS = 2
_OLDEST_TOLD_YEARS = 90  # so few are older that an age could identify them
_ROUNDING_MONTHS = 0.01  # an age in years is rounded, and may fall just short of a whole month


def coarse_age(years: float | None) -> float | None:
    """Whole months under 2 years, then whole years up to 90. With the exam's date, it gives no date of birth."""
    if years is None:
        return None
    if years < _IN_MONTHS_UNDER_YEARS:
        return int(12 * years + _ROUNDING_MONTHS) / 12
    return float(min(int(years), _OLDEST_TOLD_YEARS))


@dataclass(frozen=True)
class Listing:
    """A patient's place on the screening list."""

    day: str  # ISO date on which they were put on it
    turn: int
    is_absent: bool = False


@dataclass(frozen=True)
class Patient:
    id: str
    name: str
    born: str = ""  # ISO date
    identifier: str = ""  # the clinic's own record number
    changed: str = field(default="", compare=False)
    former: tuple["FormerIdentity", ...] = field(default=(), compare=False)  # oldest first
    sex: str = ""  # a Sex, or empty
    group: str = ""  # such as a class or a village
    contact: str = ""
    estimated_born: str = ""  # ISO date, worked out from a given age. It is never shown as a date of birth
    listing: Listing | None = None

    @property
    def details(self) -> tuple[str, str, str]:
        """What a report identifies the patient by."""
        return self.name, self.born, self.identifier

    @property
    def merges(self) -> tuple["FormerIdentity", ...]:
        """The entries of the duplicates who were merged directly into this patient, oldest first."""
        return tuple(each for each in self.former if each.cause == MERGED)

    @property
    def aliases(self) -> list["Patient"]:
        """The patients who were merged into this one, directly or not."""
        aliases = []
        for merge in self.merges:
            aliases += [merge.patient, *merge.patient.aliases]
        return aliases

    @property
    def former_numbers(self) -> tuple[str, ...]:
        """The other record numbers of those who were merged into this patient."""
        numbers = dict.fromkeys(each.identifier for each in self.aliases)
        return tuple(each for each in numbers if each not in ("", self.identifier))

    def as_of(self, exam_id: str) -> "Patient":
        """The details under which this exam was finished."""
        for former in self.former:
            if exam_id in former.finished_exams:
                return former.patient.as_of(exam_id)
        return self

    def age_years(self, on: date) -> float | None:
        """The age on that day. None if it is unknown, or impossible, as the first release allowed."""
        if not (self.born or self.estimated_born):
            return None
        born = date.fromisoformat(self.born or self.estimated_born)
        whole_years = on.year - born.year
        if (on.month, on.day) < (born.month, born.day):
            whole_years -= 1
        if not 0 <= whole_years <= OLDEST_YEARS:
            return None
        # The whole years change exactly on the birthday, since one day can decide whether an S3 is abnormal.
        years = max((on - born).days / _DAYS_A_YEAR, whole_years)
        return round(min(years, whole_years + _ALMOST_A_YEAR), 3)


@dataclass(frozen=True)
class FormerIdentity:
    """Details that a patient had before an edit or a restore, or a duplicate that was merged into them."""

    patient: Patient
    cause: Cause  # EDITED, MERGED or RESTORE
    at: str
    finished_exams: tuple[str, ...] = ()  # the ids of those that were finished under these details
    exams: tuple[str, ...] = ()  # of a merge: the ids of all that moved
    lent: tuple[str, ...] = ()  # of a merge: the fields that only the duplicate had
