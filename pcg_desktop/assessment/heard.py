"""All that an exam shows, gathered for the rules; and what each recording then stands for."""

from dataclasses import dataclass

from pcg_desktop.analysis.exam_result import UNCONFIRMED, Assessment
from pcg_desktop.analysis.heart_rate import is_mildly_fast, rate_for_age
from pcg_desktop.analysis.result import (
    ABNORMAL,
    BORDERLINE,
    CAUTION,
    FAST,
    INCONCLUSIVE,
    IRREGULAR,
    NORMAL,
    S3,
    SLOW,
    UNUSUAL_RATE,
    Analysis,
)
from pcg_desktop.analysis.terms import ExtraKind, Outcome
from pcg_desktop.common.translation import tr

from . import signs
from .history import CARDIAC_SYMPTOMS, HEART_FAILURE
from .murmurs import MergedMurmur, merged_murmurs
from .rhythm import Oddity, Pulse, pulse_of
from .signs import Sign
from .takes import APEX, Takes


@dataclass(frozen=True)
class Heard:
    takes: Takes
    age_years: float | None
    history: tuple[str, ...]
    pulse: Pulse
    murmurs: list[MergedMurmur]  # of the confirmed takes
    extra_sounds: tuple[ExtraKind, ...]  # likewise
    apex_split: Oddity
    settled: tuple[Analysis, ...]  # takes whose doubt the others have answered
    signs: dict[str, Sign]  # by the keys that the rules ask for

    @property
    def has_gallop(self) -> bool:
        """With a sign of heart failure, an S3 is abnormal at any age."""
        return signs.ANY_S3 in self.signs and any(each in self.history for each in HEART_FAILURE)


def what_was_heard(takes: Takes, age_years: float | None, history: tuple[str, ...]) -> Heard:
    """Turns the weighed takes, the pulse and the history into the signs that the table of rules reads."""
    has_symptom = any(each in CARDIAC_SYMPTOMS for each in history)
    pulse = pulse_of(takes.judged, age_years, has_symptom)
    murmurs = merged_murmurs(takes.confirmed)
    extra_sounds = signs.confirmed_extra_sounds(takes, age_years)
    split = signs.apex_split(takes)
    settled = *takes.unconfirmed, *pulse.extreme.settled, *pulse.fibrillation.settled, *split.settled

    found = dict(signs.history_signs(history))
    found.update(signs.sound_signs(takes, murmurs, extra_sounds))
    found.update(signs.doubt_signs(takes))
    found.update(signs.signal_signs(takes))
    found.update(signs.apex_signs(takes, split))
    found.update(signs.rate_signs(pulse, takes, age_years))
    found.update(signs.rhythm_signs(pulse, takes))
    if settled:
        found[signs.SETTLED] = Sign(tr("one doubtful take was not confirmed"))
    return Heard(takes, age_years, history, pulse, murmurs, extra_sounds, split, settled, found)


def outcome_in_exam(result: Analysis, heard: Heard, assessment: Assessment) -> Outcome:
    """The word for one recording. It is ABNORMAL only if the patient's is, so that no site outshouts the exam."""
    if result.verdict == INCONCLUSIVE:
        return INCONCLUSIVE
    if result in heard.takes.unconfirmed:
        return UNCONFIRMED
    if result.outcome == ABNORMAL and assessment.outcome == ABNORMAL:
        return ABNORMAL
    if result.verdict == ABNORMAL or _is_suspect(result, heard):
        return BORDERLINE
    if result in heard.pulse.irregular:
        return IRREGULAR
    if _has_an_unusual_rate(result, heard):
        return UNUSUAL_RATE
    if result in heard.takes.poor:
        return CAUTION
    if result in heard.settled or result.quality.faults:
        return UNCONFIRMED
    return NORMAL


def _is_suspect(normal: Analysis, heard: Heard) -> bool:
    """Whether the exam doubts a recording whose own verdict is normal."""
    takes, split = heard.takes, heard.apex_split
    if normal in (*takes.suspect, *takes.doubtful, *split.doubtful, *split.confirmed):
        return True
    if signs.TOGETHER in heard.signs and normal in takes.confirmed:
        return True
    if takes.has_faint_diastole and normal.site == APEX:
        return True
    return heard.has_gallop and signs.has_sound(normal, S3)


def _has_an_unusual_rate(result: Analysis, heard: Heard) -> bool:
    """A rate that is only a little out counts as the exam's does, since it drifts from site to site."""
    pulse = heard.pulse
    if result in (*pulse.extreme.confirmed, *pulse.extreme.doubtful):
        return True
    if result in heard.settled or is_mildly_fast(pulse.rate_bpm, heard.age_years):
        return False
    return rate_for_age(pulse.rate_bpm, heard.age_years) in (SLOW, FAST) and result.rate_for_age in (SLOW, FAST)
