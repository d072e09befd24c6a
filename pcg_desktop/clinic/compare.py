"""What changed between two exams, site by site."""

from dataclasses import dataclass

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import UNCONFIRMED
from pcg_desktop.analysis.result import (
    ABNORMAL,
    BORDERLINE,
    CAUTION,
    INCONCLUSIVE,
    IRREGULAR,
    NORMAL,
    UNUSUAL_RATE,
    Analysis,
    Finding,
)
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ALL_SITES, ExamRecord, Recording

from .site_order import Place

_BY_SIGNIFICANCE = (INCONCLUSIVE, UNCONFIRMED, NORMAL, CAUTION, UNUSUAL_RATE, IRREGULAR, BORDERLINE, ABNORMAL)
# Smaller differences lie between two takes of one heart: they come with the pressure on the chest piece and breathing.
_NOTABLE_DB = 4
_NOTABLE_SHARE = 0.25  # of its phase
_NOTABLE_RATE_RATIO = 1.2
_NOTABLE_PROBABILITY = 0.5
_PLAIN_EXTRA_SOUND = 0.7  # its probability
_NO_CHANGE = tr("No change heard.")
_UNJUDGED = tr("Cannot be compared: one recording was not judged.")
_NO_CLEAR_CHANGE = tr("No clear change: two takes of one heart can differ as much.")

Judged = tuple[Recording, Analysis]


@dataclass(frozen=True)
class Pair:
    """One site in two exams, with a sentence for each change."""

    place: Place
    earlier: Judged | None
    later: Judged | None
    changes: list[str]

    @property
    def differs(self) -> bool:
        """Whether both exams have this site, and something clearly changed."""
        if not (self.earlier and self.later):
            return False
        return self.changes not in ([_NO_CHANGE], [_NO_CLEAR_CHANGE], [_UNJUDGED])


def most_significant(exam: ExamRecord) -> dict[str | None, Judged]:
    """For each site, the most abnormal recording, and of equals the newest."""
    summary = exam.summary()

    def significance(judged: Judged) -> tuple[int, str]:
        recording, result = judged
        return _BY_SIGNIFICANCE.index(summary.outcome_of(result)), recording.kept

    by_site = {}
    for recording, result in sorted(exam.counted(), key=significance):
        by_site[recording.site] = recording, result
    return by_site


def pairs(earlier: ExamRecord, later: ExamRecord) -> list[Pair]:
    """A pair for each site that either exam has, in the order of the sites."""

    def pair(site: str | None, old: Judged | None, new: Judged | None) -> Pair:
        if old is None:
            return Pair(Place(site), old, new, [tr("Recorded only in the later exam.")])
        if new is None:
            return Pair(Place(site), old, new, [tr("Recorded only in the earlier exam.")])
        (_, old_result), (_, new_result) = old, new
        was = earlier.summary().outcome_of(old_result)
        now = later.summary().outcome_of(new_result)
        return Pair(Place(site), old, new, _changes(old_result, new_result, was, now))

    first, second = most_significant(earlier), most_significant(later)
    if len(first) == len(second) == 1 and (None in first or None in second):  # quick recordings have no site
        return [pair(None, *first.values(), *second.values())]
    sites = [site for site in (*ALL_SITES, None) if site in first or site in second]
    return [pair(site, first.get(site), second.get(site)) for site in sites]


def _changes(earlier: Analysis, later: Analysis, was: str, now: str) -> list[str]:
    """`was` and `now` are the recordings' outcomes within their exams."""
    if INCONCLUSIVE in (earlier.verdict, later.verdict):
        return [_UNJUDGED]
    new, gone = _heard_only_in(later, earlier), _heard_only_in(earlier, later)
    lines = [tr("New: {sound}.", sound=name) for name, is_plain in new.items() if is_plain]
    lines += [tr("No longer heard: {sound}.", sound=name) for name, is_plain in gone.items() if is_plain]
    for old in earlier.murmur.findings:
        for same in later.murmur.findings:
            if same.phase == old.phase:
                lines += _murmur_changes(old, same)
    lines += _rhythm_changes(earlier, later)
    if was != now and (lines or _are_far_apart(earlier, later)):
        lines.insert(0, tr("Was {before}, now {after}.", before=tr(was), after=tr(now)))
    if lines and earlier.model != later.model:
        lines.append(tr("They were judged by different models."))
    if lines:
        return lines
    if new or gone or was != now:
        return [_NO_CLEAR_CHANGE]
    return [_NO_CHANGE]


def _rhythm_changes(earlier: Analysis, later: Analysis) -> list[str]:
    """A rhythm or a rate that could not be told is no change."""
    lines = []
    if earlier.irregular_rhythm is False and later.irregular_rhythm:
        lines.append(tr("The rhythm is now irregular."))
    if earlier.irregular_rhythm and later.irregular_rhythm is False:
        lines.append(tr("No longer irregular."))
    before, after = earlier.heart_rate_bpm, later.heart_rate_bpm
    if before and after and max(before, after) / min(before, after) >= _NOTABLE_RATE_RATIO:
        lines.append(tr("Heart rate {before:.0f} → {after:.0f} bpm.", before=before, after=after))
    return lines


def _heard_only_in(result: Analysis, other: Analysis) -> dict[str, bool]:
    """Each sound's name, and whether it is plain. A murmur is known by its phase: its timing varies by the take."""
    other_phases = {each.phase for each in other.murmur.findings}
    murmurs = [recording_wording.murmur_name(each) for each in result.murmur.findings if each.phase not in other_phases]
    if murmurs and result.murmur.continuous:
        murmurs = [recording_wording.headline(result.murmur)]
    is_in_a_further_phase = bool(other_phases) and result.outcome == ABNORMAL
    sounds = dict.fromkeys(murmurs, _are_far_apart(result, other) or is_in_a_further_phase)

    other_kinds = {each.kind for each in other.extra_sounds}
    for extra in result.extra_sounds:
        if extra.kind not in other_kinds:
            sounds[recording_wording.EXTRA_NAMES[extra.kind]] = extra.probability >= _PLAIN_EXTRA_SOUND
    return sounds


def _are_far_apart(first: Analysis, second: Analysis) -> bool:
    """An abnormal result can lack a probability, or owe it to an extra sound, so the murmur's own counts too."""
    if first.probability_abnormal is None or second.probability_abnormal is None:
        return True
    verdicts_apart = abs(first.probability_abnormal - second.probability_abnormal)
    murmurs_apart = abs((first.murmur.probability or 0) - (second.murmur.probability or 0))
    return max(verdicts_apart, murmurs_apart) >= _NOTABLE_PROBABILITY


def _murmur_changes(old: Finding, new: Finding) -> list[str]:
    lines = []
    phase = tr(new.phase)
    if new.level_db - old.level_db >= _NOTABLE_DB:
        lines.append(tr("The murmur in {phase} is louder.", phase=phase))
    if old.level_db - new.level_db >= _NOTABLE_DB:
        lines.append(tr("The murmur in {phase} is softer.", phase=phase))
    if abs(new.share_of_phase - old.share_of_phase) >= _NOTABLE_SHARE:
        shares = {"before": 100 * old.share_of_phase, "after": 100 * new.share_of_phase}
        lines.append(tr("It fills {after:.0f} % of {phase}, from {before:.0f} %.", phase=phase, **shares))
    return lines
