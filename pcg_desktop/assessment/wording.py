"""An assessment in a clinician's words, for the window, the report and every export."""

from collections.abc import Sequence

from pcg_desktop.analysis import phrases
from pcg_desktop.analysis.exam_result import (
    ECG,
    ECHOCARDIOGRAM,
    LISTEN_AGAIN,
    RECORD_AGAIN,
    REFER,
    REFER_URGENTLY,
    Exam,
    ExamFinding,
    PatientMurmur,
)
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ADULT_AGE,
    BORDERLINE,
    CAUTION,
    INCONCLUSIVE,
    IRREGULAR,
    NORMAL,
    SITES,
    UNUSUAL_RATE,
)
from pcg_desktop.common.translation import titled, tr

from .differential import NAMES

_ADVICE_WORDS = {
    LISTEN_AGAIN: tr("Listen again"),
    RECORD_AGAIN: tr("Record again"),
    REFER: tr("Refer"),
    REFER_URGENTLY: tr("Refer urgently"),
}
_REFERRALS = {
    (ECHOCARDIOGRAM,): (tr("refer for an echocardiogram"), tr("refer urgently for an echocardiogram")),
    (ECG,): (tr("take an ECG"), tr("take an ECG now, and refer urgently")),
    (ECHOCARDIOGRAM, ECG): (tr("refer for an echocardiogram and ECG"), tr("refer urgently, with an ECG")),
}


def short_advice(exam: Exam) -> str:
    """A word or two for a list, such as "Refer"."""
    return _ADVICE_WORDS.get(exam.assessment.advice) or titled(exam.outcome)


def headline(exam: Exam) -> str:
    """What was found and what to do, such as "Abnormal: refer for an echocardiogram"."""
    assessment = exam.assessment
    if exam.outcome == NORMAL:
        if assessment.unconfirmed_sites:
            return tr("Normal: one doubtful take was not confirmed")
        return tr("Normal where recorded") if is_partial(exam) else tr("Normal: nothing abnormal heard")
    return f"{_finding_words(exam)}: {_action(exam)}"


def is_partial(exam: Exam) -> bool:
    """Whether it is normal with standard sites missing, which must not look like a whole exam."""
    return exam.outcome == NORMAL and bool(exam.missing_sites) and any(each.site for each in exam.recordings)


def _finding_words(exam: Exam) -> str:
    assessment = exam.assessment
    if exam.outcome in (IRREGULAR, UNUSUAL_RATE, CAUTION):
        return _capitalised(assessment.reasons[0])
    if exam.outcome == BORDERLINE:
        return tr("Soft murmur") if assessment.murmurs else tr("Doubtful")
    return tr("Abnormal") if exam.outcome == ABNORMAL else tr("Cannot tell")


def _action(exam: Exam) -> str:
    assessment = exam.assessment
    if assessment.advice in (REFER, REFER_URGENTLY):
        return _REFERRALS[assessment.tests][assessment.advice == REFER_URGENTLY]
    if assessment.advice == RECORD_AGAIN:
        sites = assessment.record_again_at
        return tr("record {sites} again", sites=site_words(sites)) if sites else tr("record again")
    if assessment.advice == LISTEN_AGAIN:
        return tr("listen again yourself")
    if assessment.tests:
        return tr("consider an ECG")
    return tr("check again at rest") if exam.outcome == UNUSUAL_RATE else tr("the sound does not explain it")


def heard(exam: Exam) -> str:
    """Such as "A loud holosystolic murmur, loudest at the tricuspid site and heard at all four." """
    assessment = exam.assessment
    lines = [_murmur_sentence(each) for each in assessment.murmurs]
    lines += [f"{phrases.finding_line(each)}." for each in exam.findings if each.kind in assessment.extra_sounds]
    if lines:
        return " ".join(lines)
    if assessment.unconfirmed_sites:
        sites = site_words(assessment.unconfirmed_sites)
        return tr("One take at {sites} was doubtful, but its repeat was clean. No murmur was heard.", sites=sites)
    if exam.verdict == ABNORMAL and exam.outcome != ABNORMAL and exam.findings:
        return _possible_sentence(exam.findings[0])
    if exam.verdict == NORMAL and exam.outcome == BORDERLINE:
        return tr("No recording is abnormal, but one comes close to a faint murmur.")
    if exam.verdict == NORMAL and exam.outcome == INCONCLUSIVE:
        return tr("No murmur was heard, but the signal is too poor to rely on that.")
    return exam.explanation


