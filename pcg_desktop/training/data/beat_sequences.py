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
from pcg_desktop.analysis.beats.segmenter import BEAT_END, DIASTOLE, S1
from pcg_desktop.synthesis.compose import Composition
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
_USUAL_RANK = 0.6  # the usual interval's quantile
_FEWEST_PHASES = 8  # that are annotated: two beats
_ANNOTATED = 0.9  # the share of a beat that must be, for its labels to be known
_FEWEST_OWN, _MOST_OWN = 8, 40  # intervals, when a child keeps its own rhythm


@dataclass(frozen=True)
class Truth:
    recording: LabelledRecording
    s1_s: np.ndarray  # the start of each true S1
    rhythm: KnownRhythm | None  # None for a recording as it is, which is presumed to be in sinus rhythm
    is_altered: bool = False  # in more than its timing

    @property
    def is_real_child(self) -> bool:
        """Whether it is a child's recording as it is, with its own swing of the rate."""
        return self.rhythm is None and self.recording.source == CIRCOR

    @property
    def fibrillates(self) -> bool:
        """Whether it was re-timed to fibrillation."""
        return self.rhythm is not None and self.rhythm.name == FIBRILLATION

    @property
    def has_premature_beats(self) -> bool:
        """Whether it was re-timed to a rhythm with some. Fibrillation has none."""
        return self.rhythm is not None and bool(self.rhythm.early) and not self.fibrillates


@dataclass(frozen=True)
class BeatSequence:
    truth: Truth
    times_s: np.ndarray
    inputs: np.ndarray
    labels: np.ndarray  # beats by outputs: 1, 0 or UNKNOWN


def in_sinus_rhythm(recording: LabelledRecording) -> Truth | None:
    """The truth about a child or a healthy adult, who is presumed to be. None for others, and without annotations."""
    is_presumed = recording.source == CIRCOR or recording.abnormal is False
    if not is_presumed or len(recording.phases) < _FEWEST_PHASES:
        return None
    return Truth(recording, _starts_of_s1(recording.phases), rhythm=None)


def _starts_of_s1(phases: np.ndarray) -> np.ndarray:
    starts_s, _, names = phases.T
    return starts_s[names == S1]


def retimed_copies(
    recording: LabelledRecording, strips: Sequence[RhythmStrip], noises: Sequence[np.ndarray], scale: float
) -> Iterator[tuple[Truth, np.ndarray]]:
    """The heart, re-timed to the strips of its own fold of subjects. `scale` shrinks the number of copies."""
    if not can_be_retimed(recording):
        return
    rng = seeded(recording, "rhythm")
    own = [each for each in strips if each.fold(SUBJECT_FOLDS) == recording.fold(SUBJECT_FOLDS)]
    draws = _CHILD_DRAWS if recording.source == CIRCOR else _DRAWS
    for _ in range(ceil(scale * draws)):
        rhythm = _drawn_rhythm(recording, own, rng)
        if rhythm is None:
            continue
        heart = with_rhythm(recording, rhythm, rng)
        if heart is None:
            continue
        samples = _perhaps_altered(heart, noises, rng)
        yield Truth(recording, _starts_of_s1(heart.phases), rhythm, is_altered=samples is not heart.samples), samples


def _perhaps_altered(heart: Composition, noises: Sequence[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """The heart's samples, which by chance get a finding, lose contact or pass through a poor recorder."""
    draw = rng.random()
    if draw < 0.15:
        heart = with_murmur(heart, rng, is_real=True)
    elif draw < 0.22:
        heart = with_extra_sound(heart, rng)
    samples = heart.samples
    if rng.random() < 0.15:
        samples = with_lost_contact(samples, rng)
    if rng.random() < 0.3:
        samples = degrade(samples, noises, rng)
    return samples


def sequence_of(truth: Truth, segmented: SegmentedSound) -> BeatSequence:
    """The network's inputs for the segmented beats, and what it should answer for each."""
    # As columns, so that each comparison below is segmented beats by true ones.
    starts = segmented.seconds(segmented.beats[:, [S1]])
    ends = segmented.seconds(segmented.beats[:, [BEAT_END]])
    within = (truth.s1_s > starts + _SAME_BEAT_S) & (truth.s1_s < ends - _SAME_BEAT_S)
    labels = np.zeros((len(starts), SEQUENCE_OUTPUTS), np.int8)
    labels[:, REAL] = (np.abs(truth.s1_s - starts) <= _SAME_BEAT_S).any(axis=1)
    labels[:, HIDES_A_BEAT] = within.any(axis=1)
    if truth.rhythm:
        lengths = np.diff(truth.s1_s)
        is_pause = lengths > max(_PAUSE * np.quantile(lengths, _USUAL_RANK), _SHORTEST_PAUSE_S)
        middles = (starts + ends) / 2
        in_interval = (middles > truth.s1_s[:-1]) & (middles < truth.s1_s[1:])
        labels[:, IN_PAUSE] = (in_interval & is_pause).any(axis=1)
    if truth.rhythm is None:
        _unlabel_unannotated(labels, starts, ends, truth.recording.phases)
    elif truth.fibrillates:
        labels[:, ENDS_EARLY] = UNKNOWN
    else:
        # Interval i ends at beat i + 1, and `with_rhythm` puts one more beat in front.
        early_s = truth.s1_s[np.array(truth.rhythm.early, int) + 2]
        labels[:, ENDS_EARLY] = ((early_s > starts + _SAME_BEAT_S) & (early_s <= ends + _SAME_BEAT_S)).any(axis=1)
    return BeatSequence(truth, beat_times_s(segmented.beats), beat_sequence(segmented), labels)


def _unlabel_unannotated(labels: np.ndarray, starts: np.ndarray, ends: np.ndarray, phases: np.ndarray) -> None:
    """Only a very long beat is known there: in sinus rhythm it hides another."""
    phase_starts, phase_ends, _ = phases.T
    overlaps = np.minimum(ends, phase_ends) - np.maximum(starts, phase_starts)
    annotated = overlaps.clip(0).sum(axis=1)
    lengths = (ends - starts)[:, 0]
    unknown = annotated < _ANNOTATED * lengths
    labels[unknown, REAL] = UNKNOWN
    labels[unknown, HIDES_A_BEAT] = np.where(lengths[unknown] > _PAUSE * np.median(lengths), 1, UNKNOWN)


def _drawn_rhythm(
    recording: LabelledRecording, strips: Sequence[RhythmStrip], rng: np.random.Generator
) -> KnownRhythm | None:
    draw = rng.random()
    if draw < 0.22:
        return with_one_pause(rng, pause_s=rng.uniform(1.6, 4.8))
    if draw < 0.86 or recording.source != CIRCOR:
        return for_training(strips, rng)
    # Without a child's own swinging rhythm among them, re-timed sound itself would mark an arrhythmia.
    rows = whole_beat_rows(recording.phases)
    starts_s, ends_s, _ = recording.phases.T
    intervals_s = ends_s[rows[:, DIASTOLE]] - starts_s[rows[:, S1]]
    if len(intervals_s) < _FEWEST_OWN:
        return None
    return KnownRhythm(REGULAR, intervals_s[:_MOST_OWN])
