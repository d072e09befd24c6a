"""Gallops, clicks, the opening snap and a split S2: sounds that keep their place from beat to beat."""

import numpy as np

from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.result import CLICK, EXTRA_KINDS, S3, S4, SNAP, SPLIT_S2, ExtraSound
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


def extra_scores(segmented: SegmentedSound) -> np.ndarray:
    """For each of EXTRA_KINDS, how likely the beats are to hold it at one and the same delay."""
    return np.array([_by_delay(_windows(segmented, kind)[1]).max() for kind in EXTRA_KINDS])


def _by_delay(likelihood: np.ndarray) -> np.ndarray:
    """The mean over the beats at each delay, give or take a frame. A glitch has another delay in every beat."""
    near = likelihood.copy()
    np.maximum(near[:, 1:], likelihood[:, :-1], out=near[:, 1:])
    np.maximum(near[:, :-1], likelihood[:, 1:], out=near[:, :-1])
    return near.sum(axis=0) / (len(near) + _DOUBTING_BEATS)


def find_extra_sounds(segmented: SegmentedSound, scores: np.ndarray, thresholds: np.ndarray) -> tuple[ExtraSound, ...]:
    """The furthest above its threshold comes first."""
    found: list[ExtraSound] = []
    for index in np.argsort(-scores / thresholds):
        if scores[index] >= thresholds[index]:
            probability = np.interp(scores[index], (thresholds[index], 1), (_AT_THRESHOLD, 1))
            sound = _located(segmented, EXTRA_KINDS[index], float(probability))
            if len(sound.times_s) >= _FEWEST_BEATS and not any(_is_same(sound, other) for other in found):
                found.append(sound)
    return tuple(found)


def _is_same(sound: ExtraSound, other: ExtraSound) -> bool:
    return {sound.kind, other.kind} in _RIVALS and abs(sound.delay_ms - other.delay_ms) < _SAME_SOUND_MS


def _anchors(segmented: SegmentedSound, kind: str) -> np.ndarray:
    """The start and end of the heart sound that it counts from, in each clean beat."""
    beats = segmented.clean_beats
    if kind == S4:
        return beats[:, 4:] + beats[:, :2] - beats[:, :1]
    return beats[:, :2] if kind == CLICK else beats[:, 2:4]


def _windows(segmented: SegmentedSound, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """For each clean beat, the frames in which it may lie and its probability in them."""
    first, last = np.round(np.array(_WINDOWS_S[kind]) * FRAME_RATE).astype(int)
    frames = _anchors(segmented, kind).sum(axis=1, keepdims=True) // 2 + np.arange(first, last + 1)
    beats = segmented.clean_beats
    allowed = frames < (beats[:, 2:3] if kind == CLICK else beats[:, 4:] + 3 if kind == S4 else beats[:, 4:])
    frames = frames.clip(0, len(segmented.extras) - 1)
    return frames, segmented.extras[frames, EXTRA_KINDS.index(kind)] * allowed


def _located(segmented: SegmentedSound, kind: str, probability: float) -> ExtraSound:
    frames, likelihood = _windows(segmented, kind)
    likelihood = likelihood * (np.abs(np.arange(frames.shape[1]) - _by_delay(likelihood).argmax()) <= 2)
    peaks = likelihood.max(axis=1)
    heard = peaks >= peaks.mean() / 2
    weights = likelihood[heard] ** 2
    times = np.average(frames[heard] + 0.5, axis=1, weights=weights + 1e-12) * BAND_RATE / FRAME_RATE
    loudness = segmented.sound.levels[:, _SOUND_BANDS].mean(axis=1)
    delays = []
    for time, (start, end) in zip(times, _anchors(segmented, kind)[heard] * BAND_RATE // FRAME_RATE, strict=True):
        near = np.arange(start - 2, end + 2).clip(0, len(loudness) - 1)
        apart = (near + 0.5 - time) * (1 if kind == S4 else -1) >= _APART
        if apart.any():
            delays.append(time - near[apart][loudness[near[apart]].argmax()] - 0.5)
    delay = np.median(delays) if delays else -_APART if kind == S4 else _APART
    return ExtraSound(
        kind=kind,
        probability=round(probability, 3),
        delay_ms=round(1000 * float(delay) / BAND_RATE),
        times_s=tuple(segmented.seconds(times * FRAME_RATE / BAND_RATE).round(3).tolist()),
    )
