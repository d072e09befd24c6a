"""The heart rate and the rhythm, from the intervals between beats."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from pcg_desktop.analysis.beats.beat_sequence import (
    ENDS_EARLY,
    HIDES_A_BEAT,
    REAL,
    SEQUENCE_OUTPUTS,
    beat_sequence,
    beat_times_s,
    sequence_probabilities,
)
from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.intervals import beat_intervals, interval_features
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.models.default_model import RhythmModel
from pcg_desktop.analysis.result import IRREGULARLY_IRREGULAR, PAUSES, PREMATURE_BEATS, REGULAR

_PAUSE_IN_FIBRILLATION_S = 2.5  # shorter gaps are part of it
# On few intervals, a child's swing with breathing passes for fibrillation. The doubt is in log odds, for one interval.
_DOUBT, _ENOUGH_INTERVALS = 15, 20


@dataclass(frozen=True)
class Rhythm:
    bpm: float
    name: str | None  # None with too few trusted beats
    longest_pause_s: float | None
    spans: np.ndarray  # the trusted intervals, as rows of first and last frame
    fibrillation: float | None  # log odds, counted from the threshold
    premature_share: float


def find_rhythm(segmented: SegmentedSound, model: RhythmModel) -> Rhythm:
    probabilities = np.zeros((len(segmented.beats), SEQUENCE_OUTPUTS))
    probabilities[:, [REAL, HIDES_A_BEAT]] = 1  # so that no trusted interval spans an excluded beat
    probabilities[~segmented.excluded] = sequence_probabilities(model.networks, beat_sequence(segmented))
    intervals = beat_intervals(beat_times_s(segmented.beats), probabilities)
    features = interval_features(intervals.seconds, intervals.trusted & ~intervals.pauses)
    name, odds, share, pauses = None, None, 0.0, intervals.seconds[intervals.pauses]
    if features is not None:
        probability = model.fibrillation.probability(features).clip(1e-4, 1 - 1e-4)
        name, odds = REGULAR, round(float(logit(probability) - logit(model.fibrillation.threshold)), 2)
        if 0 < odds < _DOUBT * (intervals.trusted.sum() ** -0.5 - _ENOUGH_INTERVALS**-0.5):
            name, odds = None, None
        elif odds > 0:
            name, pauses = IRREGULARLY_IRREGULAR, pauses[pauses >= _PAUSE_IN_FIBRILLATION_S]
        elif premature_score(probabilities) > model.premature_limit:
            name, share = PREMATURE_BEATS, round(float(probabilities[~segmented.excluded, ENDS_EARLY].mean()), 2)
    if len(pauses) and name != IRREGULARLY_IRREGULAR:
        name = PAUSES
    starts = segmented.beats[intervals.beats, 0]
    spans = np.column_stack([starts[:-1], starts[1:]])[intervals.trusted]
    longest_pause_s = round(float(pauses.max()), 1) if len(pauses) else None
    return Rhythm(
        _rate(segmented, intervals.seconds[intervals.trusted], name), name, longest_pause_s, spans, odds, share
    )


def premature_score(probabilities: np.ndarray) -> float:
    """The expected number of premature beats among the three likeliest."""
    return float(np.sort(probabilities[:, ENDS_EARLY])[-3:].sum())


def _rate(segmented: SegmentedSound, trusted_s: np.ndarray, rhythm: str | None) -> float:
    """From the trusted intervals, or the clean beats if those are few. Only an irregular heart's odd ones count."""
    cycles = np.ptp(segmented.clean_beats, axis=1) / FRAME_RATE
    is_enough = 2 * len(trusted_s) >= len(cycles)
    lengths = trusted_s if is_enough else cycles
    if not is_enough or rhythm in (None, REGULAR):
        middle = np.sort(lengths)[len(lengths) // 2]
        lengths = lengths[(lengths > 0.6 * middle) & (lengths < 1.6 * middle)]
    return round(60 / float(lengths.mean()), 1)
