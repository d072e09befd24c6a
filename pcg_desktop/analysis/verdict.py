"""From the SVM's score, the extra sounds and the patient's age to normal, abnormal or too close to call."""

from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import expit

from pcg_desktop.analysis.models.classifiers import Svm

from .result import S3, S3_AGE, SPLIT_S2, ExtraSound

_ENOUGH_BEATS = 12
# How far a single beat's score may lie from the heart's own, in a clear signal and in the noisiest. Above the threshold
# it is mostly noise that misleads, so a faint murmur in a few quiet beats stands.
_DOUBT_IF_NORMAL, _DOUBT_IF_ABNORMAL = (1.7, 3.7), (0.1, 6.0)
_BEATS_AT_THE_THRESHOLD = 0.5  # added to the real ones, so that a short recording's score is less extreme


@dataclass(frozen=True)
class Verdict:
    probability: float
    by_svm: bool  # the SVM calls it abnormal
    abnormal: bool
    needs_more_beats: bool  # too few beats for a score so near the threshold

    @property
    def borderline(self) -> bool:
        return self.abnormal and self.probability < 0.5


def verdict_of(
    svm: Svm, score: float, beats: int, extras: Sequence[ExtraSound], age_years: float | None, clarity: float = 0.5
) -> Verdict:
    """`clarity` is the signal's quality score, from 0 to 1."""
    slope, offset = svm.calibration
    # Fewer beats draw the probability towards the threshold, and leave a band around it undecided.
    margin = float(score - svm.limit)
    clear, noisy = _DOUBT_IF_ABNORMAL if margin >= 0 else _DOUBT_IF_NORMAL
    doubt = noisy + clarity * (clear - noisy)
    needs_more_beats = abs(margin) < doubt * (beats**-0.5 - _ENOUGH_BEATS**-0.5)
    probability = float(expit(slope * (svm.limit + margin * beats / (beats + _BEATS_AT_THE_THRESHOLD)) + offset))
    by_svm = margin >= 0 and not needs_more_beats
    concern = max((_concern(each, age_years) for each in extras), default=0)
    return Verdict(max(probability, concern), by_svm, by_svm or concern > 0, needs_more_beats)


def _concern(sound: ExtraSound, age_years: float | None) -> float:
    """The probability of disease that an extra sound stands for."""
    if sound.kind == SPLIT_S2 or (sound.kind == S3 and age_years is not None and age_years < S3_AGE):
        return 0
    # At an unknown age, an S3 is as likely to be innocent as not.
    return sound.probability / 2.001 if sound.kind == S3 and age_years is None else sound.probability
