"""The advice at the end of the visit, once every repeat that it asked for has been made."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pcg_desktop.analysis.exam_result import ECHOCARDIOGRAM, LISTEN_AGAIN, NO_ACTION, RECORD_AGAIN, REFER, REFERRALS
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, INCONCLUSIVE, PRESENT, UNKNOWN, UNUSUAL_RATE
from pcg_desktop.assessment.summary import summarize_with
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, main_lesions
from pcg_desktop.training.evaluation.bench import Trial
from pcg_desktop.training.evaluation.visits import Kind, Outcome, Visit, auto_visit, followed, long_exams, visits_of
from pcg_desktop.training.evaluation.whole_exams import ExamModels, murmur_label

from .metric import Metric, share

GROUPS = {
    "Children with a murmur": (CIRCOR, PRESENT),
    "Children without a murmur": (CIRCOR, ABSENT),
    "Children whom the annotators could not judge": (CIRCOR, UNKNOWN),
    "Adults with valve disease": (BMD_HS, PRESENT),
    "Healthy adults": (BMD_HS, ABSENT),
}
ENDINGS: dict[str, Callable[[Outcome], bool]] = {
    "referred": lambda each: each.exam.assessment.advice in REFERRALS,
    "listen again": lambda each: each.exam.assessment.advice == LISTEN_AGAIN,
    "sent home": lambda each: each.exam.assessment.advice == NO_ACTION,
    "asked for a repeat": lambda each: each.repeats > 0,
}
_PLAIN_REFERRAL, _PLAIN_LISTENING = 0.7, 0.3  # the two thresholds of the plain rule


def whole_visits(trials: Sequence[Trial], models: ExamModels) -> Iterator[Metric]:
    """Children have 8 s a site, and adults a whole recording in one posture."""
    outcomes = [followed(each, models(each.recording)) for each in _standard_visits(trials)]
    yield from _endings("", outcomes)
    sick = _group(outcomes, BMD_HS, PRESENT)
    stenoses = [each for each in sick if "MS" in main_lesions(each.recording)]
    yield share("Adults with valve disease: sent for an echocardiogram", sick, _is_sent_for_an_echocardiogram)
    yield share("Adults with mitral stenosis: sent for an echocardiogram", stenoses, _is_sent_for_an_echocardiogram)
    yield share("Visits that never end", outcomes, lambda each: each.exam.assessment.advice == RECORD_AGAIN)
    shown_abnormal = [each for each in outcomes if any(take.outcome == ABNORMAL for take in each.exam.recordings)]
    yield share("Visits with an abnormal take that end with no action", shown_abnormal, ENDINGS["sent home"])
    healthy = _group(outcomes, CIRCOR, ABSENT)
    yield share("Children without a murmur: green lost to the rate alone", healthy, _loses_green_to_the_rate)
    children = [each for each in outcomes if each.recording.source == CIRCOR]
    described = [each for each in children if _systolic_timing(each)]
    yield share("Children whose murmur is described, and who have one", described, _has_a_murmur)
    yield share("The same, with the annotators' timing", described, _has_its_timing)


def other_visits(trials: Sequence[Trial], models: ExamModels) -> Iterator[Metric]:
    """Under Auto, on adults' short takes, and by a plain rule of two thresholds for comparison."""
    by_auto = []
    for sites in long_exams(trials):
        model = models(sites[0].recording)
        by_auto.append(followed(auto_visit(sites, model), model))
    yield from _endings("Auto. ", by_auto)
    brief = [each for each in visits_of(trials) if each.kind == Kind.ENDS and each.recording.source == BMD_HS]
    yield from _endings("8 s a site. ", [followed(each, models(each.recording)) for each in brief])
    yield from _endings("Plain rule. ", [_by_the_plain_rule(each, models) for each in _standard_visits(trials)])


def _standard_visits(trials: Sequence[Trial]) -> list[Visit]:
    kinds = {CIRCOR: Kind.ENDS, BMD_HS: Kind.POSTURES}
    return [each for each in visits_of(trials) if each.kind == kinds[each.recording.source]]


def _endings(prefix: str, outcomes: Sequence[Outcome]) -> Iterator[Metric]:
    for name, (source, murmur) in GROUPS.items():
        for ending, holds in ENDINGS.items():
            yield share(f"{prefix}{name}: {ending}", _group(outcomes, source, murmur), holds)


def _group(outcomes: Sequence[Outcome], source: str, murmur: str) -> list[Outcome]:
    return [each for each in outcomes if each.recording.source == source and murmur_label(each.recording) == murmur]


def _by_the_plain_rule(visit: Visit, models: ExamModels) -> Outcome:
    """It repeats only an inconclusive site, and goes by the highest probability of any take."""
    failed = [each.site for each in visit.takes if each.verdict == INCONCLUSIVE]
    repeats = [each for each in visit.repeats if each.site in failed]
    takes = (*visit.takes, *repeats)
    highest = max((each.probability_abnormal or 0 for each in takes if each.verdict != INCONCLUSIVE), default=0)
    advice = NO_ACTION
    if highest >= _PLAIN_REFERRAL:
        advice = REFER
    elif highest >= _PLAIN_LISTENING or any(each.verdict == INCONCLUSIVE for each in repeats):
        advice = LISTEN_AGAIN
    exam = summarize_with(models(visit.recording), takes)
    return Outcome(visit, replace(exam, assessment=replace(exam.assessment, advice=advice)))


def _is_sent_for_an_echocardiogram(outcome: Outcome) -> bool:
    return ENDINGS["referred"](outcome) and ECHOCARDIOGRAM in outcome.exam.assessment.tests


def _loses_green_to_the_rate(outcome: Outcome) -> bool:
    return ENDINGS["sent home"](outcome) and outcome.exam.outcome == UNUSUAL_RATE


def _systolic_timing(outcome: Outcome) -> str | None:
    return next((each.timing for each in outcome.exam.assessment.murmurs if each.phase == "systole"), None)


def _has_a_murmur(outcome: Outcome) -> bool:
    return murmur_label(outcome.recording) == PRESENT


def _has_its_timing(outcome: Outcome) -> bool:
    return outcome.recording.facts["Systolic murmur timing"].lower().startswith(str(_systolic_timing(outcome)))
