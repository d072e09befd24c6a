"""The app's part of a document: its opinion, each site, and each recording."""

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, IRREGULAR, NORMAL, SITES, Analysis
from pcg_desktop.assessment import advice_wording
from pcg_desktop.clinic.compare import most_significant
from pcg_desktop.clinic.conclusions import objections
from pcg_desktop.clinic.marks import advice_mark, site_mark
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.palette import NO_MURMUR
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports import record_wording
from pcg_desktop.exports.earlier_visits import is_clouded
from pcg_desktop.exports.referral_wording import has_heard_a_murmur
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ALL_SITES, REFERRALS, ExamRecord, Recording

from .parts import AppReading, Card, Line, RecordingPart, Role, SiteTile, lines_of

_WORTH_SHOWING = ABNORMAL, BORDERLINE, IRREGULAR


def app_reading(exam: ExamRecord, background: Background) -> AppReading:
    """Where people know better, a sound in which the app found nothing is neither green nor called normal."""
    summary = exam.summary()
    is_overruled = _is_overruled(exam, background)
    site_marks = {site: _toned_down(mark, is_overruled) for site, mark in record_wording.site_outcomes(exam).items()}
    return AppReading(
        opinion=_opinion(exam, is_overruled),
        sites=_site_tiles(exam, site_marks, is_overruled),
        site_marks=site_marks,
        loudest_site=_loudest_site(summary),
        progress=record_wording.progress(exam),
        facts=record_wording.also_heard(summary),
        footnote=_discarded_line(exam),
        recordings=[_recording(exam, each, result, is_overruled) for each, result in exam.counted()],
        leading_id=_leading_id(exam),
    )


def _is_overruled(exam: ExamRecord, background: Background) -> bool:
    if is_clouded(exam, background):
        return True
    own = exam.conclusion
    has_concern = own.finding == ABNORMAL or has_heard_a_murmur(own) or exam.remaining_step in REFERRALS
    return has_concern and exam.summary().outcome == NORMAL


def _toned_down(mark: str, is_overruled: bool) -> str:
    if is_overruled and mark == NORMAL:
        return NO_MURMUR
    return mark


def _word_for(mark: str) -> str:
    """The finding beside it says "No murmur heard", which needs no second word."""
    if mark == NO_MURMUR:
        return ""
    return titled(mark)


def _opinion(exam: ExamRecord, is_overruled: bool) -> Card:
    told = record_wording.opinion_of(exam)
    mark = advice_mark(exam.summary())
    headline = told.headline
    why = told.why
    if told.outcome == NORMAL and is_overruled:
        mark = NO_MURMUR
        headline = tr("The app found nothing abnormal in these recordings")
        why = tr("That does not rule out heart disease, and does not lessen what is written above.")
    elif told.is_uncoloured:
        mark = NO_MURMUR
    lines = lines_of(
        (Role.CAPTION, record_wording.OPINION_TITLE),
        (Role.VERDICT, headline),
        (Role.TEXT, told.heard),
        (Role.QUIET, why),
        (Role.STRONG, told.gaps),
        (Role.SMALL_PRINT, told.warnings),
        (Role.WARNING, " ".join(objections(exam))),
    )
    causes = zip((Role.CAPTION, Role.STRONG, Role.QUIET), told.causes, strict=False)
    return Card("opinion", mark, lines, aside=lines_of(*causes))


def _loudest_site(summary: Exam) -> str | None:
    murmurs = summary.assessment.murmurs
    if murmurs and len(murmurs[0].sites) > 1:
        return murmurs[0].loudest_site
    return None


def _site_tiles(exam: ExamRecord, site_marks: dict[str, str], is_overruled: bool) -> list[SiteTile]:
    """The standard sites and any others that were recorded. If no recording has a site, one tile stands for all."""
    summary = exam.summary()
    judged = most_significant(exam)
    tiles = []
    for site in (*ALL_SITES, None):
        name = _tile_name(site, summary, has_sites=bool(site_marks))
        if site in judged:
            recording, result = judged[site]
            if site:
                mark = site_marks[site]
            else:
                mark = _toned_down(site_mark(result, summary), is_overruled)
            finding = record_wording.finding_words(result, summary)
            tiles.append(SiteTile(name, finding, recording.id, mark, _word_for(mark)))
        elif site in SITES and site_marks:
            tiles.append(SiteTile(name, tr("Not recorded")))
    return tiles


def _tile_name(site: str | None, summary: Exam, has_sites: bool) -> str:
    if not has_sites:
        return tr("Typical beat")
    if site and site == _loudest_site(summary):
        return tr("{site} · loudest", site=Place(site))
    return str(Place(site))


def _discarded_line(exam: ExamRecord) -> str:
    count = sum(each.discarded for each in exam.recordings)
    if not count:
        return ""
    return tr("Recordings that were discarded, and do not count: {count}.", count=count)


def _recording(exam: ExamRecord, recording: Recording, result: Analysis, is_overruled: bool) -> RecordingPart:
    summary = exam.summary()
    is_analysed = exam.result(recording) is not None
    mark = _toned_down(site_mark(result, summary), is_overruled)
    lines: list[Line] = []
    if is_analysed:
        lines = lines_of(
            (Role.TEXT, " ".join(record_wording.recording_lines(result, summary))),
            (Role.STRONG, recording_wording.corrections_line(result)),
            (Role.STRONG, " ".join(advice_wording.warnings_of(result, summary))),
        )
    place = tr("Recording")
    if recording.site:
        place = str(Place(recording.site, recording.posture))
    return RecordingPart(
        recording_id=recording.id,
        is_analysed=is_analysed,
        place=place,
        finding=record_wording.finding_words(result, summary),
        mark=mark,
        word=_word_for(mark),
        lines=lines,
        small_print=_small_print(recording, result, summary),
    )


def _small_print(recording: Recording, result: Analysis, summary: Exam) -> str:
    """A probability is left out where the outcome rests on something else. The rate and rhythm are the exam's."""
    facts = []
    if result.model and not advice_wording.is_set_aside(result, summary):
        facts.append(recording_wording.signal_words(result).capitalize())
    rests_on_sound = summary.outcome_of(result) == result.outcome and result.outcome in (result.verdict, BORDERLINE)
    if rests_on_sound:
        facts.append(recording_wording.probability_line(result))
    if result.model:
        facts.append(f"{result.duration_s:.0f} s")
        facts.append(tr("model {model}", model=result.model))
    facts.append(recording.name)
    return " · ".join(filter(None, facts))


def _leading_id(exam: ExamRecord) -> str:
    """A lone recording, or else the loudest site's, or else any that is abnormal, or else any that is in doubt."""
    summary = exam.summary()
    counted = exam.counted()
    if len(counted) == 1:
        return counted[0][0].id
    loudest = [murmur.loudest_site for murmur in summary.assessment.murmurs[:1]]
    ranks = {}
    for recording, result in most_significant(exam).values():
        if summary.outcome_of(result) in _WORTH_SHOWING:
            ranks[recording.id] = recording.site in loudest, result.verdict == ABNORMAL
    return max(ranks, key=ranks.__getitem__, default="")
