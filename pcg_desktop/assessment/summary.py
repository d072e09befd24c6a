"""A patient's recordings as one Exam: what they hold, and the assessment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pcg_desktop.analysis.exam_result import ECHOCARDIOGRAM, UNCONFIRMED, Assessment, Exam, ExamFinding, ExamMurmur
from pcg_desktop.analysis.heart_rate import is_a_child, rate_for_age
from pcg_desktop.analysis.models.exam_model import ExamModel, bundled_exam_model
from pcg_desktop.analysis.recording_wording import VALVE_NAMES
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ABSENT,
    EXTRA_KINDS,
    INCONCLUSIVE,
    NORMAL,
    PRESENT,
    S3,
    SITES,
    UNKNOWN,
    USUAL,
    Analysis,
)
from pcg_desktop.analysis.terms import MurmurStatus, Verdict

from .advice import advise
from .copies import distinct
from .differential import differential
from .explanation import explanation
from .heard import Heard, outcome_in_exam, what_was_heard
from .history import history_items
from .murmurs import MergedMurmur, merged_murmurs
from .takes import Takes, is_clear, sites_of, sort_takes

_LIKELIER = 5 / 3  # a missed murmur costs that much more than a missed poor signal


def summarize_exam(results: Iterable[Analysis], history: Iterable[str] = ()) -> Exam:
    """Weigh one patient's recordings and history together. The answer is the exam's `assessment`.

    Args:
        results: Analyses from any number of sites. The age is taken from them, and copies of one sound count once.
        history: Any of "fainting on exertion", "breathless", "chest pain", "palpitations", "poor feeding or growth",
            "blue or low oxygen", "fever", "rheumatic fever", "family history", "known heart disease",
            "valve replacement", "pregnant", "swollen ankles" and "weak femoral pulses". Each can only raise the advice.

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
        'refer urgently'
    """
    return summarize_with(bundled_exam_model(), tuple(results), history_items(history))


def summarize_record(results: Iterable[Analysis], history: Iterable[str], replaced: Sequence[Analysis]) -> Exam:
    """As `summarize_exam`, for a stored exam that no longer lists the inconclusive takes that were `replaced`."""
    return summarize_with(bundled_exam_model(), tuple(results), history_items(history), replaced)


def summarize_with(
    model: ExamModel, recordings: tuple[Analysis, ...], history: tuple[str, ...] = (), replaced: Sequence[Analysis] = ()
) -> Exam:
    """By this model of the exam. `history` holds the items' own names."""
    age_years = next((each.age_years for each in recordings if each.age_years is not None), None)
    counted = distinct(recordings)
    takes = sort_takes(counted, model, replaced)
    patterns = takes.valves
    if is_a_child(age_years):  # the model knows only adults' lesions
        takes = replace(takes, valves=None)
    heard = what_was_heard(takes, age_years, history)
    assessment = _assessment(heard)

    outcomes = {id(each): outcome_in_exam(each, heard, assessment) for each in counted}
    abnormal = [each for each in counted if each.verdict == ABNORMAL]
    murmurs = merged_murmurs(counted)
    exam = Exam(
        verdict=_verdict(counted, takes),
        borderline=bool(abnormal) and all(each.borderline for each in abnormal),
        probability_abnormal=_highest(each.probability_abnormal for each in counted),
        murmur=ExamMurmur(
            status=_murmur_status(takes),
            probability=_highest(each.murmur.probability for each in counted),
            loudest_site=murmurs[0].results[0].site if murmurs else None,
        ),
        valve_patterns=patterns,
        sounds_most_like=_likeliest_valve(assessment) if takes.valves else None,
        explanation="",
        recordings=recordings,
        missing_sites=tuple(site for site in SITES if site not in sites_of(takes.judged)),
        findings=(*map(_murmur_finding, murmurs), *_extra_sounds(counted)),
        assessment=assessment,
        outcomes=tuple(outcomes.get(id(each), UNCONFIRMED) for each in recordings),  # a copy has none
    )
    return replace(exam, explanation=explanation(exam, takes))


