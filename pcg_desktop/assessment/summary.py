"""A patient's recordings as one Exam: what they hold, and the assessment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pcg_desktop.analysis.exam_result import ECHOCARDIOGRAM, UNCONFIRMED, Assessment, Exam, ExamFinding, ExamMurmur
from pcg_desktop.analysis.heart_rate import is_mildly_fast, rate_for_age
from pcg_desktop.analysis.models.exam_model import ExamModel, bundled_exam_model
from pcg_desktop.analysis.recording_wording import VALVE_NAMES
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ABSENT,
    ADULT_AGE,
    BORDERLINE,
    CAUTION,
    EXTRA_KINDS,
    FAST,
    INCONCLUSIVE,
    IRREGULAR,
    NORMAL,
    PRESENT,
    S3,
    SITES,
    SLOW,
    UNKNOWN,
    UNUSUAL_RATE,
    USUAL,
    Analysis,
)
from pcg_desktop.common.translation import tr

from . import signs
from .advice import advise
from .copies import distinct
from .differential import differential
from .explanation import explanation
from .history import CARDIAC_SYMPTOMS, HEART_FAILURE, history_items
from .murmurs import MergedMurmur, merged_murmurs
from .rhythm import pulse_of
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


def summarize_with(model: ExamModel, recordings: tuple[Analysis, ...], history: tuple[str, ...] = ()) -> Exam:
    age_years = next((each.age_years for each in recordings if each.age_years is not None), None)
    counted = distinct(recordings)
    takes = sort_takes(counted, model)
    patterns = takes.valves
    if age_years is not None and age_years < ADULT_AGE:  # the model knows only adults' lesions
        takes = replace(takes, valves=None)
    assessment, outcomes = _assess(takes, counted, age_years, history)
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


def _assess(
    takes: Takes, results: Sequence[Analysis], age_years: float | None, history: tuple[str, ...]
) -> tuple[Assessment, tuple[str, ...]]:
    """The assessment, and the outcome of each of the `results` that the takes were sorted from."""
    pulse = pulse_of(takes.judged, age_years, any(each in CARDIAC_SYMPTOMS for each in history))
    murmurs, split = merged_murmurs(takes.confirmed), signs.apex_split(takes)
    extras = signs.confirmed_extra_sounds(takes, age_years)
    settled = *takes.unconfirmed, *pulse.extreme.settled, *pulse.fibrillation.settled, *split.settled
    found = {
        **dict(signs.history_signs(history)),
        **dict(signs.sound_signs(takes, murmurs, extras)),
        **dict(signs.repeat_signs(takes, split)),
        **dict(signs.pulse_signs(pulse, age_years)),
        **({signs.SETTLED: signs.Sign(tr("one doubtful take was not confirmed"))} if settled else {}),
    }
    advised, pace = advise(found, age_years), rate_for_age(pulse.rate_bpm, age_years)
    is_gallop = signs.ANY_S3 in found and any(each in history for each in HEART_FAILURE)
    suspect = [
        *takes.doubtful,
        *split.doubtful,
        *split.confirmed,
        *(takes.confirmed if signs.TOGETHER in found else ()),
        *(each for each in takes.judged if takes.has_faint_diastole and each.site == signs.APEX),
        *(each for each in takes.judged if is_gallop and signs.has_sound(each, S3)),
    ]

    def outcome(result: Analysis) -> str:
        if result.verdict == INCONCLUSIVE or result in takes.unconfirmed:
            return INCONCLUSIVE if result.verdict == INCONCLUSIVE else UNCONFIRMED
        if result.verdict == ABNORMAL or result in suspect:
            return ABNORMAL if result.outcome == advised.outcome == ABNORMAL else BORDERLINE
        if result in pulse.irregular:
            return IRREGULAR
        # A rate that is only a little out counts as the exam's does, since it drifts from site to site.
        is_unusual = pace in (SLOW, FAST) and result.rate_for_age in (SLOW, FAST) and result not in settled
        is_unusual = is_unusual and not is_mildly_fast(pulse.rate_bpm, age_years)
        if is_unusual or result in (*pulse.extreme.confirmed, *pulse.extreme.doubtful):
            return UNUSUAL_RATE
        return (
            CAUTION if result in takes.poor else UNCONFIRMED if result in settled or result.quality.faults else NORMAL
        )

    described = tuple(each.as_result() for each in murmurs)
    names_a_valve = takes.confirmed or (takes.has_diastolic_signs and ECHOCARDIOGRAM in advised.tests)
    valves = takes.valves if names_a_valve else None
    assessment = replace(
        advised,
        probability_murmur=_probability_of_murmur(takes),
        murmurs=described,
        extra_sounds=(S3, *extras) if is_gallop and S3 not in extras else extras,
        differential=differential(described, valves, age_years, history, advised.outcome == ABNORMAL),
        unconfirmed_sites=sites_of(settled),
        age_years=age_years,
        history=history,
        heart_rate_bpm=pulse.rate_bpm,
        rate_for_age=None if pace == USUAL and pulse.extreme.doubtful else pace,
        rhythm=pulse.rhythm,
        longest_pause_s=pulse.longest_pause_s,
    )
    return assessment, tuple(map(outcome, results))


def _probability_of_murmur(takes: Takes) -> float | None:
    """The exam's model gives it. A clear murmur is never outvoted."""
    clear = [each.murmur.probability or 0 for each in takes.judged if is_clear(each)]
    return max([*clear, round(takes.odds.present, 4)]) if takes.odds else None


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
