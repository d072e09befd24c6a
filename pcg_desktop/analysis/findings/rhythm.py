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
from pcg_desktop.analysis.beats.intervals import BeatIntervals, beat_intervals, interval_features
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.beats.segmenter import BEAT_END, S1
from pcg_desktop.analysis.models.default_model import RhythmModel
from pcg_desktop.analysis.result import IRREGULARLY_IRREGULAR, PAUSES, PREMATURE_BEATS, REGULAR
from pcg_desktop.analysis.terms import RhythmName

_PAUSE_IN_FIBRILLATION_S = 2.5  # shorter gaps are part of it
# On few intervals, a child's swing with breathing passes for fibrillation. The doubt is in log odds, for one interval.
_DOUBT, _ENOUGH_INTERVALS = 15, 20
_LEAST_PROBABILITY = 1e-4  # keeps the log odds finite
_LIKELIEST_BEATS = 3
_SHORTEST_USUAL, _LONGEST_USUAL = 0.6, 1.6  # times the median interval


@dataclass(frozen=True)
class Rhythm:
    bpm: float
    name: RhythmName | None  # None with too few trusted beats
    longest_pause_s: float | None
    spans: np.ndarray  # the trusted intervals, as rows of first and last frame
    fibrillation: float | None  # log odds, counted from the threshold
    premature_share: float

    @property
    def is_irregular(self) -> bool | None:
        """None if the rhythm cannot be told."""
        if self.name is None:
            return None
        return self.name != REGULAR


def find_rhythm(segmented: SegmentedSound, model: RhythmModel) -> Rhythm:
    """The rate and the rhythm, from the intervals between the beats that the rhythm's networks take for real."""
    kept = ~segmented.excluded
    probabilities = np.zeros((len(segmented.beats), SEQUENCE_OUTPUTS))
    probabilities[:, [REAL, HIDES_A_BEAT]] = 1  # so that no trusted interval spans an excluded beat
    probabilities[kept] = sequence_probabilities(model.networks, beat_sequence(segmented))
    intervals = beat_intervals(beat_times_s(segmented.beats), probabilities)

    fibrillation = _fibrillation_odds(intervals, model)
    pauses_s = intervals.seconds[intervals.pauses]
    premature_share = 0.0
    if fibrillation is None:
        name = None
    elif fibrillation > 0:
        name = IRREGULARLY_IRREGULAR
        pauses_s = pauses_s[pauses_s >= _PAUSE_IN_FIBRILLATION_S]
    elif premature_score(probabilities) > model.premature_limit:
        name = PREMATURE_BEATS
        premature_share = round(float(probabilities[kept, ENDS_EARLY].mean()), 2)
    else:
        name = REGULAR

    longest_pause_s = None
    if len(pauses_s):
        longest_pause_s = round(float(pauses_s.max()), 1)
        if name != IRREGULARLY_IRREGULAR:
            name = PAUSES

    starts = segmented.beats[intervals.beats, S1]
    return Rhythm(
        bpm=_rate(segmented, intervals.seconds[intervals.trusted], name),
        name=name,
        longest_pause_s=longest_pause_s,
        spans=np.column_stack([starts[:-1], starts[1:]])[intervals.trusted],
        fibrillation=fibrillation,
        premature_share=premature_share,
    )


def _fibrillation_odds(intervals: BeatIntervals, model: RhythmModel) -> float | None:
    """The log odds, counted from the threshold. None if the trusted intervals are too few to tell."""
    features = interval_features(intervals.seconds, intervals.trusted & ~intervals.pauses)
    if features is None:
        return None
    probability = model.fibrillation.probability(features).clip(_LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)
    odds = round(float(logit(probability) - logit(model.fibrillation.threshold)), 2)
    undecided = _DOUBT * (intervals.trusted.sum() ** -0.5 - _ENOUGH_INTERVALS**-0.5)
    if 0 < odds < undecided:
        return None
    return odds


def premature_score(probabilities: np.ndarray) -> float:
    """The expected number of premature beats among the three likeliest."""
    return float(np.sort(probabilities[:, ENDS_EARLY])[-_LIKELIEST_BEATS:].sum())


def _rate(segmented: SegmentedSound, trusted_s: np.ndarray, rhythm: RhythmName | None) -> float:
    """From the trusted intervals, or the clean beats if those are few. Only an irregular heart's odd ones count."""
    beats = segmented.clean_beats
    cycles_s = (beats[:, BEAT_END] - beats[:, S1]) / FRAME_RATE
    if len(trusted_s) < len(cycles_s) / 2:
        lengths_s = _without_odd_ones(cycles_s)
    elif rhythm in (None, REGULAR):
        lengths_s = _without_odd_ones(trusted_s)
    else:
        lengths_s = trusted_s
    return round(60 / float(lengths_s.mean()), 1)


def _without_odd_ones(lengths: np.ndarray) -> np.ndarray:
    middle = np.sort(lengths)[len(lengths) // 2]
    return lengths[(lengths > _SHORTEST_USUAL * middle) & (lengths < _LONGEST_USUAL * middle)]
