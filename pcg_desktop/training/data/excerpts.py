"""Pools of short, altered excerpts with a label on every frame. They are made once, and all folds draw on them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.beats.frontend import network_input, relative_levels
from pcg_desktop.analysis.beats.segmenter import DIASTOLE
from pcg_desktop.analysis.result import EXTRA_KINDS, SPLIT_S2
from pcg_desktop.dsp.bands import BAND_RATE, band_power
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.synthesis.compose import Composition, real_heart, with_vibration
from pcg_desktop.synthesis.interference import after_losses, crying, with_gaps, with_ticks
from pcg_desktop.synthesis.non_hearts import non_heart_sound
from pcg_desktop.synthesis.random_cases import random_case, with_extra_sound, with_murmur
from pcg_desktop.synthesis.recorders import clip_tops, degrade, echo, equalise, excerpt, mix, with_thumps
from pcg_desktop.synthesis.retiming import retimed
from pcg_desktop.synthesis.rhythm import beat_times, random_rhythm

from .datasets import YASEEN, LabelledRecording
from .folds import SUBJECT_FOLDS
from .frame_labels import (
    KIND,
    NO_HEART_LABEL,
    PHASE,
    PROBABLY_NOT,
    SOUNDS,
    UNKNOWN,
    Annotated,
    composed_labels,
    non_heart_labels,
    unlabel_inaudible,
)
from .rhythm_strips import RhythmStrip

FRAMES = 256
_SECONDS = 6
_NON_HEART_SHARE, _GLITCH_SHARE = 0.1, 0.24
_FAST_BREATH = 1.5, 2.6  # speeds at which an adult's breathing passes for an infant's
_DB_STEP = 0.4  # levels are kept as bytes


@dataclass(frozen=True)
class LabelledExcerpt:
    levels: np.ndarray
    labels: np.ndarray
    recording: LabelledRecording | None  # any background noise or rhythm in it is from the same fold of subjects


def composed_excerpts(count: int, rng: np.random.Generator) -> list[LabelledExcerpt]:
    """Excerpts of wholly composed sound. They hold no real subject, so every fold may use them."""
    return [
        _non_heart(None, rng)
        if rng.random() < _NON_HEART_SHARE / 2
        else _recorded(random_case(_SECONDS, rng), None, (), rng)
        for _ in range(count)
    ]


def real_excerpts(
    hearts: Sequence[Annotated],
    noises: Sequence[LabelledRecording],
    strips: Sequence[RhythmStrip],
    count: int,
    rng: np.random.Generator,
) -> list[LabelledExcerpt]:
    """Small sources and real murmurs are drawn more often than their numbers say."""
    sizes = Counter(each.recording.source for each in hearts)
    odds = np.array([sizes[each.recording.source] ** -0.38 * (2.2 if each.murmurs else 1) for each in hearts])
    odds *= [0.15 if each.recording.source == YASEEN else 1 for each in hearts]  # a few hearts, in many short clips
    excerpts = []
    for heart, draws in zip(
        hearts, rng.multinomial(round(count * (1 - _NON_HEART_SHARE)), odds / odds.sum()), strict=True
    ):
        samples = remove_hum(heart.recording.samples) if draws else heart.recording.samples
        backgrounds = backgrounds_for(heart.recording, noises)
        own = [each for each in strips if each.fold(SUBJECT_FOLDS) == heart.recording.fold(SUBJECT_FOLDS)]
        excerpts += [_recorded(_altered(heart, samples, own, rng), heart, backgrounds, rng) for _ in range(draws)]
    # Breath recordings may hold a faint heart, so they count for little.
    others = [each for each in noises for _ in range({"speech": 24, "ecg": 3, "lung": 1}.get(each.facts["kind"], 2))]
    return excerpts + [
        _non_heart(others[index], rng) for index in rng.integers(len(others), size=count - len(excerpts))
    ]


def backgrounds_for(recording: LabelledRecording, noises: Iterable[LabelledRecording]) -> list[np.ndarray]:
    """The noises of its own fold, with breathing made about as likely as all the rest."""
    own = [each for each in noises if each.fold(SUBJECT_FOLDS) == recording.fold(SUBJECT_FOLDS)]
    return [each.samples for each in own for _ in range({"lung": 4, "speech": 8, "ecg": 0}.get(each.facts["kind"], 1))]


def without_a_heart(noise: LabelledRecording, length: int, rng: np.random.Generator) -> np.ndarray:
    if noise.facts["kind"] == "lung":
        return non_heart_sound(length, [noise.samples], rng, _FAST_BREATH)
    return non_heart_sound(length, [noise.samples], rng)


def batch(excerpts: Iterable[LabelledExcerpt], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The network's inputs and targets, frames first."""
    inputs, targets = zip(*(_drawn(each, rng) for each in excerpts), strict=True)
    return np.stack(inputs, axis=1), np.stack(targets, axis=1)


