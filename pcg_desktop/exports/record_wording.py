"""A stored exam and its conclusion, in the words that the window, the report, the page and the command share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import (
    ABNORMAL,
    BORDERLINE,
    CAUTION,
    INCONCLUSIVE,
    IRREGULAR,
    NORMAL,
    S3,
    S3_AGE,
    SITES,
    SPLIT_S2,
    UNUSUAL_RATE,
    Analysis,
    may_be_snap,
)
from pcg_desktop.assessment import advice_wording
from pcg_desktop.assessment.differential import DIASTOLIC_VALVES
from pcg_desktop.assessment.history import LABELS
from pcg_desktop.assessment.signs import has_sound
from pcg_desktop.assessment.takes import can_be_described
from pcg_desktop.clinic.compare import most_significant
from pcg_desktop.clinic.conclusions import objections
from pcg_desktop.clinic.marks import site_mark
from pcg_desktop.common.palette import NO_MURMUR, Palette
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord

OPINION_TITLE = tr("The app’s opinion (automatic screening)")
NOT_COUNTED = tr("This take does not count.")
NORMAL_ALONE = tr("On its own this recording reads as normal, but the exam as a whole leaves it in doubt.")
GOOD_SIGNAL = 0.7  # the least quality score
_MONTHS_UNTIL_YEARS = 2
_ROUNDING_MONTHS = 0.01  # an age in years is stored rounded, and may lie just under a whole month


@dataclass(frozen=True)
class Opinion:
    outcome: str
    is_uncoloured: bool  # normal, but with sites missing or against better knowledge, so it must not be green
    headline: str
    heard: str
    why: str
    gaps: str  # the standard sites that are missing, by name
    warnings: str  # about the files and the recorder
    causes: tuple[str, ...]  # the differential: its heading, the typical causes and the rest. Empty if there is none


def opinion_of(exam: ExamRecord) -> Opinion:
    """The app's opinion of the whole exam."""
    summary = exam.summary()
    typical, less_often = advice_wording.differential_lines(summary)
    causes: tuple[str, ...] = ()
    if typical:
        causes = advice_wording.differential_heading(summary), typical, less_often
    is_overruled = summary.outcome == NORMAL and ABNORMAL in (exam.echo.result, exam.conclusion.finding)
    return Opinion(
        outcome=summary.outcome,
        is_uncoloured=is_overruled or advice_wording.is_normal_so_far(summary),
        headline=advice_wording.headline(summary),
        heard=advice_wording.heard(summary),
        why=advice_wording.why(summary),
        gaps=advice_wording.gaps(summary),
        warnings=advice_wording.warnings(summary),
        causes=causes,
    )


def conclusion_mark(exam: ExamRecord, palette: Palette) -> tuple[str, str]:
    """The icon and the colour of the clinician's conclusion. One that is questioned does not look reassuring."""
    icon, colour = palette.conclusion_mark(exam.conclusion.finding)
    if icon == NORMAL and objections(exam):
        return CAUTION, palette.outcomes[CAUTION]
    return icon, colour


def progress(exam: ExamRecord) -> str:
    """Such as "3 of 4 sites recorded". Empty for a quick recording, which was not meant to be a whole exam."""
    has_sites = any(each.site for each in exam.recordings)
    if exam.recordings and not (exam.patient or has_sites):
        return ""
    done = len(SITES) - len(exam.summary().missing_sites)
    return tr("{count} of {all} sites recorded", count=done, all=len(SITES))


def site_outcomes(exam: ExamRecord) -> dict[str, str]:
    """Each site's mark, for the chest map. A site with an unanalysed recording is never shown as normal."""
    summary = exam.summary()
    unjudged = {each.site for each in exam.unjudged()}
    marks: dict[str, str] = {}
    for site, (_, result) in most_significant(exam).items():
        if not site:
            continue
        if site in unjudged and result.verdict == NORMAL:
            marks[site] = INCONCLUSIVE
        else:
            marks[site] = site_mark(result, summary)
    return marks


def also_heard(summary: Exam) -> list[tuple[str, str]]:
    """Labelled rows on all but the leading finding. Nothing is called absent unless a recording could be judged."""
    counted = advice_wording.counted(summary)
    judged = [each for each in counted if each.verdict != INCONCLUSIVE]
    rows = [
        (tr("Heart rate"), advice_wording.rate_words(summary)),
        (tr("Rhythm"), advice_wording.rhythm_words(summary)),
    ]
    if any(each.segments for each in judged):
        if all(each.phase == "systole" for each in summary.assessment.murmurs):
            rows.append((tr("Diastole"), _diastole_words(summary, judged)))
        rows.append((tr("Extra sounds"), _extra_sounds_words(summary, judged)))
    rows.append((tr("Signal"), _signal_words(counted, judged)))
    return rows


