"""Short excerpts for the network to learn from, each altered in its own way and labelled frame by frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pcg_desktop.analysis.beats.frontend import relative_levels
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1
from pcg_desktop.analysis.result import EXTRA_KINDS, SPLIT_S2
from pcg_desktop.dsp.bands import BAND_RATE, band_power
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.synthesis.compose import Composition, real_heart, with_vibration
from pcg_desktop.synthesis.erasers import ERASERS, Surroundings
from pcg_desktop.synthesis.hearts import RACING_BPM, RACING_S1_OVER_S2_DB
from pcg_desktop.synthesis.interference import after_losses, crying, room_sound, with_gaps, with_ticks
from pcg_desktop.synthesis.non_hearts import non_heart_sound
from pcg_desktop.synthesis.random_cases import random_case, with_extra_sound, with_murmur
from pcg_desktop.synthesis.recorders import clip_tops, degrade, echo, equalise, excerpt, mix, with_thumps
from pcg_desktop.synthesis.retiming import retimed
from pcg_desktop.synthesis.rhythm import SINUS, beat_times, random_rhythm

from .datasets import LabelledRecording
from .frame_labels import (
    KIND,
    NO_HEART_LABEL,
    PHASE,
    PROBABLY_NOT,
    SOUNDS,
    UNKNOWN,
    Annotated,
    composed_labels,
    composed_murmurs,
    murmurs_expected,
    non_heart_labels,
    unlabel_inaudible,
)
from .noises import without_a_heart
from .rhythm_strips import RhythmStrip

_SECONDS = 6
_HOP = RATE // BAND_RATE
# The shares of the excerpts that are altered in each way.
_SPED, _RETIMED, _RACING, _VIBRATING = 0.6, 0.27, 0.05, 0.2
_GIVEN_A_MURMUR, _GIVEN_AN_EXTRA_SOUND = 0.27, 0.18  # of healthy hearts
_GLITCHED, _ERASED, _DROWNED, _OFF_THE_CHEST = 0.24, 0.15, 0.07, 0.05
_DEGRADED, _DEGRADED_AS_WELL = 0.68, 0.4  # the second is for those that are glitched or erased
_ADDED_GLITCHES = {"echo": echo, "thumps": with_thumps, "ticks": with_ticks, "gaps": with_gaps}
_GLITCH_SHARES = {"echo": 0.38, "thumps": 0.12, "ticks": 0.16, "gaps": 0.05}
_GLITCH_SHARES |= {"clipped": 0.08, "clipped with seams": 0.1, "seams": 0.11}
_UNANNOTATED = 0.3  # cut from anywhere in the recording, so that the network meets the sound that annotators skip
_ANY_BPM, _SLOW_BPM, _SLOW_SHARE = (27, 310), (27, 45), 0.12
_SURVIVED = 0.5  # of an eraser's strength; beyond it, nobody knows whether a murmur is left


@dataclass(frozen=True)
class Excerpt:
    levels: np.ndarray  # band frames by bands, in dB
    labels: np.ndarray  # band frames by the columns of frame_labels
    answers: np.ndarray  # whether there is a murmur in systole, and one in diastole


def composed_excerpt(rng: np.random.Generator) -> Excerpt:
    """Of wholly composed sound, which holds no real subject."""
    return _recorded(random_case(_SECONDS, rng), None, Surroundings(), rng)


def real_excerpt(
    real: Annotated, around: Surroundings, strips: Sequence[RhythmStrip], rng: np.random.Generator
) -> Excerpt:
    """`around` is what may be mixed into it, and `strips` are the rhythms that it may be re-timed to."""
    return _recorded(_altered(real, strips, rng), real, around, rng)


def heartless_excerpt(noise: LabelledRecording | None, rng: np.random.Generator) -> Excerpt:
    """Of that noise, or else of a composed one."""
    length = _SECONDS * RATE
    samples = without_a_heart(noise, length, rng) if noise else non_heart_sound(length, [], rng)
    levels = relative_levels(band_power(samples))
    return Excerpt(levels.astype(np.float16), non_heart_labels(len(levels)), np.zeros(2, np.float32))


@cache
def _without_hum(recording: LabelledRecording) -> np.ndarray:
    return remove_hum(recording.samples)


def _altered(real: Annotated, strips: Sequence[RhythmStrip], rng: np.random.Generator) -> Composition:
    """A stretch at another speed or in another rhythm. A healthy heart may be given a murmur or an extra sound."""
    heart = _stretch_of(real, rng)
    if len(heart.beats.s1) < 3:
        return heart
    if all(span.phase != DIASTOLE for span in real.murmurs):
        draw = rng.random()
        if draw < _RETIMED:
            heart = _in_another_rhythm(heart, strips, rng)
        elif draw < _RETIMED + _RACING:
            heart = _racing(heart, rng)
    if rng.random() < _VIBRATING:
        heart = with_vibration(heart, rng)
    if real.recording.abnormal is not False or len(heart.beats.s1) < 3:
        return heart
    draw = rng.random()
    if draw < _GIVEN_A_MURMUR:
        return with_murmur(heart, rng, is_real=True)
    if draw < _GIVEN_A_MURMUR + _GIVEN_AN_EXTRA_SOUND:
        return with_extra_sound(heart, rng)
    return heart


def _stretch_of(real: Annotated, rng: np.random.Generator) -> Composition:
    samples, phases = _without_hum(real.recording), real.phases
    speed = float(np.exp(rng.uniform(-0.2, 0.2))) if rng.random() < _SPED else 1.0
    length = int(_SECONDS * RATE * speed)
    first, last = 0, len(samples)
    if len(phases) and rng.random() > _UNANNOTATED:
        first, last = (phases[0, 0] - 0.5) * RATE, (phases[-1, 1] + 0.5) * RATE
    anywhere = rng.uniform(*sorted((first, last - length)))
    start = int(np.clip(anywhere, 0, max(len(samples) - length, 0)))
    phases = phases[(phases[:, 1] * RATE > start - RATE) & (phases[:, 0] * RATE < start + length + RATE)]
    return real_heart(
        resample(samples[start : start + length], RATE * speed),
        np.column_stack([(phases[:, :2] - start / RATE) / speed, phases[:, 2]]),
    )


def _recorded(heart: Composition, real: Annotated | None, around: Surroundings, rng: np.random.Generator) -> Excerpt:
    """Through some stethoscope, in some room."""
    samples, labels = heart.samples, composed_labels(heart, real)
    may_have_lost_a_murmur = real is not None and not real.recording.good_quality
    draw = rng.random()
    if draw < _GLITCHED:
        samples, labels = _with_glitches(samples, labels, rng)
    elif draw < _GLITCHED + _ERASED:
        strength = rng.random()
        samples = ERASERS[str(rng.choice(list(ERASERS)))](samples, strength, around, rng)
        may_have_lost_a_murmur |= strength > _SURVIVED
    is_degraded = rng.random() < (_DEGRADED_AS_WELL if draw < _GLITCHED + _ERASED else _DEGRADED)
    if is_degraded:
        samples = degrade(samples, around.noises, rng)
    draw = rng.random()
    if draw < _DROWNED:
        samples = _with_burst(samples, labels, around.noises, rng)
    elif draw < _DROWNED + _OFF_THE_CHEST:
        samples = _with_time_off_the_chest(samples, labels, around.noises, rng)

    levels = relative_levels(band_power(samples))
    unlabel_inaudible(labels, levels, is_composed=not (real and real.murmurs))
    if real and not heart.murmurs:
        answers = np.array(murmurs_expected(real), np.float32)
    else:
        answers = np.array(composed_murmurs(heart, labels), np.float32)
    if may_have_lost_a_murmur:
        answers[answers != 0] = UNKNOWN
    return Excerpt(levels.astype(np.float16), labels, answers)


def _with_time_off_the_chest(
    samples: np.ndarray, labels: np.ndarray, noises: Sequence[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Puts quiet room sound in place of the beginning or the end, and marks it in `labels`."""
    frames = int(rng.uniform(0.3, 0.65) * len(labels))
    length = frames * _HOP
    room = room_sound(length, rng)
    if rng.random() < 0.6:
        room = non_heart_sound(length, noises, rng)
    room = room / (room.std() + 1e-20) * samples.std() * 10 ** (-rng.uniform(8, 40) / 20)
    samples = samples - samples.mean()
    if rng.random() < 0.5:
        samples[:length], labels[:frames] = room, non_heart_labels(frames)
    else:
        samples[-length:], labels[-frames:] = room, non_heart_labels(frames)
    return samples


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
    if rng.random() < 0.4:
        return clip_tops(samples, rng.uniform(0.05, 0.5) * length / len(samples))
    return samples


