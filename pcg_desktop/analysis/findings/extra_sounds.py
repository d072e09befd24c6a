"""Gallops, clicks, the opening snap and a split S2: sounds that keep their place from beat to beat."""

import numpy as np

from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.beats.segmenter import BEAT_END, DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.analysis.result import CLICK, EXTRA_KINDS, S3, S4, SNAP, SPLIT_S2, ExtraSound
from pcg_desktop.analysis.terms import ExtraKind
from pcg_desktop.dsp.bands import BAND_RATE

# Each kind's window, in seconds from the middle of its heart sound. A click's ends at S2.
_WINDOWS_S = {S3: (0.08, 0.26), S4: (-0.2, -0.02), CLICK: (0.0, 0.3), SNAP: (0.02, 0.15), SPLIT_S2: (-0.02, 0.08)}
_RIVALS = ({S3, SNAP}, {SNAP, SPLIT_S2})  # one sound is not both
_SAME_SOUND_MS = 45
_FEWEST_BEATS = 3  # two glitches can share a delay by chance
_DOUBTING_BEATS = 3  # empty beats added to every average, so that a short recording cannot score high
_AT_THRESHOLD = 0.4  # so a sound that is only just heard makes a borderline result
_SOUND_BANDS = slice(1, 12)
_APART = 0.03 * BAND_RATE  # the least between an extra sound and the peak that its delay counts from
_INTO_S1 = 3  # frames that an S4 may reach into the next beat, since the segmenter may take it for the start of S1
_SAME_DELAY = 2  # frames
_AROUND_ANCHOR = 2  # band frames beside a heart sound, in which its peak may still lie


def extra_scores(segmented: SegmentedSound) -> np.ndarray:
    """For each of EXTRA_KINDS, how likely the beats are to hold it at one and the same delay."""
    scores = []
    for kind in EXTRA_KINDS:
        _, likelihood = _windows(segmented, kind)
        scores.append(_by_delay(likelihood).max())
    return np.array(scores)


def _by_delay(likelihood: np.ndarray) -> np.ndarray:
    """The mean over the beats at each delay, give or take a frame. A glitch has another delay in every beat."""
    near = likelihood.copy()
    np.maximum(near[:, 1:], likelihood[:, :-1], out=near[:, 1:])
    np.maximum(near[:, :-1], likelihood[:, 1:], out=near[:, :-1])
    return near.sum(axis=0) / (len(near) + _DOUBTING_BEATS)


def find_extra_sounds(segmented: SegmentedSound, scores: np.ndarray, thresholds: np.ndarray) -> tuple[ExtraSound, ...]:
    """The sounds whose `scores` reach their `thresholds`. The furthest above its threshold comes first."""
    found: list[ExtraSound] = []
    for index in np.argsort(-scores / thresholds):
        if scores[index] < thresholds[index]:
            continue
        probability = np.interp(scores[index], (thresholds[index], 1), (_AT_THRESHOLD, 1))
        sound = _located(segmented, EXTRA_KINDS[index], float(probability))
        is_known = any(_is_same(sound, other) for other in found)
        if len(sound.times_s) >= _FEWEST_BEATS and not is_known:
            found.append(sound)
    return tuple(found)


def _is_same(sound: ExtraSound, other: ExtraSound) -> bool:
    return {sound.kind, other.kind} in _RIVALS and abs(sound.delay_ms - other.delay_ms) < _SAME_SOUND_MS


def _anchors(segmented: SegmentedSound, kind: ExtraKind) -> np.ndarray:
    """The start and end of the heart sound that it counts from, in each clean beat."""
    beats = segmented.clean_beats
    if kind == CLICK:
        return beats[:, [S1, SYSTOLE]]
    if kind == S4:  # the next beat's S1, taken to be as long as this one's
        length_of_s1 = beats[:, SYSTOLE] - beats[:, S1]
        return np.column_stack([beats[:, BEAT_END], beats[:, BEAT_END] + length_of_s1])
    return beats[:, [S2, DIASTOLE]]


def _limits(segmented: SegmentedSound, kind: ExtraKind) -> np.ndarray:
    """The frame before which it must lie, in each clean beat."""
    beats = segmented.clean_beats
    if kind == CLICK:
        return beats[:, S2]
    if kind == S4:
        return beats[:, BEAT_END] + _INTO_S1
    return beats[:, BEAT_END]


def _windows(segmented: SegmentedSound, kind: ExtraKind) -> tuple[np.ndarray, np.ndarray]:
    """For each clean beat, the frames in which it may lie and its probability in them."""
    first, last = np.round(np.array(_WINDOWS_S[kind]) * FRAME_RATE).astype(int)
    middles = _anchors(segmented, kind).sum(axis=1, keepdims=True) // 2
    frames = middles + np.arange(first, last + 1)
    allowed = frames < _limits(segmented, kind)[:, None]
    frames = frames.clip(0, len(segmented.extras) - 1)
    return frames, segmented.extras[frames, EXTRA_KINDS.index(kind)] * allowed


def _located(segmented: SegmentedSound, kind: ExtraKind, probability: float) -> ExtraSound:
    frames, likelihood = _windows(segmented, kind)
    usual_delay = _by_delay(likelihood).argmax()
    is_near = np.abs(np.arange(frames.shape[1]) - usual_delay) <= _SAME_DELAY
    likelihood = likelihood * is_near
    peaks = likelihood.max(axis=1)
    heard = peaks >= peaks.mean() / 2  # in which beats
    weights = likelihood[heard] ** 2 + 1e-12
    centres_of_frames = frames[heard] + 0.5
    # From here on, times are in band frames, which are finer.
    times = np.average(centres_of_frames, axis=1, weights=weights) * BAND_RATE / FRAME_RATE
    anchors = _anchors(segmented, kind)[heard] * BAND_RATE // FRAME_RATE
    delay = _median_delay(segmented, kind, times, anchors)
    return ExtraSound(
        kind=kind,
        probability=round(probability, 3),
        delay_ms=round(1000 * delay / BAND_RATE),
        times_s=tuple(segmented.seconds(times * FRAME_RATE / BAND_RATE).round(3).tolist()),
    )


def _median_delay(segmented: SegmentedSound, kind: ExtraKind, times: np.ndarray, anchors: np.ndarray) -> float:
    """From the loudest moment of each heart sound to the extra sound, in band frames."""
    direction = 1
    if kind == S4:  # it comes before its heart sound
        direction = -1
    loudness = segmented.sound.levels[:, _SOUND_BANDS].mean(axis=1)
    delays = []
    for time, (start, end) in zip(times, anchors, strict=True):
        near = np.arange(start - _AROUND_ANCHOR, end + _AROUND_ANCHOR).clip(0, len(loudness) - 1)
        apart = near[direction * (time - (near + 0.5)) >= _APART]
        if len(apart):
            peak = apart[loudness[apart].argmax()]
            delays.append(time - peak - 0.5)  # from the centre of its frame
    if not delays:
        return direction * _APART
    return float(np.median(delays))
