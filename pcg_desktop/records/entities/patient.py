"""A patient, with the details that they had before."""

from dataclasses import dataclass, field
from datetime import date

from .basics import MERGED

SEXES = ("female", "male", "other")
OLDEST_YEARS = 125


def coarse_age(years: float | None) -> float | None:
    """Whole months under 2 years, then whole years up to 90. With the exam's date, it gives no date of birth."""
    if years is None:
        return None
    return int(12 * years + 0.01) / 12 if years < 2 else float(min(int(years), 90))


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
    sex: str = ""  # one of SEXES
    group: str = ""  # such as a class or a village
    contact: str = ""
    estimated_born: str = ""  # ISO date, worked out from a given age. It is never shown as a date of birth
    listing: Listing | None = None

    @property
    def details(self) -> tuple[str, str, str]:
        return self.name, self.born, self.identifier

    @property
    def merges(self) -> tuple["FormerIdentity", ...]:
        return tuple(each for each in self.former if each.cause == MERGED)

    @property
    def aliases(self) -> list["Patient"]:
        """The patients who were merged into this one, directly or not."""
        return [alias for each in self.merges for alias in (each.patient, *each.patient.aliases)]

    @property
    def former_numbers(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(each.identifier for each in self.aliases if each.identifier not in ("", self.identifier))
        )

    def as_of(self, exam_id: str) -> "Patient":
        """The details under which this exam was finished."""
        return next((each.patient.as_of(exam_id) for each in self.former if exam_id in each.finished_exams), self)

    def age_years(self, on: date) -> float | None:
        """None if it is unknown, or impossible, as the first release allowed."""
        if not (self.born or self.estimated_born):
            return None
        born = date.fromisoformat(self.born or self.estimated_born)
        whole = on.year - born.year - ((on.month, on.day) < (born.month, born.day))
        # The whole years change exactly on the birthday, since one day can decide whether an S3 is abnormal.
        years = min(max((on - born).days / 365.25, whole), whole + 0.999)
        return round(years, 3) if 0 <= whole <= OLDEST_YEARS else None


@dataclass(frozen=True)
class FormerIdentity:
    """Details that a patient had before an edit or a restore, or a duplicate that was merged into them."""

    patient: Patient
    cause: str  # EDITED, MERGED or RESTORE
    at: str
    finished_exams: tuple[str, ...] = ()  # the ids of those that were finished under these details
    exams: tuple[str, ...] = ()  # of a merge: the ids of all that moved
    lent: tuple[str, ...] = ()  # of a merge: the fields that only the duplicate had
