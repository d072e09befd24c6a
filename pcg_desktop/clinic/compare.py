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
_NOTABLE_DB, _NOTABLE_SHARE, _NOTABLE_RATE_RATIO = 4, 0.25, 1.2
_NOTABLE_PROBABILITY, _PLAIN_EXTRA_SOUND = 0.5, 0.7
_NO_CHANGE, _UNJUDGED = tr("No change heard."), tr("Cannot be compared: one recording was not judged.")
_NO_CLEAR_CHANGE = tr("No clear change: two takes of one heart can differ as much.")

Judged = tuple[Recording, Analysis]


@dataclass(frozen=True)
class Pair:
    place: Place
    earlier: Judged | None
    later: Judged | None
    changes: list[str]

    @property
    def differs(self) -> bool:
        return bool(self.earlier and self.later) and self.changes not in ([_NO_CHANGE], [_NO_CLEAR_CHANGE], [_UNJUDGED])


def most_significant(exam: ExamRecord) -> dict[str | None, Judged]:
    """For each site, the most abnormal recording, and of equals the newest."""
    outcome_of = exam.summary().outcome_of
    ranked = sorted(exam.counted(), key=lambda judged: (_BY_SIGNIFICANCE.index(outcome_of(judged[1])), judged[0].kept))
    return {recording.site: (recording, result) for recording, result in ranked}


def pairs(earlier: ExamRecord, later: ExamRecord) -> list[Pair]:
    def pair(site: str | None, old: Judged | None, new: Judged | None) -> Pair:
        if old and new:
            outcomes = earlier.summary().outcome_of(old[1]), later.summary().outcome_of(new[1])
            return Pair(Place(site), old, new, _changes(old[1], new[1], *outcomes))
        alone = tr("Recorded only in the earlier exam.") if old else tr("Recorded only in the later exam.")
        return Pair(Place(site), old, new, [alone])

    first, second = most_significant(earlier), most_significant(later)
    if len(first) == len(second) == 1 and (None in first or None in second):  # quick recordings have no site
        return [pair(None, *first.values(), *second.values())]
    return [pair(site, first.get(site), second.get(site)) for site in (*ALL_SITES, None) if site in first | second]


def _changes(earlier: Analysis, later: Analysis, was: str, now: str) -> list[str]:
    """`was` and `now` are the recordings' outcomes within their exams."""
    if INCONCLUSIVE in (earlier.verdict, later.verdict):
        return [_UNJUDGED]
    new, gone = _heard_only_in(later, earlier), _heard_only_in(earlier, later)
    lines = [tr("New: {sound}.", sound=name) for name, is_plain in new.items() if is_plain]
    lines += [tr("No longer heard: {sound}.", sound=name) for name, is_plain in gone.items() if is_plain]
    for old in earlier.murmur.findings:
        lines += [
            line for same in later.murmur.findings if same.phase == old.phase for line in _murmur_changes(old, same)
        ]
    if {earlier.irregular_rhythm, later.irregular_rhythm} == {True, False}:
        lines.append(tr("The rhythm is now irregular.") if later.irregular_rhythm else tr("No longer irregular."))
    rates = earlier.heart_rate_bpm, later.heart_rate_bpm
    if rates[0] and rates[1] and max(rates[0] / rates[1], rates[1] / rates[0]) >= _NOTABLE_RATE_RATIO:
        lines.append(tr("Heart rate {before:.0f} → {after:.0f} bpm.", before=rates[0], after=rates[1]))
    if was != now and (lines or _are_far_apart(earlier, later)):
        lines.insert(0, tr("Was {before}, now {after}.", before=tr(was), after=tr(now)))
    if lines and earlier.model != later.model:
        lines.append(tr("They were judged by different models."))
    return lines or [_NO_CLEAR_CHANGE if new or gone or was != now else _NO_CHANGE]


def _heard_only_in(result: Analysis, other: Analysis) -> dict[str, bool]:
    """Each sound's name, and whether it is plain. A murmur is known by its phase: its timing varies by the take."""
    phases, kinds = {each.phase for each in other.murmur.findings}, {each.kind for each in other.extra_sounds}
    names = [recording_wording.murmur_name(each) for each in result.murmur.findings if each.phase not in phases]
    names = [recording_wording.headline(result.murmur)] if names and result.murmur.continuous else names
    is_plain = _are_far_apart(result, other) or bool(phases and result.outcome == ABNORMAL)
    return dict.fromkeys(names, is_plain) | {
        recording_wording.EXTRA_NAMES[each.kind]: each.probability >= _PLAIN_EXTRA_SOUND
        for each in result.extra_sounds
        if each.kind not in kinds
    }


def _are_far_apart(first: Analysis, second: Analysis) -> bool:
    """An abnormal result can lack a probability, or owe it to an extra sound, so the murmur's own counts too."""
    one, other = first.probability_abnormal, second.probability_abnormal
    murmurs = abs((first.murmur.probability or 0) - (second.murmur.probability or 0))
    return one is None or other is None or max(abs(one - other), murmurs) >= _NOTABLE_PROBABILITY


def _murmur_changes(old: Finding, new: Finding) -> list[str]:
    lines, phase = [], tr(new.phase)
    if abs(new.level_db - old.level_db) >= _NOTABLE_DB:
        louder = new.level_db > old.level_db
        line = tr("The murmur in {phase} is louder.") if louder else tr("The murmur in {phase} is softer.")
        lines.append(line.format(phase=phase))
    if abs(new.share_of_phase - old.share_of_phase) >= _NOTABLE_SHARE:
        shares = {"before": 100 * old.share_of_phase, "after": 100 * new.share_of_phase}
        lines.append(tr("It fills {after:.0f} % of {phase}, from {before:.0f} %.", phase=phase, **shares))
    return lines
