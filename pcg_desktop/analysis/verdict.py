"""From the SVM's score, the extra sounds and the patient's age to normal, abnormal or too close to call."""

from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import expit

from pcg_desktop.analysis.models.classifiers import Svm

from .result import S3, S3_AGE, SPLIT_S2, ExtraSound

_ENOUGH_BEATS = 12  # from here on no score is too close to call
_BEATS_AT_THE_THRESHOLD = 0.5  # added to the real ones, so that a short recording's score is less extreme
_JUST_UNDER_HALF = 1 / 2.001


@dataclass(frozen=True)
class _Doubt:
    """How far a single beat's score may lie from the heart's own."""

    when_clear: float
    when_noisiest: float

    def at(self, clarity: float) -> float:
        return self.when_noisiest + clarity * (self.when_clear - self.when_noisiest)


_DOUBT_IF_NORMAL = _Doubt(when_clear=1.7, when_noisiest=3.7)
# Above the threshold it is mostly noise that misleads, so a faint murmur in a few quiet beats stands.
_DOUBT_IF_ABNORMAL = _Doubt(when_clear=0.1, when_noisiest=6.0)


@dataclass(frozen=True)
class ScoredVerdict:
    probability: float  # of abnormal
    by_svm: bool  # the SVM calls it abnormal
    abnormal: bool  # by the SVM, or by an extra sound
    needs_more_beats: bool  # too few beats for a score so near the threshold

    @property
    def borderline(self) -> bool:
        """Whether it is abnormal, though that is less likely than not."""
        return self.abnormal and self.probability < 0.5


def verdict_of(
    svm: Svm, score: float, beats: int, extras: Sequence[ExtraSound], age_years: float | None, clarity: float = 0.5
) -> ScoredVerdict:
    """Judges one recording by the SVM's `score` for its clean `beats`, and by its extra sounds.

    `clarity` is the signal's quality score, from 0 to 1. The fewer the beats, the nearer the probability is drawn to
    the threshold, and the wider is the band around it that stays undecided.
    """
    margin = float(score - svm.limit)
    needs_more_beats = abs(margin) < _undecided_margin(margin, beats, clarity)
    by_svm = margin >= 0 and not needs_more_beats

    cautious_score = svm.limit + margin * beats / (beats + _BEATS_AT_THE_THRESHOLD)
    slope, offset = svm.calibration
    probability = float(expit(slope * cautious_score + offset))

    concern = max((_concern(sound, age_years) for sound in extras), default=0)
    return ScoredVerdict(
        probability=max(probability, concern),
        by_svm=by_svm,
        abnormal=by_svm or concern > 0,
        needs_more_beats=needs_more_beats,
    )


def _undecided_margin(margin: float, beats: int, clarity: float) -> float:
    """How near the threshold a score is too close to call. It narrows as the error of a mean does."""
    doubt = _DOUBT_IF_NORMAL
    if margin >= 0:
        doubt = _DOUBT_IF_ABNORMAL
    return doubt.at(clarity) * (beats**-0.5 - _ENOUGH_BEATS**-0.5)


def _concern(sound: ExtraSound, age_years: float | None) -> float:
    """The probability of disease that an extra sound stands for."""
    if sound.kind == SPLIT_S2:
        return 0
    if sound.kind == S3:
        if age_years is None:
            # As likely to be innocent as not, so alone it can only make a borderline result.
            return sound.probability * _JUST_UNDER_HALF
        if age_years < S3_AGE:
            return 0
    return sound.probability
