"""Whole recordings, as they are and altered, reduced to what the classifiers are fitted on."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.features import description_features, quality_features, verdict_features
from ..analysis.hearing import hear
from ..analysis.network import Weights
from ..analysis.segment import DIASTOLE, SYSTOLE
from ..analysis.valves import sound_features
from ..dsp.sampling import RATE
from . import augment
from .added_murmurs import AddedMurmur, make_murmur
from .datasets import CIRCOR, NOISE, Recording

ORIGINAL, DEGRADED, NOISY, ADDED, NOT_HEART = "original", "degraded", "noisy", "added murmur", "not a heart"
RECOLOURED = "recoloured"
_LONGEST = 20 * RATE


@dataclass(frozen=True)
class Example:
    recording: Recording
    kind: str
    added: tuple[int, str, str] | None  # the phase, timing and shape of an added murmur
    verdict: np.ndarray
    quality: np.ndarray
    description: np.ndarray
    valve: np.ndarray


def seeded(recording: Recording, purpose: str) -> np.random.Generator:
    """Random numbers that do not depend on the order in which recordings are worked through."""
    return np.random.default_rng(zlib.crc32(f"{purpose} {recording.source} {recording.path.stem}".encode()))


def make_examples(
    recording: Recording, network: Weights, noises: Sequence[Recording], altered: bool = True
) -> list[Example]:
    sounds = _sounds(recording, noises) if altered else [(ORIGINAL, recording.samples, None)]
    return [
        Example(
            recording,
            kind,
            (added.phase, added.timing, added.shape) if added else None,
            verdict_features(hearing),
            quality_features(hearing),
            description_features(hearing, SYSTOLE),
            sound_features(hearing),
        )
        for kind, samples, added in sounds
        if (hearing := hear(samples, network))
    ]


def annotated_part(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """The samples from the first annotation on, and the phases on their time axis."""
    phases = recording.phases
    start = phases[0, 0]
    phases = phases[phases[:, 1] <= start + _LONGEST / RATE] - (start, start, 0)
    return recording.samples[round(start * RATE) :][: round(phases[-1, 1] * RATE)], phases


def _sounds(recording: Recording, noises: Sequence[Recording]) -> Iterator[tuple[str, np.ndarray, AddedMurmur | None]]:
    rng = seeded(recording, "examples")
    samples = recording.samples
    if recording.source == NOISE:
        yield NOT_HEART, samples, None
        for _ in range(3 if recording.facts["kind"] != "speech" else 30):
            yield NOT_HEART, augment.non_heart_sound(int(rng.uniform(2, 12) * RATE), [recording], rng), None
        return

    yield ORIGINAL, samples[: 2 * _LONGEST], None
    if recording.abnormal is None:
        return
    scarce = recording.abnormal and recording.source in (CIRCOR, "training-c")
    for _ in range(2 if scarce else rng.random() < 0.4):
        yield DEGRADED, augment.degrade(_random_cut(samples, rng), noises, rng), None
    if scarce or rng.random() < 0.25:
        yield RECOLOURED, augment.recolour(_random_cut(samples, rng), rng), None
    if scarce or rng.random() < 0.15:
        cut = _random_cut(samples, rng)
        noise = augment.excerpt(noises, len(cut), rng)
        noise = noise if rng.random() < 0.5 else rng.standard_normal(len(cut))
        yield NOISY, augment.mix(cut, noise, rng.uniform(-3, 12)), None
    if not recording.abnormal and len(recording.phases) >= 16 and rng.random() < 0.2:
        samples, phases = annotated_part(recording)
        if added := make_murmur(samples, phases, DIASTOLE if rng.random() < 0.55 else SYSTOLE, rng):
            samples = samples + added.sound
            yield ADDED, augment.degrade(samples, noises, rng) if rng.random() < 0.4 else samples, added


def _random_cut(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    length = min(len(samples), int(rng.uniform(2.5, 14) * RATE))
    start = rng.integers(len(samples) - length + 1)
    return samples[start : start + length]
