"""Whole recordings, as they are and altered, reduced to what the classifiers are fitted on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.beats.network import Weights
from pcg_desktop.analysis.beats.pooled_beat import pooled_beat
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound, segment_sound
from pcg_desktop.analysis.beats.segmenter import SYSTOLE
from pcg_desktop.analysis.features import Features, description_features, quality_features, verdict_features
from pcg_desktop.analysis.findings.extra_sounds import extra_scores
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.compose import real_heart
from pcg_desktop.synthesis.erasers import ERASERS, Surroundings
from pcg_desktop.synthesis.random_cases import random_case, with_extra_sound, with_murmur
from pcg_desktop.synthesis.recorders import degrade, recolour

from .beat_sequences import BeatSequence, Truth, in_sinus_rhythm, retimed_copies, sequence_of
from .datasets import BMD_HS, CIRCOR, NOISE, YASEEN, LabelledRecording, seeded
from .folds import SHIPPED, Fold
from .noises import RealSounds, without_a_heart
from .rhythm_strips import RhythmStrip

ORIGINAL, DEGRADED, RECOLOURED, SPOILED, NOT_HEART = "original", "degraded", "recoloured", "spoiled", "not a heart"
COMPOSED = "composed"  # onto a healthy recording or from nothing; also the source of the latter
RETIMED = "re-timed"
_LONGEST = 20 * RATE
_COMPOSED_SHARE = 0.25  # of the recordings bring a composed heart, and of the healthy ones get a composed finding
_MURMUR_SHARE, _RECOLOURED_SHARE = 0.7, 0.4  # of those
_FEWEST_PHASES = 16  # to compose onto
_COPIES_OF_A_MURMUR = {DEGRADED: 2, RECOLOURED: 1, SPOILED: 3}
_SHARE_WITH_A_COPY = {DEGRADED: 0.4, RECOLOURED: 0.25, SPOILED: 0.7}
_SPOILINGS_OF_AN_ADULT = 2
_COPIES_OF_A_NOISE = {"speech": 30, "ecg": 18, "lung": 6, "ambient": 4}


@dataclass(frozen=True)
class Variant:
    recording: LabelledRecording
    kind: str
    murmurs: tuple[str, ...] = ()  # the kinds that were composed into it
    eraser: tuple[str, float] | None = None  # what spoiled it, and how strongly
    truth: Truth | None = None  # of its beats, where that is known


@dataclass(frozen=True, kw_only=True)
class TrainingExample(Variant):
    verdict: Features
    quality: Features
    description: Features
    extras: np.ndarray
    pooled_beat: np.ndarray
    sequence: BeatSequence | None


def examples_by_network(
    recordings: Sequence[LabelledRecording],
    strips: Sequence[RhythmStrip],
    networks: Mapping[Fold, Weights],
    scale: float,
) -> dict[Fold, list[TrainingExample]]:
    """What each fold's network hears in the recordings that it was fitted on. Each sound is made once, for all."""
    examples: dict[Fold, list[TrainingExample]] = {fold: [] for fold in networks}
    if all(fold.holds_out(each) for fold in networks for each in recordings):
        return examples
    usable = [each for each in recordings if not SHIPPED.holds_out(each)]
    for variant, samples in tqdm(variants(usable, strips, scale), desc="Examples", leave=False, mininterval=5):
        sound = prepare(samples)
        for fold, network in networks.items():
            if sound is None or fold.holds_out(variant.recording):
                continue
            segmented = segment_sound(sound, network)
            if segmented:
                examples[fold].append(example_of(variant, segmented))
    return examples


def example_of(variant: Variant, segmented: SegmentedSound) -> TrainingExample:
    """All the features that any classifier may want of this sound."""
    is_described = variant.kind != SPOILED and bool(variant.murmurs or variant.recording.abnormal)
    return TrainingExample(
        **vars(variant),
        verdict=verdict_features(segmented),
        quality=quality_features(segmented),
        description=description_features(segmented, SYSTOLE) if is_described else {},
        extras=extra_scores(segmented),
        pooled_beat=pooled_beat(segmented.beat_levels, segmented.clean_beats).astype(np.float16),
        sequence=sequence_of(variant.truth, segmented) if variant.truth else None,
    )


