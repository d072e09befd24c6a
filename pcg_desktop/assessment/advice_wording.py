"""An assessment in a clinician's words, for the window, the report and every export. It runs no rule again."""

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import (
    LISTEN_AGAIN,
    RECORD_AGAIN,
    REFER,
    REFER_URGENTLY,
    UNCONFIRMED,
    Exam,
)
from pcg_desktop.analysis.heart_rate import is_mildly_fast
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ABSENT,
    BORDERLINE,
    INCONCLUSIVE,
    IRREGULARLY_IRREGULAR,
    NORMAL,
    Analysis,
)
from pcg_desktop.common.translation import titled, tr

from .copies import distinct
from .differential import NAMES
from .history import KNOWN_DISEASE, RHEUMATIC_FEVER, SYMPTOMS, VALVE_REPLACEMENT, WEAK_FEMORALS
from .rhythm import gravity
from .sentence_parts import capitalised, listed, place_words

_ADVICE_WORDS = {
    LISTEN_AGAIN: tr("Listen again"),
    RECORD_AGAIN: tr("Record again"),
    REFER: tr("Refer"),
    REFER_URGENTLY: tr("Refer urgently"),
}


def short_advice(exam: Exam) -> str:
    """A word or two for a list, such as "Refer"."""
    return _ADVICE_WORDS.get(exam.assessment.advice) or titled(exam.outcome)


def headline(exam: Exam) -> str:
    """What was found, what to do and by when, such as "Abnormal: refer for an echocardiogram"."""
    if exam.outcome != NORMAL:
        return f"{_lead(exam)}: {exam.assessment.action or tr(exam.assessment.advice)}"
    if is_normal_so_far(exam):
        if [each.site for each in counted(exam)] == [None]:
            return tr("Normal in this one recording")
        return tr("Normal where recorded")
    if exam.assessment.unconfirmed_sites:
        return tr("Normal: one doubtful take was not confirmed")
    return tr("Normal: nothing abnormal heard")


def is_normal_so_far(exam: Exam) -> bool:
    """Whether it is normal with standard sites missing, which must not look like a whole exam."""
    return exam.outcome == NORMAL and bool(exam.missing_sites)


def _lead(exam: Exam) -> str:
    assessment = exam.assessment
    if not _has_plain_lead(exam):
        return capitalised(assessment.reasons[0])
    if exam.outcome == ABNORMAL:
        return tr("Abnormal")
    if exam.outcome != BORDERLINE:
        return tr("Cannot tell")
    if not assessment.murmurs:
        return tr("Doubtful")
    if assessment.murmurs[0].loudness == "soft":
        return tr("Soft murmur")
    return tr("Murmur")


def _has_plain_lead(exam: Exam) -> bool:
    """One word will do for a routine finding. Otherwise the weightiest reason leads, and so a symptom does."""
    assessment = exam.assessment
    is_routine = not (assessment.history or assessment.within or assessment.left_lateral)
    return not assessment.reasons or (is_routine and exam.outcome in (ABNORMAL, BORDERLINE, INCONCLUSIVE))


def heard(exam: Exam) -> str:
    """Such as "A loud holosystolic murmur, loudest at the tricuspid site and heard at all four." """
    return exam.explanation


def why(exam: Exam) -> str:
    """The reasons that the headline leaves out, and what the advice cannot promise. It may be empty."""
    assessment = exam.assessment
    if exam.outcome == NORMAL:
        return recording_wording.NORMAL_CAVEAT
    lines = []
    if exam.outcome == ABNORMAL and _has_plain_lead(exam):
        lines.append(tr("Reasons: {reasons}.", reasons="; ".join(assessment.reasons)))
    elif len(assessment.reasons) > 1:
        lines.append(tr("Also: {reasons}.", reasons="; ".join(assessment.reasons[1:])))
    if assessment.advice == LISTEN_AGAIN and exam.outcome == BORDERLINE and exam.murmur.status != ABSENT:
        lines.append(tr("Only you can judge whether it is innocent; refer if you are unsure."))
    if exam.outcome != ABNORMAL and not assessment.murmurs:
        if any(each in (*SYMPTOMS, WEAK_FEMORALS) for each in assessment.history):
            lines.append(tr("A normal sound does not clear a symptom."))
        if KNOWN_DISEASE in assessment.history:
            lines.append(tr("A normal sound does not clear known disease."))
        if RHEUMATIC_FEVER in assessment.history:
            lines.append(tr("A stethoscope misses much rheumatic heart disease."))
    if VALVE_REPLACEMENT in assessment.history and (assessment.murmurs or assessment.extra_sounds):
        lines.append(tr("A replaced valve can click or give a soft systolic murmur even when it works well."))
    if assessment.age_years is None and (assessment.murmurs or assessment.history):
        lines.append(tr("No age was given: in an infant or the old, the advice may be more pressing."))
    return " ".join(lines)


