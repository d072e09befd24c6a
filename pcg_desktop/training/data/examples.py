"""Whole recordings, as they are and altered, reduced to what the classifiers are fitted on."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pcg_desktop.analysis.beats.pooled_beat import pooled_beat
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.beats.segmenter import SYSTOLE
from pcg_desktop.analysis.features import Features, description_features, quality_features, verdict_features
from pcg_desktop.analysis.findings.extra_sounds import extra_scores
from pcg_desktop.analysis.findings.valve_patterns import valve_features
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.compose import real_heart
from pcg_desktop.synthesis.non_hearts import non_heart_sound
from pcg_desktop.synthesis.random_cases import random_case, with_extra_sound, with_murmur
from pcg_desktop.synthesis.recorders import degrade, excerpt, mix, recolour

from .datasets import BMD_HS, CIRCOR, NOISE, YASEEN, Recording
from .excerpts import backgrounds_for
from .retimed_hearts import can_be_retimed, for_training, with_rhythm
from .rhythm_strips import RhythmStrip

ORIGINAL, DEGRADED, RECOLOURED, NOISY, NOT_HEART = "original", "degraded", "recoloured", "noisy", "not a heart"
COMPOSED = "composed"  # onto a healthy recording or from nothing; also the source of the latter
RETIMED = "re-timed"
_LONGEST = 20 * RATE


@dataclass(frozen=True)
class Variant:
    recording: Recording
    kind: str
    murmurs: tuple[str, ...] = ()  # the kinds that were composed into it


@dataclass(frozen=True, kw_only=True)
class Example(Variant):
    verdict: Features
    quality: Features
    description: Features
    valve: np.ndarray
    extras: np.ndarray
    pooled: np.ndarray  # the pooled beat


def example_of(variant: Variant, segmented: SegmentedSound) -> Example:
    return Example(
        variant.recording,
        variant.kind,
        variant.murmurs,
        verdict=verdict_features(segmented),
        quality=quality_features(segmented),
        description=description_features(segmented, SYSTOLE),
        valve=valve_features(segmented, variant.recording.site),
        extras=extra_scores(segmented),
        pooled=pooled_beat(segmented.beat_levels, segmented.clean_beats).astype(np.float16),
    )


def seeded(recording: Recording, purpose: str) -> np.random.Generator:
    """Random numbers that do not depend on the order in which recordings are worked through."""
    return np.random.default_rng(zlib.crc32(f"{purpose} {recording.source} {recording.path.stem}".encode()))


def annotated_part(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """The samples from the first annotation on, and the phases on their time axis."""
    phases = recording.phases
    start = phases[0, 0]
    phases = phases[phases[:, 1] <= start + _LONGEST / RATE] - (start, start, 0)
    return recording.samples[round(start * RATE) :][: round(phases[-1, 1] * RATE)], phases


def variants(recordings: Sequence[Recording], strips: Sequence[RhythmStrip]) -> Iterator[tuple[Variant, np.ndarray]]:
    """Each recording, some altered copies, and one heart from nothing for every six recordings."""
    noises = [each for each in recordings if each.source == NOISE]
    for recording in recordings:
        rng = seeded(recording, "examples")
        if recording.source == NOISE:
            yield from ((Variant(recording, NOT_HEART), samples) for samples in _non_hearts(recording, rng))
            continue
        yield Variant(recording, ORIGINAL), recording.samples[: 3 * _LONGEST // 2]
        if recording.abnormal is not None and recording.source != YASEEN:
            yield from _altered(recording, backgrounds_for(recording, noises), rng)
        is_retimed = can_be_retimed(recording) and rng.random() < (0.3 if recording.source == CIRCOR else 1)
        if is_retimed and (retimed := with_rhythm(recording, for_training(strips, rng), rng)):
            yield Variant(recording, RETIMED), retimed.samples
    for index in range(len(recordings) // 6):
        recording = Recording(Path(str(index)), COMPOSED, f"{COMPOSED}/{index}", None)
        rng = seeded(recording, "examples")
        heart = random_case(rng.uniform(4, 12), rng)
        samples = recolour(heart.samples, rng) if rng.random() < 0.3 else heart.samples
        yield Variant(recording, COMPOSED, tuple(heart.murmurs)), samples


def _non_hearts(recording: Recording, rng: np.random.Generator) -> Iterator[np.ndarray]:
    yield recording.samples
    for _ in range(30 if recording.facts["kind"] == "speech" else 4):
        yield non_heart_sound(int(rng.uniform(2, 12) * RATE), [recording.samples], rng)


def _altered(
    recording: Recording, noises: Sequence[np.ndarray], rng: np.random.Generator
) -> Iterator[tuple[Variant, np.ndarray]]:
    scarce = recording.abnormal and recording.source in (CIRCOR, "training-c")
    for _ in range(2 if scarce else rng.random() < 0.35):
        yield Variant(recording, DEGRADED), degrade(random_cut(recording.samples, rng), noises, rng)
    if scarce or rng.random() < 0.25:
        yield Variant(recording, RECOLOURED), recolour(random_cut(recording.samples, rng), rng)
    if scarce or rng.random() < (0.4 if recording.source == BMD_HS else 0.15):
        cut = random_cut(recording.samples, rng)
        noise = excerpt(noises, len(cut), rng) if noises and rng.random() < 0.4 else rng.standard_normal(len(cut))
        yield Variant(recording, NOISY), mix(cut, noise, rng.uniform(-3, 13))
    if not recording.abnormal and len(recording.phases) >= 16 and rng.random() < 0.25:
        heart = real_heart(*annotated_part(recording))
        if len(heart.beats.s1) >= 3:
            heart = with_murmur(heart, rng, is_real=True) if rng.random() < 0.7 else with_extra_sound(heart, rng)
            samples = recolour(heart.samples, rng) if rng.random() < 0.4 else heart.samples
            yield Variant(recording, COMPOSED, tuple(heart.murmurs)), samples


def random_cut(samples: np.ndarray, rng: np.random.Generator, seconds: float | None = None) -> np.ndarray:
    length = min(len(samples), int((seconds or rng.uniform(2.5, 14)) * RATE))
    start = rng.integers(len(samples) - length + 1)
    return samples[start : start + length]
