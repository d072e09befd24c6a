"""The stored entities. Ids are random and never change; times are ISO text in UTC, and "" means never."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path
from uuid import uuid4

from pcg_desktop.analysis.exam_result import Assessment, Exam
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ABSENT,
    FURTHER_SITES,
    INCONCLUSIVE,
    S3,
    SITES,
    UNKNOWN,
    Analysis,
    Quality,
)
from pcg_desktop.assessment.summary import summarize_exam
from pcg_desktop.common.translation import tr

ALL_SITES = (*SITES, *FURTHER_SITES)
POSTURES = ("sitting", "supine", "left lateral", "leaning forward", "standing")
CONCLUSIONS = ("normal", "innocent murmur", "abnormal", "uncertain")
NEXT_STEPS = ("no follow-up", "listen again", "echocardiogram", "cardiology referral", "urgent referral")
ECHO_RESULTS = ("normal", "abnormal")
AMENDED, EDITED, MERGED, RESTORE = "amended", "edited", "merged", "restore"  # why something was replaced
HIGHEST_GRADE = 6  # Levine's scale
OLDEST_YEARS = 125
NOT_ANALYSED = tr("Not analysed: open this recording to analyse it, or discard it.")
# A warning gives the names of a file's channels or variables in brackets, or after a colon.
_QUOTED_FROM_A_FILE = re.compile(r"(?s)( \(|: (?!\d+\.$)).*(?=\.$)")
Progress = Callable[[float], object]  # called with the share that is done; it may raise to stop the work


class RecordsError(Exception):
    """The message names the cause, and says what was kept."""


def new_id() -> str:
    """Random, so that records from two computers can be merged."""
    return uuid4().hex


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def local(iso_time: str) -> datetime:
    return datetime.fromisoformat(iso_time).astimezone()


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + (end - start) * share)


def coarse_age(years: float | None) -> float | None:
    """Whole months under 2 years, then whole years up to 90. With the exam's date, it gives no date of birth."""
    if years is None:
        return None
    return int(12 * years + 0.01) / 12 if years < 2 else float(min(int(years), 90))


@dataclass(frozen=True)
class Patient:
    id: str
    name: str
    born: str = ""  # ISO date
    identifier: str = ""  # the clinic's own record number
    changed: str = field(default="", compare=False)
    former: tuple["FormerIdentity", ...] = field(default=(), compare=False)  # oldest first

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
        """None without a birth date, or with an impossible one, which the first release accepted."""
        if not self.born:
            return None
        born = date.fromisoformat(self.born)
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


@dataclass(frozen=True)
class Recording:
    id: str
    path: Path
    name: str
    exam_id: str = ""  # none for a file that was only opened
    site: str | None = None
    posture: str | None = None
    discarded: bool = False  # it can be restored, but is no part of the exam
    kept: str = ""  # when it entered the records
    analysis: Analysis | None = field(default=None, compare=False)  # the latest, with the clinician's corrections
    changed: str = field(default="", compare=False)
    rate: float | None = field(default=None, compare=False)  # given for an opened file that states none
    stamp: tuple[int, int] | None = field(default=None, compare=False)  # an opened file's size and time, as it was then


@dataclass(frozen=True)
class Conclusion:
    """The clinician's conclusion, as opposed to the app's verdict."""

    finding: str = ""  # one of CONCLUSIONS
    grade: int | None = None
    next_step: str = ""
    clinician: str = ""
    notes: str = ""
    follow_up: str = ""  # ISO date


@dataclass(frozen=True)
class Echo:
    """What the echocardiogram showed."""

    result: str = ""  # one of ECHO_RESULTS
    day: str = ""  # ISO date
    notes: str = ""


@dataclass(frozen=True)
class Superseded:
    """A conclusion that was amended, or a value that lost in a restore."""

    at: str
    cause: str  # AMENDED or RESTORE
    conclusion: Conclusion | None = None
    text: str = ""  # for anything but a conclusion