def _diastole_words(summary: Exam, judged: Sequence[Analysis]) -> str:
    assessment = summary.assessment
    is_heard = any(finding.phase == "diastole" for each in judged for finding in each.murmur.findings)
    if is_heard or set(assessment.differential) & set(DIASTOLIC_VALVES):
        return tr("Possible murmur, not certain")
    if assessment.left_lateral:
        return tr("Not certain until the apex is recorded again")
    if assessment.murmurs:  # the explanation may speak of a faint one, which this row must not deny
        return tr("No definite murmur; a faint one is easily missed")
    return tr("No murmur heard; a faint one is easily missed")


def _extra_sounds_words(summary: Exam, judged: Sequence[Analysis]) -> str:
    names = []
    for result in judged:
        names += [_extra_words(sound.kind, result, summary) for sound in result.extra_sounds]
    return "; ".join(dict.fromkeys(names)) or tr("None heard")


def _extra_words(kind: str, result: Analysis, summary: Exam) -> str:
    if kind == SPLIT_S2 and may_be_snap(result):
        return tr("Split S2 at the apex, probably a snap")
    if kind == SPLIT_S2:
        return tr("Split S2, common in health")
    is_young = result.age_years is not None and result.age_years < S3_AGE
    if kind == S3 and is_young and S3 not in summary.assessment.extra_sounds:
        return tr("{sound}, common at this age", sound=recording_wording.EXTRA_NAMES[kind])
    return recording_wording.EXTRA_NAMES[kind]


def _signal_words(counted: Sequence[Analysis], judged: Sequence[Analysis]) -> str:
    if len(counted) != 1:
        good = sum(each.quality.score >= GOOD_SIGNAL and not each.quality.faults for each in judged)
        return tr("Good in {good} of {all} recordings", good=good, all=len(counted))
    if judged:
        return recording_wording.signal_words(judged[0]).capitalize()
    return tr("Too poor to judge")


def history_words(items: Iterable[str]) -> str:
    """An empty history may not have been asked for, so it is not called clear."""
    labels = [LABELS[each] for each in items if each in LABELS]
    return "; ".join(labels) or tr("None entered")


def summary_rows(summary: Exam) -> list[tuple[str, str]]:
    """`also_heard`, after the history."""
    return [(tr("History"), history_words(summary.assessment.history)), *also_heard(summary)]


def finding_words(result: Analysis, summary: Exam) -> str:
    """A few words on one recording, as it counts within the exam."""
    if advice_wording.is_set_aside(result, summary):
        return advice_wording.set_aside_words(result, summary)
    if result.murmur.findings and not can_be_described(result):
        return recording_wording.faint_headline(result)
    if result.verdict != NORMAL:
        return recording_wording.result_headline(result)
    mark = site_mark(result, summary)
    if mark in (NORMAL, NO_MURMUR):
        return tr("No murmur heard")
    if mark == BORDERLINE and not has_sound(result, S3):
        if may_be_snap(result):
            return tr("Probable opening snap")
        return tr("No definite murmur")
    if mark == IRREGULAR:
        other = recording_wording.rhythm_words(result.rhythm, result.longest_pause_s, True).lower()
    elif mark == UNUSUAL_RATE:
        other = recording_wording.rate_words(result.heart_rate_bpm, None, None)
    elif mark == CAUTION:
        other = tr("poor signal")
    else:
        return recording_wording.result_headline(result)
    return tr("No murmur heard; {other}", other=other)


def as_weighed(result: Analysis, summary: Exam) -> Analysis:
    """Without a word on a rate that is only a little out, where the exam's own rate is usual."""
    if summary.outcome_of(result) == NORMAL and result.outcome != NORMAL:
        return replace(result, rate_for_age=None)
    return result


def recording_lines(result: Analysis, summary: Exam) -> list[str]:
    """What was heard in one recording, and the grounds for its verdict."""
    if advice_wording.is_set_aside(result, summary):
        return [NOT_COUNTED]
    is_overruled = result.verdict == NORMAL and summary.outcome_of(result) == BORDERLINE
    grounds = NORMAL_ALONE if is_overruled else recording_wording.grounds(result)
    lines = [*recording_wording.details(result), grounds]
    return [line for line in lines if line]


def age_words(years: float) -> str:
    """Whole months under 2 years, and then whole years."""
    if years < 1 / 12:
        return tr("under 1 month")
    if years >= _MONTHS_UNTIL_YEARS:
        return tr("{years} years", years=int(years))
    months = int(12 * years + _ROUNDING_MONTHS)
    if months == 1:
        return tr("1 month")
    return tr("{months} months", months=months)