def why(exam: Exam) -> str:
    """The reasons as one line, or the caveat that goes with "normal"."""
    assessment = exam.assessment
    if exam.outcome == NORMAL:
        return phrases.NORMAL_CAVEAT
    line = tr("Because of: {reasons}.", reasons="; ".join(assessment.reasons))
    if assessment.advice == LISTEN_AGAIN and assessment.murmurs:
        return f"{line} " + tr("Only you can judge whether it is innocent; refer if you are unsure.")
    return line


def differential_heading(exam: Exam) -> str:
    age = exam.assessment.age_years
    return tr("Typical of") if age is None else tr("At this age, typical of")


def differential_lines(exam: Exam) -> tuple[str, str]:
    """The most typical cause of each murmur, and the rest. Either may be empty."""
    names = [NAMES[each] for each in exam.assessment.differential]
    first, others = names[: len(exam.assessment.murmurs)], names[len(exam.assessment.murmurs) :]
    less_often = tr("Less often, {causes}", causes=_listed(others, tr("or"))) if others else ""
    return _capitalised(_listed(first, tr("and"))), less_often


def guideline_line(exam: Exam) -> str:
    """Whose rules a referral for a murmur follows."""
    assessment = exam.assessment
    if not assessment.murmurs:
        return ""
    if assessment.age_years is None:
        return tr("No age was given, so only the rules that hold at every age were applied.")
    if assessment.age_years < ADULT_AGE:
        return tr("The advice follows referral guidance for children.")
    return tr("The advice follows referral guidance for adults.")


def rate_words(exam: Exam) -> str:
    assessment = exam.assessment
    return phrases.rate_words(assessment.heart_rate_bpm, assessment.rate_for_age, assessment.age_years)


def rhythm_words(exam: Exam) -> str:
    assessment = exam.assessment
    is_irregular = any(each.irregular_rhythm for each in exam.recordings)
    return phrases.rhythm_words(assessment.rhythm, assessment.longest_pause_s, is_irregular)


def site_words(sites: Sequence[str]) -> str:
    names = _listed([tr(each) for each in sites], tr("and"))
    return tr("the {site} site", site=names) if len(sites) == 1 else tr("the {sites} sites", sites=names)


def _possible_sentence(finding: ExamFinding) -> str:
    name = phrases.finding_name(finding)
    name = name[:1].lower() + name[1:]
    if not finding.sites:
        return tr("A possible {finding}, not yet confirmed.", finding=name)
    return tr("A possible {finding} at {sites}, not yet confirmed.", finding=name, sites=site_words(finding.sites))


def _murmur_sentence(murmur: PatientMurmur) -> str:
    finding = ExamFinding(kind="murmur", phase=murmur.phase, timing=murmur.timing, sites=(), recordings=0)
    name = tr("A {loudness} {murmur}", loudness=tr(murmur.loudness), murmur=phrases.finding_name(finding).lower())
    if len(murmur.sites) < 2:
        return tr("{name} at {site}.", name=name, site=site_words(murmur.sites)) if murmur.sites else f"{name}."
    loudest, others = site_words(murmur.sites[:1]), site_words(murmur.sites[1:])
    if set(murmur.sites) == set(SITES):
        return tr("{name}, loudest at {site} and heard at all four.", name=name, site=loudest)
    return tr("{name}, loudest at {site} and also heard at {others}.", name=name, site=loudest, others=others)


def _listed(words: Sequence[str], conjunction: str) -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