@dataclass(frozen=True)
class ExamRecord:
    """An exam, as the window, the report and every export present it. A quick recording is one without a patient."""

    id: str
    started: str
    patient: Patient | None = None
    conclusion: Conclusion = Conclusion()
    finished: str = ""
    amended: str = ""  # when it was last changed after it was finished
    recordings: tuple[Recording, ...] = ()
    changed: str = field(default="", compare=False)
    history: tuple[str, ...] = ()  # the patient's, as items of `assessment.history`
    echo: Echo = Echo()
    follow_up_closed: str = ""  # the follow-up date that was marked as done, so that a new date is due again
    superseded: tuple[Superseded, ...] = field(default=(), compare=False)  # oldest first; the store adds to it
    given_age_years: float | None = None  # for an exam without a patient; it is not stored

    @property
    def age_years(self) -> float | None:
        return self.patient.age_years(local(self.started).date()) if self.patient else self.given_age_years

    @property
    def is_anonymous(self) -> bool:
        return isinstance(self, _Anonymous)

    @property
    def earlier_conclusions(self) -> list[Superseded]:
        return [each for each in self.superseded if each.conclusion]

    @property
    def former_identity(self) -> Patient | None:
        """The details under which it was finished, if a merge or an edit has changed them since."""
        if self.patient and (then := self.patient.as_of(self.id)).details != self.patient.details:
            return then
        return None

    def result(self, recording: Recording) -> Analysis | None:
        """Its analysis as this exam shows it. None while it has none, or one whose S3 was judged for another age."""
        analysis = recording.analysis
        if analysis is None:
            return None
        if analysis.age_years != self.age_years and any(each.kind == S3 for each in analysis.extra_sounds):
            return None
        if analysis.site not in (None, recording.site):  # a lesion is named for the site where it was heard
            analysis = replace(analysis, sounds_most_like=None, valve_patterns=None)
        return replace(at_age(analysis, self.age_years), site=recording.site, file=recording.name or None)

    def is_usable(self, recording: Recording) -> bool:
        result = self.result(recording)
        return not recording.discarded and result is not None and result.verdict != INCONCLUSIVE

    def is_superseded(self, recording: Recording) -> bool:
        """Whether it is inconclusive, and a usable recording of the same site and posture takes its place."""
        result = self.result(recording)
        return bool(recording.site and result and result.verdict == INCONCLUSIVE) and any(
            (each.site, each.posture) == (recording.site, recording.posture) and self.is_usable(each)
            for each in self.recordings
        )

    def counted(self) -> list[tuple[Recording, Analysis]]:
        """The recordings that count, in the order of the sites. One without an analysis is inconclusive."""
        counting = [each for each in self.recordings if not (each.discarded or self.is_superseded(each))]
        counting.sort(key=lambda each: ALL_SITES.index(each.site) if each.site in ALL_SITES else len(ALL_SITES))
        return [(each, self.result(each) or _stand_in(each)) for each in counting]

    def unjudged(self) -> list[Recording]:
        return [each for each in self.recordings if not each.discarded and self.result(each) is None]

    def summary(self) -> Exam:
        """The exam's result. While a recording has no analysis, it is never normal and its advice never "none"."""
        summary, unjudged = summarize_exam((result for _, result in self.counted()), self.history), self.unjudged()
        if not unjudged:
            return summary
        places = ", ".join(dict.fromkeys(tr(each.site) or tr("no site given") for each in unjudged))
        warning = tr("Not analysed: {places}. A murmur there would be missed.", places=places)
        is_abnormal = summary.verdict == ABNORMAL
        return replace(
            summary,
            verdict=ABNORMAL if is_abnormal else INCONCLUSIVE,
            murmur=replace(summary.murmur, status=UNKNOWN) if summary.murmur.status == ABSENT else summary.murmur,
            explanation=f"{summary.explanation} {warning}" if is_abnormal else warning,
        )

    def without_identity(self) -> "ExamRecord":
        """Also drops file names and notes, which may name the patient. The age stays, as `coarse_age` gives it."""
        age = coarse_age(self.age_years)

        def anonymous(recording: Recording) -> Recording:
            if result := self.result(recording):
                warnings = tuple(_QUOTED_FROM_A_FILE.sub("", each) for each in result.warnings)
                result = replace(result, file=None, warnings=warnings, age_years=age)
            return replace(recording, name="", analysis=result)

        earlier = ((each, each.conclusion) for each in self.superseded if each.conclusion)
        return _Anonymous(
            id=self.id,
            started=self.started,
            conclusion=replace(self.conclusion, notes=""),
            finished=self.finished,
            amended=self.amended,
            recordings=tuple(map(anonymous, self.recordings)),
            history=self.history,
            echo=replace(self.echo, notes=""),
            superseded=tuple(replace(each, conclusion=replace(then, notes="")) for each, then in earlier),
            given_age_years=age,
            assessment=replace(self.summary().assessment, age_years=age),
        )


@dataclass(frozen=True, kw_only=True)
class _Anonymous(ExamRecord):
    """Its results and its assessment were worked out for the exact age, which a rounded one could change."""

    assessment: Assessment

    def result(self, recording: Recording) -> Analysis | None:
        return recording.analysis

    def summary(self) -> Exam:
        return replace(super().summary(), assessment=self.assessment)


def _stand_in(recording: Recording) -> Analysis:
    return Analysis(
        file=recording.name or None,
        site=recording.site,
        duration_s=0,
        model="",
        verdict=INCONCLUSIVE,
        quality=Quality(usable=False, score=0.0, reasons=(NOT_ANALYSED,)),
        explanation=NOT_ANALYSED,
    )
