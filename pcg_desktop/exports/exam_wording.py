"""An exam in the words that the window, the report, the shared page and the command line share."""

from dataclasses import dataclass
from typing import NamedTuple

from pcg_desktop.analysis import phrases
from pcg_desktop.analysis.exam_result import UNCONFIRMED, Exam
from pcg_desktop.analysis.result import BORDERLINE, CAUTION, INCONCLUSIVE, NORMAL, SITES, SPLIT_S2, Analysis
from pcg_desktop.assessment import wording
from pcg_desktop.assessment.history import LABELS
from pcg_desktop.clinic.compare import Judged, most_significant
from pcg_desktop.clinic.conclusions import objections
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.palette import Palette
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ALL_SITES, ExamRecord, Recording

OPINION_TITLE = tr("The app’s opinion (automatic screening)")
CONCLUSION_TITLE = tr("Clinician’s conclusion")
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
    is_partial: bool  # normal, but with standard sites missing, so it must not be shown as a complete normal exam
    words: str  # a word or two, for a list
    findings: tuple[str, ...]  # each distinct one, with its sites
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
    missing = summary.missing_sites if exam.patient or any(each.site for each in exam.recordings) else ()
    tried = {each.site for each in exam.recordings if not each.discarded}
    untried, unusable = (", ".join(tr(site) for site in missing if (site in tried) == kind) for kind in (False, True))
    gaps = [
        untried and tr("Not recorded: {sites}.", sites=untried),
        unusable and tr("No usable recording: {sites}.", sites=unusable),
    ]
    is_partial, causes = summary.outcome == NORMAL and bool(missing), wording.differential_lines(summary)
    is_plainly_normal = summary.outcome == NORMAL and not summary.assessment.unconfirmed_sites
    return Opinion(
        outcome=summary.outcome,
        is_partial=is_partial,
        words=tr("Normal where recorded") if is_partial else wording.short_advice(summary),
        findings=() if summary.assessment.unconfirmed_sites else tuple(map(phrases.finding_line, summary.findings)),
        headline=tr("Normal where recorded") if is_partial and is_plainly_normal else wording.headline(summary),
        heard=wording.heard(summary),
        why=f"{wording.why(summary)} {wording.guideline_line(summary)}".strip(),
        gaps=" ".join(filter(None, gaps)),
        warnings=" ".join(dict.fromkeys(text for each in summary.recordings for text in each.warnings)),
        causes=(wording.differential_heading(summary), *causes) if causes[0] else (),
    )


def conclusion_mark(exam: ExamRecord, palette: Palette) -> tuple[str, str]:
    """The icon and the colour of the clinician's conclusion. One that is questioned does not look reassuring."""
    icon, colour = palette.conclusion_mark(exam.conclusion.finding)
    return (CAUTION, palette.outcomes[CAUTION]) if icon == NORMAL and objections(exam) else (icon, colour)


def progress(exam: ExamRecord) -> str:
    done = {each.site for each in exam.recordings if exam.is_usable(each)}
    return tr("{count} of {all} sites recorded", count=len(done.intersection(SITES)), all=len(SITES))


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
    judged = [each for each in summary.recordings if each.verdict != INCONCLUSIVE]
    rows = [(tr("Heart rate"), wording.rate_words(summary)), (tr("Rhythm"), wording.rhythm_words(summary))]
    if any(each.segments for each in judged):
        counted = [each for each in judged if summary.outcome_of(each) != UNCONFIRMED]
        phases = {finding.phase for each in counted for finding in each.murmur.findings}
        if "diastole" not in phases and not any(each.murmur.continuous for each in counted):
            rows.append((tr("Diastole"), tr("No murmur heard")))
        elif all(each.phase == "systole" for each in summary.assessment.murmurs):
            rows.append((tr("Diastole"), tr("Possible murmur, in too few recordings to be sure")))
        kinds = dict.fromkeys(sound.kind for each in counted for sound in each.extra_sounds)
        names = [tr("Split S2, common in health") if kind == SPLIT_S2 else phrases.EXTRA_NAMES[kind] for kind in kinds]
        rows.append((tr("Extra sounds"), "; ".join(names) or tr("None heard")))
    good = sum(each.quality.score >= _GOOD_SIGNAL and not each.quality.faults for each in judged)
    signal = tr("Good in {good} of {all} recordings", good=good, all=len(summary.recordings))
    if len(summary.recordings) == 1:
        signal = phrases.signal_words(judged[0]).capitalize() if judged else tr("Too poor to judge")
    return [*rows, (tr("Signal"), signal)]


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
    if summary.outcome_of(result) == UNCONFIRMED:
        return tr("Doubtful, and not confirmed")
    return phrases.result_headline(result)


def recording_lines(result: Analysis, summary: Exam) -> list[str]:
    """What was heard in one recording, and the grounds for its verdict."""
    if summary.outcome_of(result) == UNCONFIRMED:
        text = tr("This take was doubtful ({finding}). Its repeat was clean, so it does not count.")
        return [text.format(finding=phrases.result_headline(result).lower())]
    return list(filter(None, (*phrases.details(result), phrases.grounds(result))))


def recording_facts(recording: Recording, result: Analysis, summary: Exam) -> str:
    """The small print. A probability is left out where the outcome rests on something else."""
    rests_on_sound = summary.outcome_of(result) == result.outcome and result.outcome in (result.verdict, BORDERLINE)
    facts = (
        phrases.vitals(result),
        phrases.probability_line(result) if rests_on_sound else "",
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
