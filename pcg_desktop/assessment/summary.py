"""One verdict for a patient, from recordings at any number of sites."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from pcg_desktop.analysis.exam_result import Assessment, Exam, ExamFinding, ExamMurmur
from pcg_desktop.analysis.phrases import finding_line, finding_name
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ABSENT,
    EXTRA_KINDS,
    INCONCLUSIVE,
    NORMAL,
    PRESENT,
    SITES,
    SPLIT_S2,
    UNKNOWN,
    Analysis,
    ValvePatterns,
)
from pcg_desktop.common.translation import tr

from .assess import assess
from .exam_model import ExamModel, bundled_exam_model
from .history import history_items
from .murmurs import MergedMurmur, merged_murmurs
from .takes import Takes, sites_of, sort_takes

_LIKELIER = 5 / 3  # a missed murmur costs that much more than a missed poor signal


def summarize_exam(results: Iterable[Analysis], history: Iterable[str] = ()) -> Exam:
    """One patient's recordings together. The age is taken from the results.

    The verdict is abnormal if any recording is, and normal only if every site that was tried gave a usable one.
    The assessment weighs them all, with any items of `history`, and says what to do.
    """
    return summarize_with(bundled_exam_model(), tuple(results), history_items(history))


def summarize_with(model: ExamModel, recordings: tuple[Analysis, ...], history: tuple[str, ...] = ()) -> Exam:
    age_years = next((each.age_years for each in recordings if each.age_years is not None), None)
    takes = sort_takes(recordings, model)
    assessment = assess(takes, age_years, history)
    abnormal = [each for each in recordings if each.verdict == ABNORMAL]
    murmurs = merged_murmurs(recordings)
    settled = {each.site for each in recordings if each.verdict != INCONCLUSIVE} - {None}
    unsettled = [each for each in recordings if each.verdict == INCONCLUSIVE and each.site not in settled]
    loudest = murmurs[0].results[0] if murmurs else None
    findings = (*map(_murmur_finding, murmurs), *_extra_sounds(recordings))
    told = " ".join(_told(each, len(recordings)) for each in findings if each.kind != SPLIT_S2)

    if loudest:
        verdict, explanation = ABNORMAL, told
        if loudest.site and len(recordings) > 1:
            explanation += " " + tr("The murmur is loudest at the {site} site.", site=tr(loudest.site))
    elif abnormal and all(each.murmur.status == ABSENT for each in abnormal):
        verdict, explanation = ABNORMAL, told
    elif abnormal:
        verdict = ABNORMAL
        explanation = tr(
            "An abnormal pattern without a definite murmur: {sites}. Listen, and record again.", sites=_places(abnormal)
        )
        explanation = f"{explanation} {told}".strip()
    elif unsettled:
        verdict = INCONCLUSIVE
        explanation = tr("Too poor to judge: {sites}. Record again.", sites=_places(unsettled))
    elif not recordings:
        verdict, explanation = INCONCLUSIVE, tr("No recordings.")
    else:
        verdict = NORMAL
        explanation = tr("No murmur or abnormal pattern was heard at any site recorded.")
        explanation = f"{explanation} {told}".strip()
    if irregular := [each for each in recordings if each.irregular_rhythm]:
        explanation += " " + tr("The rhythm was irregular at {sites}.", sites=_places(irregular))

    patterns = _strongest_patterns([each.valve_patterns for each in abnormal if each.valve_patterns])
    return Exam(
        verdict=verdict,
        borderline=bool(abnormal) and all(each.borderline for each in abnormal),
        probability_abnormal=_highest(each.probability_abnormal for each in recordings),
        murmur=ExamMurmur(
            status=_murmur_status(takes),
            probability=_highest(each.murmur.probability for each in recordings),
            loudest_site=loudest.site if loudest else None,
        ),
        valve_patterns=patterns,
        sounds_most_like=_named_lesion(assessment, abnormal),
        explanation=explanation,
        recordings=recordings,
        missing_sites=tuple(site for site in SITES if site not in settled),
        findings=findings,
        assessment=assessment,
    )


def _murmur_status(takes: Takes) -> str:
    """Present if a recording holds one that no repeat has settled, unless it is doubtful and the signal is poor."""
    open_findings = (*takes.confirmed, *takes.doubtful)
    if any(each.murmur.status == PRESENT for each in open_findings):
        is_noise = (
            not takes.confirmed and takes.odds is not None and takes.odds.unknown > _LIKELIER * takes.odds.present
        )
        return UNKNOWN if is_noise else PRESENT
    is_unsure = takes.poor or not takes.judged or any(each.murmur.status == UNKNOWN for each in open_findings)
    return UNKNOWN if is_unsure else ABSENT


def _named_lesion(assessment: Assessment, results: Sequence[Analysis]) -> str | None:
    """The head of the differential, if some recording sounds like it too."""
    return next((cause for cause in assessment.differential[:1] for e in results if e.sounds_most_like == cause), None)


def _murmur_finding(murmur: MergedMurmur) -> ExamFinding:
    sites, count = sites_of(murmur.results), len(murmur.results)
    return ExamFinding(kind="murmur", phase=murmur.phase, timing=murmur.timing, sites=sites, recordings=count)


def _extra_sounds(results: Sequence[Analysis]) -> Iterator[ExamFinding]:
    for kind in EXTRA_KINDS:
        heard = [(each.probability, result) for result in results for each in result.extra_sounds if each.kind == kind]
        if where := [result for _, result in sorted(heard, key=lambda pair: -pair[0])]:
            yield ExamFinding(kind=kind, sites=sites_of(where), recordings=len(where))


def _told(finding: ExamFinding, total: int) -> str:
    if finding.sites or total == 1:
        return f"{finding_line(finding)}."
    return tr(
        "{finding} in {count} of {total} recordings.",
        finding=finding_name(finding),
        count=finding.recordings,
        total=total,
    )


def _places(results: Sequence[Analysis]) -> str:
    *others, last = dict.fromkeys(tr(each.site) if each.site else tr("unnamed") for each in results)
    if others:
        return tr("the {others} and {last} sites", others=", ".join(others), last=last)
    return tr("the {site} site", site=last) if results[0].site else tr("an unnamed site")


def _highest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _strongest_patterns(patterns: Sequence[ValvePatterns]) -> ValvePatterns | None:
    """Each lesion's highest score over the sites, since it may be audible at one site only."""
    rows = [asdict(each) for each in patterns]
    return ValvePatterns(**{key: max(row[key] for row in rows) for key in rows[0]}) if rows else None