def annotated_part(recording: LabelledRecording) -> tuple[np.ndarray, np.ndarray]:
    """The samples from the first annotation on, and the phases on their time axis."""
    phases = recording.phases
    start = phases[0, 0]
    phases = phases[phases[:, 1] <= start + _LONGEST / RATE] - (start, start, 0)
    return recording.samples[round(start * RATE) :][: round(phases[-1, 1] * RATE)], phases


def variants(
    recordings: Sequence[LabelledRecording], strips: Sequence[RhythmStrip], scale: float = 1
) -> Iterator[tuple[Variant, np.ndarray]]:
    """Each recording, some altered copies, and some hearts from nothing. `scale` shrinks the re-timed."""
    sounds = RealSounds(recordings)
    for recording in recordings:
        rng = seeded(recording, "examples")
        if recording.source == NOISE:
            yield from ((Variant(recording, NOT_HEART), samples) for samples in _non_hearts(recording, rng))
            continue
        yield Variant(recording, ORIGINAL, truth=in_sinus_rhythm(recording)), recording.samples[: 3 * _LONGEST // 2]
        if recording.abnormal is not None and recording.source != YASEEN:
            around = sounds.around(recording)
            yield from _altered(recording, around, rng)
            for truth, samples in retimed_copies(recording, strips, around.noises, scale):
                yield Variant(recording, RETIMED, truth=truth), samples
        if rng.random() < _COMPOSED_SHARE:
            heart = random_case(rng.uniform(4, 12), rng)
            samples = _perhaps_recoloured(heart.samples, rng)
            composed = LabelledRecording(recording.path, COMPOSED, recording.subject, None)  # so that it has a fold
            yield Variant(composed, COMPOSED, tuple(heart.murmurs)), samples


def _non_hearts(recording: LabelledRecording, rng: np.random.Generator) -> Iterator[np.ndarray]:
    yield recording.samples
    for _ in range(_COPIES_OF_A_NOISE[recording.facts["kind"]]):
        yield without_a_heart(recording, int(rng.uniform(2, 16) * RATE), rng)


def _altered(
    recording: LabelledRecording, around: Surroundings, rng: np.random.Generator
) -> Iterator[tuple[Variant, np.ndarray]]:
    scarce = bool(recording.abnormal) and recording.source in (CIRCOR, "training-c")
    for _ in range(_copies(DEGRADED, scarce, rng)):
        yield Variant(recording, DEGRADED), degrade(random_cut(recording.samples, rng), around.noises, rng)
    for _ in range(_copies(RECOLOURED, scarce, rng)):
        yield Variant(recording, RECOLOURED), recolour(random_cut(recording.samples, rng), rng)
    spoilings = _SPOILINGS_OF_AN_ADULT if recording.source == BMD_HS else _copies(SPOILED, scarce, rng)
    for _ in range(spoilings):
        name, strength = str(rng.choice([*ERASERS, "breath"])), rng.random()
        cut = random_cut(recording.samples, rng, rng.uniform(4, 18))
        yield Variant(recording, SPOILED, eraser=(name, strength)), ERASERS[name](cut, strength, around, rng)
    if not recording.abnormal and len(recording.phases) >= _FEWEST_PHASES and rng.random() < _COMPOSED_SHARE:
        heart = real_heart(*annotated_part(recording))
        if len(heart.beats.s1) >= 3:
            if rng.random() < _MURMUR_SHARE:
                heart = with_murmur(heart, rng, is_real=True)
            else:
                heart = with_extra_sound(heart, rng)
            yield Variant(recording, COMPOSED, tuple(heart.murmurs)), _perhaps_recoloured(heart.samples, rng)


def _copies(kind: str, is_scarce: bool, rng: np.random.Generator) -> int:
    """Real murmurs are scarce, so each gets several. Of the other recordings, only a share get one."""
    if is_scarce:
        return _COPIES_OF_A_MURMUR[kind]
    return int(rng.random() < _SHARE_WITH_A_COPY[kind])


def _perhaps_recoloured(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < _RECOLOURED_SHARE:
        return recolour(samples, rng)
    return samples


def random_cut(samples: np.ndarray, rng: np.random.Generator, seconds: float | None = None) -> np.ndarray:
    """So many seconds from a random point, or else a random number of them."""
    length = min(len(samples), int((seconds or rng.uniform(2.5, 14)) * RATE))
    start = rng.integers(len(samples) - length + 1)
    return samples[start : start + length]
