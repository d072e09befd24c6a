"""Held-out analyses as whole exams and visits, to fit the exam's model on."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.findings.lesions import HEARD_AT, with_lesion
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, INCONCLUSIVE, NORMAL, PRESENT, SITES, Analysis
from pcg_desktop.training.data.datasets import (
    BMD_HS,
    CIRCOR,
    PHYSIONET,
    TEST_ONLY,
    YASEEN,
    LabelledRecording,
    lesions,
    main_lesions,
)
from pcg_desktop.training.data.examples import COMPOSED, ORIGINAL
from pcg_desktop.training.data.folds import SUBJECT_FOLDS
from pcg_desktop.training.fitting.exam_model import LabelledExam, fit_exam_model

from .bench import Trial
from .trials import WITH_AGE
from .visits import Kind, Visit, first_end, visits_of

# Against a whole exam's weight of 1. Yaseen's clips stand for a handful of hearts.
_VISIT_WEIGHT, _BRIEF_WEIGHT, _ONE_SITE_WEIGHT, _TEXTBOOK_WEIGHT = 0.25, 0.25, 0.08, 0.07
_STORED_EARLIER = 0.3  # of the textbook exams lose the evidence that the first releases did not keep
ExamModels = Callable[[LabelledRecording], ExamModel]
Labelled = Iterator[tuple[LabelledRecording, LabelledExam]]


def exam_model_of(trials: Sequence[Trial]) -> ExamModel | None:
    """Fitted on all the trials' subjects. None if there are too few of some kind."""
    return fit_exam_model([exam for _, exam in _labelled_exams(trials)])


def held_out_models(trials: Sequence[Trial], otherwise: ExamModel) -> ExamModels:
    """Each subject's is fitted on the other folds. `otherwise` serves the test sets, and folds too small to fit."""
    exams = list(_labelled_exams(trials))
    fits = []
    for fold in range(SUBJECT_FOLDS):
        others = [exam for recording, exam in exams if recording.fold(SUBJECT_FOLDS) != fold]
        fits.append(fit_exam_model(others) or otherwise)

    def model_for(recording: LabelledRecording) -> ExamModel:
        return otherwise if recording.source in TEST_ONLY else fits[recording.fold(SUBJECT_FOLDS)]

    return model_for


def with_lesions(trials: Sequence[Trial], models: ExamModels) -> list[Trial]:
    """The analyses named their lesions by the bundled model of the exam, which may have seen their subjects."""
    renamed = []
    for each in trials:
        result = with_lesion(each.result, models(each.recording))
        renamed.append(replace(each, result=at_age(result, result.age_years)))
    return renamed


def exams_of(trials: Sequence[Trial], by_posture: bool = False) -> list[list[Trial]]:
    """Each patient's trials. With `by_posture`, each of BMD-HS's patients has two exams."""
    exams = defaultdict(list)
    for each in trials:
        facts = each.recording.facts
        exams[facts.get("Patient ID", each.recording.subject), by_posture and facts.get("posture")].append(each)
    return list(exams.values())


def guided_exams(trials: Sequence[Trial]) -> list[list[Trial]]:
    """As the guided exam takes them: with the age known, and in one posture."""
    return exams_of([each for each in trials if each.condition == WITH_AGE], by_posture=True)


def murmur_label(recording: LabelledRecording) -> str:
    """PRESENT, ABSENT or UNKNOWN, for the patient. An adult's valve disease counts as PRESENT."""
    return recording.facts.get("Murmur", PRESENT if recording.abnormal else ABSENT).lower()


def _labelled_exams(trials: Sequence[Trial]) -> Labelled:
    """Whole exams, visits and single sites, so that the model serves any number of sites, takes and seconds."""
    for exam in guided_exams(trials):
        yield from _of_one_exam(exam)
    for visit in visits_of(trials):
        yield from _of_one_visit(visit)
    own_turn = [each for each in trials if each.condition in (ORIGINAL, COMPOSED) and each.new_subject]
    healthy = [each for each in own_turn if _is_a_healthy_adult(each.recording)]
    yield from _of_noisier_adults(healthy)
    quiet = [each.result for each in healthy if each.result.verdict == NORMAL]
    yield from _of_textbook_murmurs([each for each in own_turn if _is_a_textbook_murmur(each)], quiet)


