"""A patient's recordings as one Exam: what they hold, and the assessment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pcg_desktop.analysis.exam_result import UNCONFIRMED, Exam, ExamFinding, ExamMurmur
from pcg_desktop.analysis.models.exam_model import ExamModel, bundled_exam_model
from pcg_desktop.analysis.phrases import VALVE_NAMES
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ABSENT,
    ADULT_AGE,
    EXTRA_KINDS,
    INCONCLUSIVE,
    NORMAL,
    PRESENT,
    SITES,
    UNKNOWN,
    Analysis,
)

from .assess import assess
from .copies import distinct
from .explanation import explanation
from .history import history_items
from .murmurs import MergedMurmur, merged_murmurs
from .takes import Takes, sites_of, sort_takes

_LIKELIER = 5 / 3  # a missed murmur costs that much more than a missed poor signal


def summarize_exam(results: Iterable[Analysis], history: Iterable[str] = ()) -> Exam:
    """Weigh one patient's recordings and history together. The answer is the exam's `assessment`.

    Args:
        results: Analyses from any number of sites. The age is taken from them, and copies of one sound count once.
        history: Any of "fainting on exertion", "breathless", "chest pain", "palpitations", "poor feeding or growth",
            "blue or low oxygen", "fever", "rheumatic fever" and "family history". Each can only raise the advice.

    Raises:
        ValueError: An item of the history is unknown.

    Example:
        >>> import numpy as np
        >>> from pcg_desktop import analyze
        >>> silent = analyze(np.zeros(40_000), 4000, site="mitral", age_years=50)
        >>> assessment = summarize_exam([silent]).assessment
        >>> assessment.advice, assessment.record_again_at
        ('record again', ('mitral',))
        >>> summarize_exam([silent], history=["fainting on exertion"]).assessment.advice
        'refer'
    """
    return summarize_with(bundled_exam_model(), tuple(results), history_items(history))


def summarize_with(model: ExamModel, recordings: tuple[Analysis, ...], history: tuple[str, ...] = ()) -> Exam:
    age_years = next((each.age_years for each in recordings if each.age_years is not None), None)
    counted = distinct(recordings)
    takes = sort_takes(counted, model)
    patterns = takes.valves
    if age_years is not None and age_years < ADULT_AGE:  # the model knows only adults' lesions
        takes = replace(takes, valves=None)
    assessment, outcomes = assess(takes, counted, age_years, history)
    outcome_of = dict(zip(map(id, counted), outcomes, strict=True))
    abnormal, murmurs = [each for each in counted if each.verdict == ABNORMAL], merged_murmurs(counted)
    usable = set(sites_of(takes.judged))
    is_unusable = not counted or any(each.verdict == INCONCLUSIVE and each.site not in usable for each in counted)
    exam = Exam(
        verdict=ABNORMAL if abnormal else INCONCLUSIVE if is_unusable else NORMAL,
        borderline=bool(abnormal) and all(each.borderline for each in abnormal),
        probability_abnormal=_highest(each.probability_abnormal for each in counted),
        murmur=ExamMurmur(
            status=_murmur_status(takes),
            probability=_highest(each.murmur.probability for each in counted),
            loudest_site=murmurs[0].results[0].site if murmurs else None,
        ),
        valve_patterns=patterns,
        sounds_most_like=next((e for e in assessment.differential[:1] if takes.valves and e in VALVE_NAMES), None),
        explanation="",
        recordings=recordings,
        missing_sites=tuple(site for site in SITES if site not in usable),
        findings=(*map(_murmur_finding, murmurs), *_extra_sounds(counted)),
        assessment=assessment,
        outcomes=tuple(outcome_of.get(id(each), UNCONFIRMED) for each in recordings),
    )
    return replace(exam, explanation=explanation(exam, takes))


def _murmur_status(takes: Takes) -> str:
    """Present if a recording holds one that no repeat has settled, unless it is doubtful and the signal is poor."""
    open_findings = (*takes.confirmed, *takes.doubtful)
    if any(each.murmur.status == PRESENT for each in open_findings):
        is_noise = (
            not takes.confirmed and takes.odds is not None and takes.odds.unknown > _LIKELIER * takes.odds.present
        )
        return UNKNOWN if is_noise else PRESENT
    is_unsure = takes.poor or not takes.judged or any(each.murmur.status == UNKNOWN for each in open_findings)
    is_unsure = is_unsure or any(each.verdict == NORMAL for each in takes.confirmed)
    return UNKNOWN if is_unsure else ABSENT


def _murmur_finding(murmur: MergedMurmur) -> ExamFinding:
    sites, count = sites_of(murmur.results), len(murmur.results)
    return ExamFinding(kind="murmur", phase=murmur.phase, timing=murmur.timing, sites=sites, recordings=count)


def _extra_sounds(results: Sequence[Analysis]) -> Iterator[ExamFinding]:
    for kind in EXTRA_KINDS:
        heard = [(each.probability, result) for result in results for each in result.extra_sounds if each.kind == kind]
        if where := [result for _, result in sorted(heard, key=lambda pair: -pair[0])]:
            yield ExamFinding(kind=kind, sites=sites_of(where), recordings=len(where))


def _highest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)