def gaps(exam: Exam) -> str:
    """How little was heard: the standard sites that are missing, and the copies that do not count."""
    tried = {each.site for each in exam.recordings}
    untried = [tr(site) for site in exam.missing_sites if site not in tried]
    unusable = [tr(site) for site in exam.missing_sites if site in tried]
    lines = []
    if tried == {None}:
        lines.append(tr("No site was given. A whole exam takes four, since a murmur may be heard at only one."))
    elif untried:
        lines.append(tr("Not recorded: {sites}.", sites=", ".join(untried)))
    if unusable:
        lines.append(tr("No usable recording: {sites}.", sites=", ".join(unusable)))
    copies = len(exam.recordings) - len(distinct(exam.recordings))
    if copies:
        lines.append(tr("Copies of another recording, which do not count: {count}.", count=copies))
    return " ".join(lines)


def counted(exam: Exam) -> list[Analysis]:
    """The recordings that are not set aside, in the order of the sites."""
    return [each for each in distinct(exam.recordings) if not is_set_aside(each, exam)]


def is_set_aside(result: Analysis, exam: Exam) -> bool:
    """Whether it needs no attention: a copy, or a borderline or spoiled take that the others outweigh."""
    if exam.outcome_of(result) == UNCONFIRMED:
        return True
    return result.verdict == INCONCLUSIVE and _is_replaced(result, exam)


def set_aside_words(result: Analysis, exam: Exam) -> str:
    """Why a recording is set aside, in a few words."""
    if result in exam.recordings and result not in distinct(exam.recordings):
        return tr("A copy of another recording")
    if result.verdict == INCONCLUSIVE or _is_spoiled_normal(result):
        return tr("Replaced by a better take")
    return tr("Doubtful, and not confirmed")


def warnings_of(result: Analysis, exam: Exam) -> tuple[str, ...]:
    """A better take retires the warnings of a poor one."""
    if is_set_aside(result, exam) or (_is_spoiled_normal(result) and _is_replaced(result, exam)):
        return ()
    return result.warnings


def warnings(exam: Exam) -> str:
    """About the files and the recorder, with the cause and remedy for each recording that could not be judged."""
    lines = [each.explanation for each in counted(exam) if each.verdict == INCONCLUSIVE and each.model]
    if lines and exam.assessment.advice != RECORD_AGAIN and not exam.assessment.record_again_at:
        lines.append(tr("A further take is up to you."))  # a remedy reads like a request
    for each in exam.recordings:
        lines += warnings_of(each, exam)
    return " ".join(dict.fromkeys(lines))


def _is_spoiled_normal(result: Analysis) -> bool:
    return result.verdict == NORMAL and bool(result.quality.faults)


def _is_replaced(result: Analysis, exam: Exam) -> bool:
    others = (each for each in exam.recordings if each.site == result.site and each != result)
    return result.site is not None and any(each.verdict != INCONCLUSIVE for each in others)


def differential_heading(exam: Exam) -> str:
    """What stands before the first of `differential_lines`."""
    if exam.assessment.age_years is None:
        return tr("Typical of")
    return tr("At this age, typical of")


def differential_lines(exam: Exam) -> tuple[str, str]:
    """The most typical cause of each murmur, and the rest. Either may be empty."""
    names = [NAMES[each] for each in exam.assessment.differential]
    count = max(len(exam.assessment.murmurs), 1)
    leading, others = capitalised(listed(names[:count])), names[count:]
    if not others:
        return leading, ""
    return leading, tr("Also possible: {causes}", causes=listed(others, tr("or")))


def rate_words(exam: Exam) -> str:
    """An extreme rate at one site is named beside the exam's."""
    assessment, age = exam.assessment, exam.assessment.age_years
    words = recording_wording.rate_words(assessment.heart_rate_bpm, assessment.rate_for_age, age)
    if is_mildly_fast(assessment.heart_rate_bpm, age):
        words = tr("{bpm:.0f} bpm, a little quick, as nerves can make it", bpm=assessment.heart_rate_bpm)
    odd = [each for each in _unsettled(exam) if gravity(each.heart_rate_bpm, age)]
    if not odd or gravity(assessment.heart_rate_bpm, age):
        return words
    return tr("{rate}, but {bpm:.0f} at {site}", rate=words, bpm=odd[0].heart_rate_bpm, site=place_words(odd[:1]))


def rhythm_words(exam: Exam) -> str:
    """The rhythm over the exam, or the site at which alone it is irregularly irregular."""
    assessment = exam.assessment
    odd = [each for each in _unsettled(exam) if each.rhythm == IRREGULARLY_IRREGULAR]
    if odd and assessment.rhythm is None:
        return tr("Irregularly irregular at {site}", site=place_words(odd))
    is_irregular = any(each.irregular_rhythm and each.verdict != INCONCLUSIVE for each in counted(exam))
    return recording_wording.rhythm_words(assessment.rhythm, assessment.longest_pause_s, is_irregular)


def _unsettled(exam: Exam) -> list[Analysis]:
    """The judged recordings whose rate and rhythm no repeat has settled."""
    if exam.outcome == NORMAL:
        return []
    settled_sites = exam.assessment.unconfirmed_sites
    return [each for each in exam.recordings if each.site not in settled_sites and each.verdict != INCONCLUSIVE]