def _labelled(
    recording: LabelledRecording, results: Sequence[Analysis], weight: float, sets_limits: bool = False
) -> Labelled:
    judged = tuple(each for each in results if each.verdict != INCONCLUSIVE)
    if not judged:
        return
    # A valve's disease need not be audible, so only the children say what a murmur sounds like.
    murmur = None if lesions(recording) else murmur_label(recording)
    main = main_lesions(recording) if recording.source == BMD_HS else lesions(recording)
    is_adult = recording.source != CIRCOR
    valves = frozenset(lesions(recording)), frozenset(main)
    yield recording, LabelledExam(judged, weight, weight == 1, sets_limits, is_adult, murmur, *valves)


def _of_one_exam(exam: Sequence[Trial]) -> Labelled:
    recording = exam[0].recording
    yield from _labelled(recording, [each.result for each in exam], 1, sets_limits=recording.source != CIRCOR)
    yield from _labelled(recording, list(map(first_end, exam)), _BRIEF_WEIGHT)
    for each in exam:
        if _speaks_for_its_patient(each):
            yield from _labelled(recording, [each.result], _ONE_SITE_WEIGHT)


def _speaks_for_its_patient(trial: Trial) -> bool:
    """A sick patient's site does only if the murmur is heard there."""
    if lesions(trial.recording):
        return trial.result.verdict == ABNORMAL
    return murmur_label(trial.recording) != PRESENT or bool(trial.recording.abnormal)


def _of_one_visit(visit: Visit) -> Labelled:
    """The first pass, and the exam as it stands once its most suspect site and its failed ones are repeated."""
    if visit.kind != Kind.ENDS or visit.recording.source != CIRCOR:
        return
    worst = max(visit.takes, key=lambda each: each.probability_abnormal or 0)
    pairs = zip(visit.takes, visit.repeats, strict=True)
    repeats = [repeat for take, repeat in pairs if take is worst or take.verdict == INCONCLUSIVE]
    yield from _labelled(visit.recording, visit.takes, _VISIT_WEIGHT, sets_limits=True)
    yield from _labelled(visit.recording, [*visit.takes, *repeats], _VISIT_WEIGHT)


def _is_a_healthy_adult(recording: LabelledRecording) -> bool:
    return recording.source in PHYSIONET and recording.abnormal is False and recording.good_quality


def _is_a_textbook_murmur(trial: Trial) -> bool:
    recording = trial.recording
    return recording.source in (YASEEN, COMPOSED) and bool(recording.abnormal) and trial.result.verdict == ABNORMAL


def _of_noisier_adults(healthy: Sequence[Trial]) -> Labelled:
    """They were recorded at one site, so neighbours stand in for one another's other sites."""
    groups = defaultdict(list)
    for each in healthy:
        groups[each.recording.source, each.recording.fold(SUBJECT_FOLDS)].append(each)
    for group in groups.values():
        for first in range(0, len(group), len(SITES)):
            results = [replace(each.result, site=site) for each, site in zip(group[first:], SITES, strict=False)]
            yield from _labelled(group[first].recording, results, 1, sets_limits=True)


def _of_textbook_murmurs(murmurs: Sequence[Trial], quiet: Sequence[Analysis]) -> Labelled:
    """Among the real patients, a quiet exam is mitral stenosis. These show that a lone murmur is not."""
    rng = np.random.default_rng(0)
    for each in murmurs:
        yield from _labelled(each.recording, [each.result], _TEXTBOOK_WEIGHT)
        if not quiet:
            continue
        _, (own_site, *_) = HEARD_AT[min(lesions(each.recording))]
        results = []
        for site in SITES:
            heard = each.result if site == own_site else quiet[int(rng.integers(len(quiet)))]
            results.append(replace(heard, site=site))
        if rng.random() < _STORED_EARLIER:
            results = list(map(_as_stored_earlier, results))
        yield from _labelled(each.recording, results, _TEXTBOOK_WEIGHT)


def _as_stored_earlier(result: Analysis) -> Analysis:
    return replace(result, evidence=result.evidence and replace(result.evidence, murmur_log_odds=()))
