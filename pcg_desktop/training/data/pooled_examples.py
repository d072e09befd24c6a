"""Pooled beats of altered recordings, labelled with a murmur in systole and in diastole. All folds draw on them.

Each recording is segmented once, by the network that knows composed hearts alone, steered by its annotation.
Its altered copies reuse those beats, which makes them quick to produce.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.beats.frame_scores import scores_from_logits
from pcg_desktop.analysis.beats.frontend import FRAME_RATE, network_input, prepare, relative_levels
from pcg_desktop.analysis.beats.network import BLOW, CONTINUOUS, NO_HEART, PHASES, RUB, RUMBLE, Weights, forward
from pcg_desktop.analysis.beats.pooled_beat import pooled_beat
from pcg_desktop.analysis.beats.segmented_sound import bin_edges, quiet_beats, segment_sound
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, SYSTOLE
from pcg_desktop.dsp.bands import BAND_RATE, band_power
from pcg_desktop.dsp.sampling import RATE, interval_means
from pcg_desktop.synthesis.compose import Composition, real_heart, with_vibration
from pcg_desktop.synthesis.erasers import ERASERS
from pcg_desktop.synthesis.murmurs import ANY_DIASTOLIC
from pcg_desktop.synthesis.random_cases import random_case, with_extra_sound, with_murmur
from pcg_desktop.synthesis.recorders import degrade, excerpt, mix, recolour
from pcg_desktop.synthesis.rhythm import frame_phases, whole_beat_rows

from .datasets import CIRCOR, YASEEN, LabelledRecording
from .excerpts import backgrounds_for
from .frame_labels import UNKNOWN, Annotated

_STEERING = 4  # added to the logit of the annotated phase
_VIBRATING_SHARE = 0.2  # with or without a murmur, so that it says nothing
_HOP = RATE // FRAME_RATE


@dataclass(frozen=True)
class PooledExample:
    inputs: np.ndarray
    labels: tuple[int, int]  # systole and diastole: 1, 0 or UNKNOWN
    recording: LabelledRecording | None


def composed_pooled(count: int, rng: np.random.Generator) -> list[PooledExample]:
    examples: list[PooledExample] = []
    for _ in range(count):
        heart = random_case(rng.uniform(3, 12), rng)
        phases = heart.phases[(heart.phases[:, 0] > 0.02) & (heart.phases[:, 1] < len(heart.samples) / RATE - 0.02)]
        rows = whole_beat_rows(phases)
        edges = FRAME_RATE * np.column_stack([phases[rows, 0], phases[rows[:, 3], 1]])
        # As far from the truth as the segmenter's edges are.
        edges += rng.normal(0, 0.3, edges.shape) + np.r_[0, rng.normal(0, 0.5, 3), 0]
        beats = np.maximum.accumulate(edges.round().clip(0) - np.arange(5), axis=1) + np.arange(5)
        samples = degrade(heart.samples, (), rng) if rng.random() < 0.5 else heart.samples
        examples += _examples(samples, beats, _labels_of(heart.murmurs), None, rng)
    return examples


def real_pooled(
    hearts: Sequence[Annotated],
    noises: Sequence[LabelledRecording],
    trunk: Weights,
    count: int,
    rng: np.random.Generator,
) -> list[PooledExample]:
    """Real murmurs and small sources are drawn more often than their numbers say."""
    hearts = [each for each in hearts if each.murmurs or len(each.quiet) == 4]
    sizes = Counter(each.recording.source for each in hearts)
    odds = np.array([sizes[each.recording.source] ** -0.25 * (2.5 if each.murmurs else 1) for each in hearts])
    odds *= [{YASEEN: 0.1, CIRCOR: 1.5}.get(each.recording.source, 1) for each in hearts]
    examples: list[PooledExample] = []
    for heart, draws in zip(hearts, rng.multinomial(count, odds / odds.sum()), strict=True):
        if draws and (found := _beats_of(heart, trunk)):
            backgrounds = backgrounds_for(heart.recording, noises)
            for draw in range(draws):
                examples += _altered(heart, *found, backgrounds, rng, is_plain=draw == 0)
    return examples


def _beats_of(heart: Annotated, trunk: Weights) -> tuple[np.ndarray, np.ndarray] | None:
    """The samples without hum, and their clean beats in frames."""
    sound = prepare(heart.recording.samples[: 30 * RATE])
    if sound is None:
        return None
    logits = forward(trunk, network_input(sound.levels)[:, None])[:, 0]
    annotated = frame_phases(heart.phases - (sound.offset_s, sound.offset_s, 0), len(logits), FRAME_RATE)
    logits[:, PHASES] += _STEERING * (annotated[:, None] == np.arange(4))
    logits[annotated >= 0, NO_HEART] = -_STEERING
    segmented = segment_sound(sound, scores_from_logits(sound, logits))
    return (sound.samples, segmented.clean_beats) if segmented else None


def _altered(
    heart: Annotated,
    samples: np.ndarray,
    beats: np.ndarray,
    noises: Sequence[np.ndarray],
    rng: np.random.Generator,
    is_plain: bool,
) -> Iterator[PooledExample]:
    heard = {span.phase for span in heart.murmurs}
    systole, diastole = (
        1 if phase in heard else 0 if phase in heart.quiet else UNKNOWN for phase in (SYSTOLE, DIASTOLE)
    )
    labels = systole, diastole
    if not is_plain:
        beats = _some_of(beats, int(rng.uniform(5, 24)), rng)
        first = max(beats[0, 0] - 5, 0)
        samples, beats = samples[first * _HOP : (beats[-1, 4] + 5) * _HOP], beats - first
        if not heard and len(beats) >= 3 and rng.random() < 0.34:
            samples, labels = _with_finding(samples, beats, rng)
        if len(beats) >= 3 and rng.random() < _VIBRATING_SHARE:
            samples = with_vibration(_as_heart(samples, beats), rng).samples
        change = rng.random()
        if change < 0.23 and noises:
            samples = mix(samples, excerpt(noises, len(samples), rng), rng.uniform(0, 12))
        elif change < 0.37:
            samples = ERASERS["breath"](samples, rng.random(), noises, rng)
        elif change < 0.88:
            samples = degrade(samples, noises, rng) if change < 0.77 else recolour(samples, rng)
    return _examples(samples, beats, labels, heart.recording, rng)


def _with_finding(
    samples: np.ndarray, beats: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, tuple[int, int]]:
    """A composed murmur, often fainter than one beat would show, or an extra sound."""
    heart = _as_heart(samples, beats)
    if rng.random() < 0.24:
        return with_extra_sound(heart, rng).samples, (0, 0)
    sick = with_murmur(heart, rng, is_real=True)
    return samples + np.float32(rng.uniform(0.35, 1)) * (sick.samples - samples), _labels_of(sick.murmurs)


def _as_heart(samples: np.ndarray, beats: np.ndarray) -> Composition:
    times = beats / FRAME_RATE
    phases = np.column_stack([times[:, :4].ravel(), times[:, 1:].ravel(), np.tile(range(4), len(beats))])
    return real_heart(samples, phases)


def _labels_of(kinds: Iterable[str]) -> tuple[int, int]:
    diastolic, both = {BLOW, RUMBLE, ANY_DIASTOLIC}, {CONTINUOUS, RUB}
    return int(bool(set(kinds) - diastolic)), int(bool(set(kinds) & (diastolic | both)))


def _examples(
    samples: np.ndarray,
    beats: np.ndarray,
    labels: tuple[int, int],
    recording: LabelledRecording | None,
    rng: np.random.Generator,
) -> Iterator[PooledExample]:
    """One from all the beats, and one from a few, as in a short recording."""
    band_levels = relative_levels(band_power(samples))
    beats = beats[beats[:, 4] * BAND_RATE / FRAME_RATE <= len(band_levels)]
    if len(beats) < 2:
        return
    levels = interval_means(band_levels, bin_edges(beats) * BAND_RATE / FRAME_RATE)
    quiet = np.flatnonzero(quiet_beats(levels))
    for rows in (quiet, _some_of(quiet, int(rng.integers(2, max(len(quiet) * 2 // 3, 3))), rng)):
        scaled = levels[rows] * (1 if rows is quiet else rng.uniform(0.85, 1.2))
        yield PooledExample(pooled_beat(scaled, beats[rows]).astype(np.float16), labels, recording)


def _some_of(rows: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    first = rng.integers(max(len(rows) - count, 0) + 1)
    return rows[first : first + count]