def _assessment(heard: Heard) -> Assessment:
    """The advice that the rules give, with what it rests on."""
    takes, pulse = heard.takes, heard.pulse
    advised = advise(heard.signs, heard.age_years)
    murmurs = tuple(each.as_result() for each in heard.murmurs)
    names_a_valve = takes.confirmed or (takes.has_diastolic_signs and ECHOCARDIOGRAM in advised.tests)
    valves = takes.valves if names_a_valve else None
    extra_sounds = heard.extra_sounds
    if heard.has_gallop and S3 not in extra_sounds:
        extra_sounds = (S3, *extra_sounds)
    pace = rate_for_age(pulse.rate_bpm, heard.age_years)
    if pace == USUAL and pulse.extreme.doubtful:
        pace = None  # one site's extreme rate is still in question
    return replace(
        advised,
        probability_murmur=_probability_of_murmur(takes),
        murmurs=murmurs,
        extra_sounds=extra_sounds,
        differential=differential(murmurs, valves, heard.age_years, heard.history, advised.outcome == ABNORMAL),
        unconfirmed_sites=sites_of(heard.settled),
        age_years=heard.age_years,
        history=heard.history,
        heart_rate_bpm=pulse.rate_bpm,
        rate_for_age=pace,
        rhythm=pulse.rhythm,
        longest_pause_s=pulse.longest_pause_s,
    )


def _verdict(results: Sequence[Analysis], takes: Takes) -> Verdict:
    if any(each.verdict == ABNORMAL for each in results):
        return ABNORMAL
    usable_sites = sites_of(takes.judged)
    if not results or any(each.verdict == INCONCLUSIVE and each.site not in usable_sites for each in results):
        return INCONCLUSIVE
    return NORMAL


def _likeliest_valve(assessment: Assessment) -> str | None:
    """The first of the differential, if that is one of the four valve lesions."""
    if assessment.differential and assessment.differential[0] in VALVE_NAMES:
        return assessment.differential[0]
    return None


def _probability_of_murmur(takes: Takes) -> float | None:
    """The exam's model gives it. A clear murmur is never outvoted."""
    if takes.odds is None:
        return None
    clear = [each.murmur.probability or 0 for each in takes.judged if is_clear(each)]
    return max([*clear, round(takes.odds.present, 4)])


def _murmur_status(takes: Takes) -> MurmurStatus:
    """Present if a recording holds one that is not outweighed, unless it is doubtful and the signal is poor."""
    standing = (*takes.confirmed, *takes.suspect, *takes.doubtful)
    if any(each.murmur.status == PRESENT for each in standing):
        is_likelier_noise = takes.odds is not None and takes.odds.unknown > _LIKELIER * takes.odds.present
        if is_likelier_noise and not takes.confirmed:
            return UNKNOWN
        return PRESENT
    if takes.poor or not takes.judged or any(each.murmur.status == UNKNOWN for each in standing):
        return UNKNOWN
    is_only_over_the_exam = any(each.verdict == NORMAL for each in (*takes.confirmed, *takes.suspect))
    if is_only_over_the_exam:
        return UNKNOWN
    return ABSENT


def _murmur_finding(murmur: MergedMurmur) -> ExamFinding:
    sites, count = sites_of(murmur.results), len(murmur.results)
    return ExamFinding(kind="murmur", phase=murmur.phase, timing=murmur.timing, sites=sites, recordings=count)


def _extra_sounds(results: Sequence[Analysis]) -> Iterator[ExamFinding]:
    for kind in EXTRA_KINDS:
        heard = [(each.probability, result) for result in results for each in result.extra_sounds if each.kind == kind]
        where = [result for _, result in sorted(heard, key=lambda pair: -pair[0])]
        if where:
            yield ExamFinding(kind=kind, sites=sites_of(where), recordings=len(where))


def _highest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)
