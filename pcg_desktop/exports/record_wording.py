"""A stored exam and its conclusion, in the words that the window, the report, the page and the command share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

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
from pcg_desktop.clinic.compare import Judged, most_significant
from pcg_desktop.clinic.conclusions import objections
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.palette import Palette
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ALL_SITES, ExamRecord, Recording

OPINION_TITLE = tr("The app’s opinion (automatic screening)")
CONCLUSION_TITLE = tr("Clinician’s conclusion")
NOT_COUNTED = tr("This take does not count.")
NORMAL_ALONE = tr("On its own this recording reads as normal, but the exam as a whole leaves it in doubt.")
_GOOD_SIGNAL = 0.7


class Heading(NamedTuple):
    """What a report or a page says of the patient and of dates. The window makes it, in the user's date format."""

    name: str
    facts: str
    status: str  # that it is a draft, or was amended
    plan: str  # the clinician's next step and follow-up date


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


class SiteSummary(NamedTuple):
    name: str
    judged: Judged | None  # its most significant recording
    outcome: str
    finding: str


def opinion_of(exam: ExamRecord) -> Opinion:
    summary = exam.summary()
    causes, is_overruled = (
        advice_wording.differential_lines(summary),
        ABNORMAL in (exam.echo.result, exam.conclusion.finding),
    )
    return Opinion(
        outcome=summary.outcome,
        is_uncoloured=advice_wording.is_normal_so_far(summary) or (summary.outcome == NORMAL and is_overruled),
        headline=advice_wording.headline(summary),
        heard=advice_wording.heard(summary),
        why=advice_wording.why(summary),
        gaps=advice_wording.gaps(summary),
        warnings=advice_wording.warnings(summary),
        causes=(advice_wording.differential_heading(summary), *causes) if causes[0] else (),
    )


def conclusion_mark(exam: ExamRecord, palette: Palette) -> tuple[str, str]:
    """The icon and the colour of the clinician's conclusion. One that is questioned does not look reassuring."""
    icon, colour = palette.conclusion_mark(exam.conclusion.finding)
    return (CAUTION, palette.outcomes[CAUTION]) if icon == NORMAL and objections(exam) else (icon, colour)


def progress(exam: ExamRecord) -> str:
    done = len(SITES) - len(exam.summary().missing_sites)
    return tr("{count} of {all} sites recorded", count=done, all=len(SITES))


def site_outcomes(exam: ExamRecord) -> dict[str, str]:
    """Each site's outcome, for the chest map. A site with an unanalysed recording is never shown as normal."""
    unjudged, outcome_of = {each.site for each in exam.unjudged()}, exam.summary().outcome_of
    return {
        site: INCONCLUSIVE if site in unjudged and result.verdict == NORMAL else outcome_of(result)
        for site, (_, result) in most_significant(exam).items()
        if site
    }


def site_summaries(exam: ExamRecord) -> list[SiteSummary]:
    """The standard sites and any others that were recorded. If no recording has a site, only one stands for all."""
    summary, judged, outcomes = exam.summary(), most_significant(exam), site_outcomes(exam)
    loudest = {each.loudest_site for each in summary.assessment.murmurs[:1] if len(each.sites) > 1}
    summaries = []
    for site in (each for each in (*ALL_SITES, None) if each in judged or (each in SITES and outcomes)):
        name = str(Place(site)) if outcomes else tr("Typical beat")
        name = tr("{site} · loudest", site=name) if site and site in loudest else name
        if pair := judged.get(site):
            outcome = outcomes.get(site or "") or summary.outcome_of(pair[1])
            summaries.append(SiteSummary(name, pair, outcome, finding_words(pair[1], summary)))
        else:
            summaries.append(SiteSummary(name, None, "", tr("Not recorded")))
    return summaries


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
        names = dict.fromkeys(_extra_words(sound.kind, each, summary) for each in judged for sound in each.extra_sounds)
        rows.append((tr("Extra sounds"), "; ".join(names) or tr("None heard")))
    good = sum(each.quality.score >= _GOOD_SIGNAL and not each.quality.faults for each in judged)
    signal = tr("Good in {good} of {all} recordings", good=good, all=len(counted))
    if len(counted) == 1:
        signal = recording_wording.signal_words(judged[0]).capitalize() if judged else tr("Too poor to judge")
    return [*rows, (tr("Signal"), signal)]


