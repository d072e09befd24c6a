"""Sequences of segmented beats, labelled from the true ones, for the rhythm's network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from pcg_desktop.analysis.beats.beat_sequence import (
    ENDS_EARLY,
    HIDES_A_BEAT,
    IN_PAUSE,
    REAL,
    SEQUENCE_OUTPUTS,
    beat_sequence,
    beat_times_s,
)
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.beats.segmenter import S1
from pcg_desktop.synthesis.interference import with_lost_contact
from pcg_desktop.synthesis.random_cases import with_extra_sound, with_murmur
from pcg_desktop.synthesis.recorders import degrade
from pcg_desktop.synthesis.rhythm import FIBRILLATION, whole_beat_rows

from .datasets import CIRCOR, LabelledRecording, seeded
from .folds import SUBJECT_FOLDS
from .frame_labels import UNKNOWN
from .retimed_hearts import REGULAR, KnownRhythm, can_be_retimed, for_training, with_one_pause, with_rhythm
from .rhythm_strips import RhythmStrip

_DRAWS, _CHILD_DRAWS = 5, 2  # re-timed copies of an adult's heart, and of one of the many children's
_SAME_BEAT_S = 0.08
_PAUSE, _SHORTEST_PAUSE_S = 1.65, 0.9  # the first is times the usual interval


@dataclass(frozen=True)
class Truth:
    recording: LabelledRecording
    s1_s: np.ndarray  # the start of each true S1
    rhythm: KnownRhythm | None  # None for a recording as it is, which is presumed to be in sinus rhythm
    is_altered: bool = False  # in more than its timing

    @property
    def is_real_child(self) -> bool:
        return self.rhythm is None and self.recording.source == CIRCOR

    @property
    def fibrillates(self) -> bool:
        return self.rhythm is not None and self.rhythm.name == FIBRILLATION

    @property
    def has_premature_beats(self) -> bool:
        return self.rhythm is not None and bool(self.rhythm.early) and not self.fibrillates


@dataclass(frozen=True)
class BeatSequence:
    truth: Truth
    times_s: np.ndarray
    inputs: np.ndarray
    labels: np.ndarray  # beats by outputs: 1, 0 or UNKNOWN


def in_sinus_rhythm(recording: LabelledRecording) -> Truth | None:
    """Children and healthy adults are presumed to be."""
    is_known = len(recording.phases) >= 8 and (recording.source == CIRCOR or recording.abnormal is False)
    return Truth(recording, recording.phases[recording.phases[:, 2] == S1, 0], None) if is_known else None


def retimed_copies(
    recording: LabelledRecording, strips: Sequence[RhythmStrip], noises: Sequence[np.ndarray], scale: float
) -> Iterator[tuple[Truth, np.ndarray]]:
    """The heart, re-timed to the strips of its own fold of subjects. `scale` shrinks the number of copies."""
    if not can_be_retimed(recording):
        return
    rng = seeded(recording, "rhythm")
    own = [each for each in strips if each.fold(SUBJECT_FOLDS) == recording.fold(SUBJECT_FOLDS)]
    for _ in range(ceil(scale * (_CHILD_DRAWS if recording.source == CIRCOR else _DRAWS))):
        rhythm = _drawn_rhythm(recording, own, rng)
        if rhythm and (plain := with_rhythm(recording, rhythm, rng)):
            heart, draw, s1_s = plain, rng.random(), plain.phases[plain.phases[:, 2] == S1, 0]
            if draw < 0.22:
                heart = with_murmur(heart, rng, is_real=True) if draw < 0.15 else with_extra_sound(heart, rng)
            samples = with_lost_contact(heart.samples, rng) if rng.random() < 0.15 else heart.samples
            if rng.random() < 0.3:
                samples = degrade(samples, noises, rng)
            yield Truth(recording, s1_s, rhythm, samples is not plain.samples), samples


def sequence_of(truth: Truth, segmented: SegmentedSound) -> BeatSequence:
    starts, ends = segmented.seconds(segmented.beats[:, [0, 4]]).T[:, :, None]
    within = (truth.s1_s > starts + _SAME_BEAT_S) & (truth.s1_s < ends - _SAME_BEAT_S)
    labels = np.zeros((len(starts), SEQUENCE_OUTPUTS), np.int8)
    labels[:, REAL] = (np.abs(truth.s1_s - starts) <= _SAME_BEAT_S).any(axis=1)
    labels[:, HIDES_A_BEAT] = within.any(axis=1)
    if truth.rhythm:
        lengths, middles = np.diff(truth.s1_s), (starts + ends) / 2
        is_pause = lengths > max(_PAUSE * np.quantile(lengths, 0.6), _SHORTEST_PAUSE_S)
        labels[:, IN_PAUSE] = ((middles > truth.s1_s[:-1]) & (middles < truth.s1_s[1:]) & is_pause).any(axis=1)
    if truth.rhythm is None:
        _unlabel_unannotated(labels, starts, ends, truth.recording.phases)
    elif truth.fibrillates:
        labels[:, ENDS_EARLY] = UNKNOWN
    else:
        early_s = truth.s1_s[np.array(truth.rhythm.early, int) + 2]
        labels[:, ENDS_EARLY] = ((early_s > starts + _SAME_BEAT_S) & (early_s <= ends + _SAME_BEAT_S)).any(axis=1)
    return BeatSequence(truth, beat_times_s(segmented.beats), beat_sequence(segmented), labels)


def _unlabel_unannotated(labels: np.ndarray, starts: np.ndarray, ends: np.ndarray, phases: np.ndarray) -> None:
    """Only a very long beat is known there: in sinus rhythm it hides another."""
    annotated = (np.minimum(ends, phases[:, 1]) - np.maximum(starts, phases[:, 0])).clip(0).sum(axis=1)
    lengths = (ends - starts)[:, 0]
    unknown = annotated < 0.9 * lengths
    labels[unknown, REAL] = UNKNOWN
    labels[unknown, HIDES_A_BEAT] = np.where(lengths[unknown] > _PAUSE * np.median(lengths), 1, UNKNOWN)


def _drawn_rhythm(
    recording: LabelledRecording, strips: Sequence[RhythmStrip], rng: np.random.Generator
) -> KnownRhythm | None:
    draw = rng.random()
    if draw < 0.22:
        return with_one_pause(rng, rng.uniform(1.6, 4.8))
    if draw < 0.86 or recording.source != CIRCOR:
        return for_training(strips, rng)
    # Without a child's own swinging rhythm among them, re-timed sound itself would mark an arrhythmia.
    rows = whole_beat_rows(recording.phases)
    intervals = recording.phases[rows[:, 3], 1] - recording.phases[rows[:, 0], 0]
    return KnownRhythm(REGULAR, intervals[:40]) if len(intervals) >= 8 else None
