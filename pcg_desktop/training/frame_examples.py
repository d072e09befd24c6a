"""An endless supply of augmented excerpts with a label on every frame."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..analysis.frontend import FRAME_RATE, network_input, relative_levels
from ..analysis.segment import DIASTOLE, SYSTOLE
from ..dsp.bands import BAND_RATE, band_power
from ..dsp.hum import remove_hum
from ..dsp.sampling import RATE, resample
from . import augment
from .added_murmurs import frame_phases, make_murmur
from .datasets import CIRCOR, NOISE, Recording

FRAMES = 5 * FRAME_RATE
_EXCERPT = int(6.5 * RATE)
_NON_HEART_SHARE = 0.08
# CirCor names a murmur's timing, not its edges: shares of systole that are surely in it, and surely past it.
_SURE_PARTS = {"Holosystolic": (0, 1, 1), "Early-systolic": (0, 0.45, 0.8), "Mid-systolic": (0.25, 0.65, 0.9)}


class FrameExamples:
    """Targets have three columns: phase, murmur and no-heart. Negative means unknown."""

    def __init__(self, recordings: Sequence[Recording], rng: np.random.Generator) -> None:
        self._rng = rng
        # Breath recordings may hold a faint heart, so they serve as background only.
        self._noises = [each for each in recordings if each.source == NOISE]
        self._non_hearts = [each for each in self._noises if each.facts["kind"] != "lung"]
        self._non_hearts += 12 * [each for each in self._noises if each.facts["kind"] == "speech"]
        self._noises += 3 * [each for each in self._noises if each.facts["kind"] == "lung"]
        self._hearts = [each for each in recordings if len(each.phases) >= 8]
        self._sounds = [remove_hum(each.samples) for each in self._hearts]
        sizes = Counter(each.source for each in self._hearts)
        odds = [sizes[each.source] ** -0.38 * (2 if _has_murmur_label(each) else 1) for each in self._hearts]
        self._cumulative_odds = np.cumsum(odds) / np.sum(odds)

    def batch(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        inputs, targets = zip(*(self._example() for _ in range(size)), strict=True)
        return np.stack(inputs, axis=1), np.stack(targets, axis=1)

    def _example(self) -> tuple[np.ndarray, np.ndarray]:
        rng = self._rng
        if rng.random() < _NON_HEART_SHARE:
            power = band_power(augment.non_heart_sound(_EXCERPT, self._non_hearts, rng))
            targets = np.tile(np.array([-1, 0, 1], np.float32), (len(power), 1))
        else:
            power, targets = self._heart(int(np.searchsorted(self._cumulative_odds, rng.random())))
        levels = relative_levels(power)
        if rng.random() < 0.6:
            levels *= rng.uniform(0.8, 1.25) * np.exp(rng.normal(0, 0.08, levels.shape[1]))
        keep = min(len(levels) // 2, FRAMES) * 2
        first = rng.integers(len(levels) - keep + 1)
        padding = ((0, 2 * FRAMES - keep), (0, 0))
        levels = np.pad(levels[first : first + keep], padding)
        targets = np.pad(targets[first : first + keep], padding, constant_values=-1)
        pairs = targets.reshape(FRAMES, 2, 3)
        merged = pairs[:, rng.integers(2)].copy()
        merged[:, 1] = np.where(pairs[:, :, 1].min(axis=1) < 0, -1, pairs[:, :, 1].mean(axis=1))
        return network_input(levels), merged

    def _heart(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        rng, recording, samples = self._rng, self._hearts[index], self._sounds[index]
        phases = recording.phases
        speed = float(np.exp(rng.uniform(-0.2, 0.2))) if rng.random() < 0.6 else 1.0
        length = int(_EXCERPT * speed)
        earliest = phases[0, 0] * RATE - RATE // 2
        start = rng.uniform(*sorted((earliest, phases[-1, 1] * RATE + RATE // 2 - length)))
        start = int(np.clip(start, 0, max(len(samples) - length, 0)))
        samples = resample(samples[start : start + length], RATE * speed)
        phases = phases[(phases[:, 1] * RATE > start) & (phases[:, 0] * RATE < start + length)]
        phases = np.column_stack([(phases[:, :2] - start / RATE) / speed, phases[:, 2]])

        frames = len(samples) * BAND_RATE // RATE
        phase = frame_phases(phases, frames, BAND_RATE)
        murmur = _murmur_labels(recording, phases, phase)
        if recording.abnormal is False and rng.random() < 0.3:
            for where in [(SYSTOLE,), (DIASTOLE,), (SYSTOLE, DIASTOLE)][rng.choice(3, p=(0.45, 0.4, 0.15))]:
                added = make_murmur(samples, phases, where, rng, spill=where == SYSTOLE and rng.random() < 0.2)
                if added:
                    samples = samples + added.sound
                    for first, last in np.round(added.intervals * BAND_RATE).astype(int).clip(0):
                        murmur[first:last] = 1
        no_heart = np.where(phase >= 0, 0, -1)
        if rng.random() < 0.8:
            samples = augment.degrade(samples, self._noises, rng)
        targets = np.column_stack([phase, murmur, no_heart]).astype(np.float32)
        if rng.random() < 0.1:
            samples = self._with_burst(samples, targets)
        order = _new_rhythm(phase, rng) if rng.random() < 0.35 else slice(None)
        return band_power(samples)[order], targets[order]

    def _with_burst(self, samples: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Drown a stretch, as a cry or a slipping chest piece does, and mark it in `targets`."""
        rng = self._rng
        length = min(int(rng.uniform(0.3, 2.5) * RATE), len(samples) // 2)
        start = int(rng.integers(len(samples) - length))
        burst = augment.equalise(rng.standard_normal(length, np.float32), rng)
        burst *= np.exp(np.interp(np.arange(length), np.linspace(0, length, 12), rng.normal(0, 0.5, 12)))
        samples = samples.copy()
        samples[start : start + length] += burst / burst.std() * samples.std() * rng.uniform(2, 12)
        targets[start * BAND_RATE // RATE : (start + length) * BAND_RATE // RATE, 1:] = (-1, 1)
        return samples


def _has_murmur_label(recording: Recording) -> bool:
    return bool(recording.abnormal) and recording.source in (CIRCOR, "training-c")


def _murmur_labels(recording: Recording, phases: np.ndarray, phase: np.ndarray) -> np.ndarray:
    labels = np.full(len(phase), 0.0 if recording.abnormal is False else -1.0)
    if not _has_murmur_label(recording):
        return labels
    if recording.facts.get("Diastolic murmur timing") == "nan":
        labels[phase == DIASTOLE] = 0
    timing = recording.facts.get("Systolic murmur timing")
    if timing != "nan":
        parts = np.array(_SURE_PARTS.get(timing or "", (0.25, 0.75, 1)))
        for start, end, _ in phases[phases[:, 2] == SYSTOLE]:
            first, last, past = np.round((start + parts * (end - start)) * BAND_RATE).astype(int).clip(0)
            labels[first:last] = 1
            labels[past : max(round(end * BAND_RATE), 0)] = 0
    return labels


def _new_rhythm(phase: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Frame indices that make the heart faster, slower or irregular, mostly at diastole's expense."""
    pace = float(np.exp(rng.uniform(-0.9, 0.9)))
    scatter = rng.uniform(0.15, 0.55) if rng.random() < 0.5 else 0.0
    edges = [0, *(np.flatnonzero(np.diff(phase)) + 1), len(phase)]
    pieces = []
    for start, end in pairwise(edges):
        frames = np.arange(start, end)
        if phase[start] == DIASTOLE and len(frames) >= 8:
            wanted = int(np.clip(len(frames) * pace * rng.lognormal(0, scatter), 7, 1.5 * BAND_RATE))
            half, quarter = len(frames) // 2, len(frames) // 4
            if wanted < len(frames):
                frames = np.delete(frames, slice(wanted // 2, wanted // 2 + len(frames) - wanted))
            else:  # go to and fro in the quiet middle
                middle = np.r_[frames[half : half + quarter], frames[half + quarter : half - quarter : -1]]
                middle = np.r_[middle, frames[half - quarter : half]]
                frames = np.r_[frames[:half], np.resize(middle, wanted - len(frames)), frames[half:]]
        elif phase[start] >= 0 and pace < 1:
            frames = np.linspace(start, end - 1, max(1, round(len(frames) * pace**0.35))).round().astype(int)
        pieces.append(frames)
    return np.concatenate(pieces)