def _drawn(excerpt: LabelledExcerpt, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    keep = min(len(excerpt.levels) // 2, FRAMES) * 2
    first = rng.integers(len(excerpt.levels) - keep + 1)
    gain = np.full(excerpt.levels.shape[1], _DB_STEP, np.float32)
    if rng.random() < 0.6:
        gain *= rng.uniform(0.8, 1.25) * np.exp(rng.normal(0, 0.08, len(gain)))
    levels, labels = excerpt.levels[first : first + keep] * gain, excerpt.labels[first : first + keep]
    if keep < 2 * FRAMES:
        padding = ((0, 2 * FRAMES - keep), (0, 0))
        levels, labels = np.pad(levels, padding), np.pad(labels, padding, constant_values=UNKNOWN)
    return network_input(levels), labels[rng.integers(2) :: 2]


def _non_heart(noise: LabelledRecording | None, rng: np.random.Generator) -> LabelledExcerpt:
    length = _SECONDS * RATE
    power = band_power(without_a_heart(noise, length, rng) if noise else non_heart_sound(length, [], rng))
    return _excerpt(power, non_heart_labels(len(power)), noise)


def _altered(
    real: Annotated, samples: np.ndarray, strips: Sequence[RhythmStrip], rng: np.random.Generator
) -> Composition:
    """A stretch at another speed or in another rhythm. A healthy heart may be given a murmur or an extra sound."""
    phases = real.phases
    speed = float(np.exp(rng.uniform(-0.2, 0.2))) if rng.random() < 0.6 else 1.0
    length = int(_SECONDS * RATE * speed)
    start = rng.uniform(*sorted((phases[0, 0] * RATE - RATE // 2, phases[-1, 1] * RATE + RATE // 2 - length)))
    start = int(np.clip(start, 0, max(len(samples) - length, 0)))
    phases = phases[(phases[:, 1] * RATE > start - RATE) & (phases[:, 0] * RATE < start + length + RATE)]
    heart = real_heart(
        resample(samples[start : start + length], RATE * speed),
        np.column_stack([(phases[:, :2] - start / RATE) / speed, phases[:, 2]]),
    )
    if rng.random() < 0.33 and all(span.phase != DIASTOLE for span in real.murmurs):
        heart = _in_another_rhythm(heart, strips, rng)
    draw = rng.random()
    if rng.random() < 0.2:
        heart = with_vibration(heart, rng)
    if real.recording.abnormal is not False or len(heart.beats.s1) < 3 or draw > 0.48:
        return heart
    return with_murmur(heart, rng, is_real=True) if draw < 0.3 else with_extra_sound(heart, rng)


def _recorded(
    heart: Composition, real: Annotated | None, noises: Sequence[np.ndarray], rng: np.random.Generator
) -> LabelledExcerpt:
    """Through some stethoscope, in some room."""
    labels = composed_labels(heart, real)
    has_glitches = rng.random() < _GLITCH_SHARE
    samples, labels = _with_glitches(heart.samples, labels, rng) if has_glitches else (heart.samples, labels)
    if rng.random() < (0.4 if has_glitches else 0.72 if real else 0.62):
        samples = degrade(samples, noises, rng)
    if rng.random() < 0.08:
        samples = _with_burst(samples, labels, noises, rng)
    made = _excerpt(band_power(samples), labels, real.recording if real else None)
    unlabel_inaudible(made.labels, made.levels * np.float32(_DB_STEP), is_composed=not (real and real.murmurs))
    return made


def _excerpt(power: np.ndarray, labels: np.ndarray, recording: LabelledRecording | None) -> LabelledExcerpt:
    return LabelledExcerpt(
        np.round(relative_levels(power) / _DB_STEP).clip(-127, 127).astype(np.int8), labels, recording
    )


def _with_burst(
    samples: np.ndarray, labels: np.ndarray, noises: Sequence[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Drown a stretch, as a cry or a slipping chest piece does, and mark it in `labels`."""
    length = min(int(rng.uniform(0.3, 2.5) * RATE), len(samples) // 2)
    start = int(rng.integers(len(samples) - length))
    kind = rng.random()
    burst = crying(length, rng) if kind < 0.35 else rng.standard_normal(length, np.float32)
    if noises and kind > 0.8:
        burst = mix(excerpt(noises, length, rng), burst, 20)
    burst = equalise(burst, rng)
    burst *= np.exp(np.interp(np.arange(length), np.linspace(0, length, 12), rng.normal(0, 0.5, 12)))
    samples = samples.copy()
    samples[start : start + length] += burst / (burst.std() + 1e-20) * samples.std() * rng.uniform(2, 12)
    drowned = labels[start * BAND_RATE // RATE : (start + length) * BAND_RATE // RATE]
    findings = drowned[:, PHASE + 1 :]
    findings[findings > 0] = UNKNOWN
    drowned[:, KIND], drowned[:, NO_HEART_LABEL] = UNKNOWN, 1
    return clip_tops(samples, rng.uniform(0.05, 0.5) * length / len(samples)) if rng.random() < 0.4 else samples


def _in_another_rhythm(heart: Composition, strips: Sequence[RhythmStrip], rng: np.random.Generator) -> Composition:
    """At a real person's beat intervals, or at composed ones of any rate."""
    if strips and rng.random() < 0.4:
        intervals = strips[int(rng.integers(len(strips)))].intervals_s * np.exp(rng.uniform(-0.35, 0.1))
        intervals = np.roll(intervals, rng.integers(len(intervals))).clip(0.24)
    else:
        bpm = float(np.exp(rng.uniform(*np.log((27, 45) if rng.random() < 0.12 else (27, 310)))))
        beats = beat_times(bpm, random_rhythm(bpm, 0.7, rng), _SECONDS, rng)
        intervals = beats.following - beats.s1
    joined = retimed(heart.samples, heart.phases, intervals[np.cumsum(intervals) - intervals < _SECONDS], rng)
    return real_heart(joined[0][: (_SECONDS + 1) * RATE], joined[1]) if joined else heart


def _with_glitches(samples: np.ndarray, labels: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """What passes for an extra sound: an echo, thumps, ticks, gaps, clipped tops or seams. None is labelled as one."""
    kind, hop = rng.random(), RATE // BAND_RATE
    mimicked = labels[:, SOUNDS.start : SOUNDS.start + EXTRA_KINDS.index(SPLIT_S2)]
    mimicked[mimicked == PROBABLY_NOT] = 0
    if kind < 0.68:
        glitch = echo if kind < 0.32 else with_thumps if kind < 0.45 else with_ticks if kind < 0.63 else with_gaps
        return glitch(samples, rng), labels
    if kind < 0.88:
        samples = clip_tops(samples, rng.uniform(0.01, 0.07))
    kept = after_losses(len(labels) * hop, rng) if kind > 0.77 else np.arange(len(labels) * hop)
    return samples[kept], labels[kept[hop // 2 :: hop][: len(kept) // hop] // hop]