def _in_another_rhythm(heart: Composition, strips: Sequence[RhythmStrip], rng: np.random.Generator) -> Composition:
    """At a real person's beat intervals, or at composed ones of any rate."""
    if strips and rng.random() < 0.4:
        intervals = strips[int(rng.integers(len(strips)))].intervals_s * np.exp(rng.uniform(-0.35, 0.1))
        intervals = np.roll(intervals, rng.integers(len(intervals))).clip(0.24)
    else:
        span_bpm = _SLOW_BPM if rng.random() < _SLOW_SHARE else _ANY_BPM
        bpm = float(np.exp(rng.uniform(*np.log(span_bpm))))
        beats = beat_times(bpm, random_rhythm(bpm, 0.7, rng), _SECONDS, rng)
        intervals = beats.following - beats.s1
    return _at_intervals(heart, intervals, rng)


def _racing(heart: Composition, rng: np.random.Generator) -> Composition:
    """Fast, and with an S1 that dwarfs its S2."""
    beats = beat_times(rng.uniform(*RACING_BPM), SINUS, _SECONDS, rng)
    heart = _at_intervals(heart, beats.following - beats.s1, rng)
    gain = np.ones(len(heart.samples), np.float32)
    gain_of_s1 = 10 ** (rng.uniform(*RACING_S1_OVER_S2_DB) / 20)
    for start_s, end_s, phase in heart.phases:
        if phase == S1:
            gain[max(int(start_s * RATE), 0) : max(int(end_s * RATE), 0)] = gain_of_s1
    return real_heart((heart.samples - heart.samples.mean()) * gaussian_filter1d(gain, _HOP // 2), heart.phases)


def _at_intervals(heart: Composition, intervals: np.ndarray, rng: np.random.Generator) -> Composition:
    joined = retimed(heart.samples, heart.phases, intervals[np.cumsum(intervals) - intervals < _SECONDS], rng)
    if not joined:
        return heart
    samples, phases = joined
    return real_heart(samples[: (_SECONDS + 1) * RATE], phases)


def _with_glitches(samples: np.ndarray, labels: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """What passes for an extra sound: an echo, thumps, ticks, gaps, clipped tops or seams. None is labelled as one."""
    mimicked = labels[:, SOUNDS.start : SOUNDS.start + EXTRA_KINDS.index(SPLIT_S2)]
    mimicked[mimicked == PROBABLY_NOT] = 0
    kind = rng.choice(list(_GLITCH_SHARES), p=list(_GLITCH_SHARES.values()))
    if kind in _ADDED_GLITCHES:
        return _ADDED_GLITCHES[kind](samples, rng), labels
    if kind in ("clipped", "clipped with seams"):
        samples = clip_tops(samples, rng.uniform(0.01, 0.07))
    if kind == "clipped":
        return samples, labels
    kept = after_losses(len(labels) * _HOP, rng)
    frame_centres = kept[_HOP // 2 :: _HOP][: len(kept) // _HOP]
    return samples[kept], labels[frame_centres // _HOP]
