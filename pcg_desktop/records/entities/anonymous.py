"""An exam's copy without the patient's identity, for sharing."""

import re
from dataclasses import dataclass, replace
from datetime import UTC

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import Analysis

from .basics import local, new_id
from .conclusion import Superseded
from .exam import ExamRecord
from .patient import coarse_age
from .recording import Recording

# A warning gives the names of a file's channels or variables in brackets, or after a colon.
_QUOTED_FROM_A_FILE = re.compile(r"(?s)( \(|: (?!\d+\.$)).*(?=\.$)")


def without_identity(exam: ExamRecord) -> ExamRecord:
    """A copy without the patient, and with the age only as `coarse_age` gives it.

    File names and notes go too, since they may name the patient. So do the times of day, which could link the copy to
    a named exam.
    """
    age = coarse_age(exam.age_years)

    def anonymous(recording: Recording) -> Recording:
        result = exam.result(recording)
        if result:
            warnings = tuple(_QUOTED_FROM_A_FILE.sub("", each) for each in result.warnings)
            result = replace(result, file=None, warnings=warnings, age_years=age)
        return replace(recording, name="", kept=_day_alone(recording.kept), changed="", analysis=result)

    def coarsened(summary: Exam) -> Exam:
        return replace(summary, recordings=(), assessment=replace(summary.assessment, age_years=age))

    earlier = []
    for entry in exam.superseded:
        if entry.conclusion:
            earlier.append(Superseded(_day_alone(entry.at), entry.cause, replace(entry.conclusion, notes="")))
    closures = [
        replace(each, id="", note="", at=_day_alone(each.at), reopened=_day_alone(each.reopened))
        for each in exam.closures
    ]
    signed = exam.signed and replace(exam.signed, summary=coarsened(exam.signed.summary), age_years=age)
    return _Anonymous(
        id=new_id(),
        started=_day_alone(exam.started),
        conclusion=replace(exam.conclusion, notes=""),
        finished=_day_alone(exam.finished),
        amended=_day_alone(exam.amended),
        recordings=tuple(map(anonymous, exam.recordings)),
        history=exam.history,
        echo=replace(exam.echo, notes=""),
        follow_up_closed=exam.follow_up_closed,
        superseded=tuple(earlier),
        given_age_years=age,
        signed=signed,
        unsettled=exam.unsettled,
        closures=tuple(closures),
        echo_leaves_step_open=exam.echo_leaves_step_open,
        opinion=coarsened(exam.newer_opinion or exam.summary()),
    )


@dataclass(frozen=True, kw_only=True)
class _Anonymous(ExamRecord):
    """Its results and its assessment were worked out for the exact age, which a rounded one could change."""

    opinion: Exam  # without its recordings

    @property
    def is_anonymous(self) -> bool:
        return True

    def result(self, recording: Recording) -> Analysis | None:
        return recording.analysis

    def summary(self) -> Exam:
        if self.standing_advice:
            return super().summary()
        return replace(self.opinion, recordings=tuple(result for _, result in self.counted()))


def _day_alone(time: str) -> str:
    """Noon of its local day."""
    if not time:
        return ""
    noon = local(time).replace(hour=12, minute=0, second=0, microsecond=0)
    return noon.astimezone(UTC).isoformat(timespec="microseconds")