def _diastole_words(summary: Exam, judged: Sequence[Analysis]) -> str:
    assessment = summary.assessment
    is_heard = any(finding.phase == "diastole" for each in judged for finding in each.murmur.findings)
    if is_heard or set(assessment.differential) & set(DIASTOLIC_VALVES):
        return tr("Possible murmur, not certain")
    if assessment.left_lateral:
        return tr("Not certain until the apex is recorded again")
    return tr("No murmur heard; a faint one is easily missed")


def _extra_words(kind: str, result: Analysis, summary: Exam) -> str:
    if kind == SPLIT_S2:
        return tr("Split S2 at the apex, probably a snap") if may_be_snap(result) else tr("Split S2, common in health")
    is_young = result.age_years is not None and result.age_years < S3_AGE
    if kind == S3 and is_young and S3 not in summary.assessment.extra_sounds:
        return tr("{sound}, common at this age", sound=recording_wording.EXTRA_NAMES[kind])
    return recording_wording.EXTRA_NAMES[kind]


def summary_rows(summary: Exam) -> list[tuple[str, str]]:
    """`also_heard`, after the history. An empty history was not asked for, so it is not called clear."""
    history = "; ".join(LABELS[each] for each in summary.assessment.history if each in LABELS)
    return [(tr("History"), history or tr("None entered")), *also_heard(summary)]


def discarded_line(exam: ExamRecord) -> str:
    count = sum(each.discarded for each in exam.recordings)
    return tr("Recordings that were discarded, and do not count: {count}.", count=count) if count else ""


def place_words(recording: Recording) -> str:
    return str(Place(recording.site, recording.posture)) if recording.site else tr("Recording")


def finding_words(result: Analysis, summary: Exam) -> str:
    if advice_wording.is_set_aside(result, summary):
        return advice_wording.set_aside_words(result, summary)
    if result.verdict != NORMAL:
        return recording_wording.result_headline(result)
    outcome = summary.outcome_of(result)
    if outcome == BORDERLINE and not has_sound(result, S3):
        return tr("Probable opening snap") if may_be_snap(result) else tr("No definite murmur")
    beside = {
        IRREGULAR: recording_wording.rhythm_words(result.rhythm, result.longest_pause_s, True).lower(),
        UNUSUAL_RATE: recording_wording.rate_words(result.heart_rate_bpm, None, None),
        CAUTION: tr("poor signal"),
    }
    if outcome in beside:
        return tr("No murmur heard; {other}", other=beside[outcome])
    return tr("No murmur heard") if outcome == NORMAL else recording_wording.result_headline(result)


def as_weighed(result: Analysis, summary: Exam) -> Analysis:
    """Without a word on a rate that is only a little out, where the exam's own rate is usual."""
    return replace(result, rate_for_age=None) if result.outcome != summary.outcome_of(result) == NORMAL else result


def recording_lines(result: Analysis, summary: Exam) -> list[str]:
    """What was heard in one recording, and the grounds for its verdict."""
    if advice_wording.is_set_aside(result, summary):
        return [NOT_COUNTED]
    is_overruled = result.verdict == NORMAL and summary.outcome_of(result) == BORDERLINE
    return list(
        filter(
            None,
            (*recording_wording.details(result), NORMAL_ALONE if is_overruled else recording_wording.grounds(result)),
        )
    )


def recording_facts(recording: Recording, result: Analysis, summary: Exam) -> str:
    """The small print. A probability is left out where the outcome rests on something else."""
    rests_on_sound = summary.outcome_of(result) == result.outcome and result.outcome in (result.verdict, BORDERLINE)
    facts = (
        "" if advice_wording.is_set_aside(result, summary) else recording_wording.vitals(as_weighed(result, summary)),
        recording_wording.probability_line(result) if rests_on_sound else "",
        f"{result.duration_s:.0f} s" if result.model else "",
        result.model and tr("model {model}", model=result.model),
        recording.name,
    )
    return " · ".join(filter(None, facts))


def age_words(years: float) -> str:
    if years < 1 / 12:
        return tr("under 1 month")
    months = int(12 * years + 0.01)
    if years < 2:
        return tr("1 month") if months == 1 else tr("{months} months", months=months)
    return tr("{years} years", years=int(years))
