"""Whole visits, replayed on held-out recordings: the advice is followed until it asks for nothing new."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.live.stop_rule import ENOUGH, StopRule
from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.analysis.result import Analysis
from pcg_desktop.assessment.summary import summarize_with
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, LabelledRecording

from .bench import Trial
from .trials import WITH_AGE

_LONG_ENOUGH_S = 15  # for its two ends to be all but different sound
_FEWEST_SITES = 3


class Kind(StrEnum):
    ENDS = "ends"  # one end of each recording is the take, and the other its repeat
    POSTURES = "postures"  # an adult's recording in one posture is the take, and in the other its repeat
    AUTO = "Auto"  # Auto ends the take, and the recording's other end is the repeat


@dataclass(frozen=True)
class Visit:
    recording: LabelledRecording  # any of the patient's, for the labels
    kind: Kind
    takes: tuple[Analysis, ...]  # the first of each site
    repeats: tuple[Analysis, ...]  # what a repeat of each site would give


@dataclass(frozen=True)
class Outcome:
    visit: Visit
    exam: Exam  # at the end

    @property
    def recording(self) -> LabelledRecording:
        return self.visit.recording

    @property
    def repeats(self) -> int:
        return len(self.exam.recordings) - len(self.visit.takes)


def followed(visit: Visit, model: ExamModel) -> Outcome:
    """Each site that is asked for gets its one repeat."""
    takes, unused = list(visit.takes), {each.site: each for each in visit.repeats}
    while True:
        exam = summarize_with(model, tuple(takes))
        asked = [site for site in exam.assessment.record_again_at if site in unused]
        if not asked:
            return Outcome(visit, exam)
        takes.append(unused.pop(asked[0]))


def visits_of(trials: Sequence[Trial]) -> Iterator[Visit]:
    """Each patient's, one way round and the other."""
    for sites in long_exams(trials):
        firsts, lasts = tuple(map(first_end, sites)), tuple(map(last_end, sites))
        yield Visit(sites[0].recording, Kind.ENDS, firsts, lasts)
        yield Visit(sites[0].recording, Kind.ENDS, lasts, firsts)
    postures = defaultdict(list)
    for sites in long_exams(trials):
        if sites[0].recording.source == BMD_HS:
            postures[sites[0].recording.subject].append(sites)
    for both in postures.values():
        for one, other in zip(both, reversed(both), strict=True):
            if one is not other:
                takes, repeats = tuple(each.result for each in one), tuple(each.result for each in other)
                yield Visit(one[0].recording, Kind.POSTURES, takes, repeats)


def auto_visit(sites: Sequence[Trial], model: ExamModel) -> Visit:
    """With each take ended by Auto."""
    takes = tuple(self_ended(each, model) for each in sites)
    return Visit(sites[0].recording, Kind.AUTO, takes, tuple(map(last_end, sites)))


def long_exams(trials: Sequence[Trial]) -> list[list[Trial]]:
    """One long recording of each site, for the exams that have enough of them. An adult has one in each posture."""
    exams: dict[tuple[str, str], dict[str, Trial]] = defaultdict(dict)
    for each in trials:
        recording = each.recording
        if each.condition == WITH_AGE and recording.site and each.result.duration_s >= _LONG_ENOUGH_S:
            patient = recording.facts["Patient ID"] if recording.source == CIRCOR else recording.subject
            exams[patient, recording.facts.get("posture", "")].setdefault(recording.site, each)
    return [list(sites.values()) for sites in exams.values() if len(sites) >= _FEWEST_SITES]


def first_end(trial: Trial) -> Analysis:
    """The analysis of the recording's first seconds."""
    return trial.beginnings[0] if trial.beginnings else trial.result


def last_end(trial: Trial) -> Analysis:
    """The analysis of its last seconds."""
    return trial.ending or trial.result


def self_ended(trial: Trial, model: ExamModel) -> Analysis:
    """What Auto would have saved. A recording that runs out ends there."""
    rule = StopRule(model)
    for each in trial.beginnings:
        if rule.update(each) == ENOUGH:
            return each
    return trial.result
