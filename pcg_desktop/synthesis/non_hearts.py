"""What a stethoscope might hear instead of a heart."""

from collections.abc import Sequence

import numpy as np

from pcg_desktop.dsp.sampling import RATE

from .draws import log_uniform
from .interference import bowel_sounds, breathing, crying, room_sound, thumps, voice
from .recorders import clip_tops, equalise, mix, sped_up

_RECORDED = 0.62  # the share that is drawn from the recorded noises, if there are any
_COMPOSED = voice, crying, crying, thumps, bowel_sounds, room_sound  # crying is drawn twice as often
_MOST_TAPS = 200


def non_heart_sound(
    length: int, noises: Sequence[np.ndarray], rng: np.random.Generator, speeds: tuple[float, float] = (0.5, 1.65)
) -> np.ndarray:
    """One of the `noises` at another speed, or breathing, a voice, hiss, tones or taps."""
    lowest_draw = 0 if noises else _RECORDED
    draw = rng.uniform(lowest_draw, 1)
    if draw < _RECORDED:
        sound = sped_up(noises, length, log_uniform(*speeds, rng), rng)
    elif draw < 0.71:
        sound = breathing(length, rng)
    elif draw < 0.79:
        compose = _COMPOSED[rng.integers(len(_COMPOSED))]
        sound = compose(length, rng)
    elif draw < 0.82:
        sound = _hiss(length, rng)
    elif draw < 0.86:
        sound = _tone(length, rng)
    else:
        sound = _taps(length, rng)
    sound = np.asarray(sound, np.float32)
    if rng.random() < 0.7:
        sound = equalise(sound, rng)
    if rng.random() < 0.12:
        sound = clip_tops(sound, rng.uniform(0.01, 0.4))
    return mix(sound, rng.standard_normal(length, np.float32), snr_db=rng.uniform(15, 90))


def _hiss(length: int, rng: np.random.Generator) -> np.ndarray:
    """White noise: steady, or swelling slowly."""
    depth = rng.uniform(0, 1.2)
    swells_hz = rng.uniform(0.15, 0.55)
    noise = rng.standard_normal(length)
    if rng.random() < 0.6:
        noise *= np.exp(depth * np.sin(np.arange(length) * 2 * np.pi * swells_hz / RATE))
    return noise


def _tone(length: int, rng: np.random.Generator) -> np.ndarray:
    """With up to five harmonics: steady, or sweeping up or down."""
    start_hz = rng.uniform(20, 400)
    end_over_start = rng.choice([1, rng.uniform(0.3, 3)])
    hz = start_hz * np.geomspace(1, end_over_start, length)
    angle = np.cumsum(hz) * 2 * np.pi / RATE
    numbers = range(1, rng.integers(2, 6))
    harmonics = [np.sin(number * angle) / number ** rng.uniform(0.5, 3) for number in numbers]
    return np.sum(harmonics, axis=0)


def _taps(length: int, rng: np.random.Generator) -> np.ndarray:
    """Knocks, notes or clicks: at random, or evenly spaced as by a metronome."""
    gap_s = rng.uniform(0.2, 1.2)
    is_steady = rng.random() < 0.5
    gaps_s = np.full(_MOST_TAPS, gap_s)
    if not is_steady:
        gaps_s = rng.exponential(gap_s, _MOST_TAPS) + 0.02
    starts = np.cumsum(gaps_s) * RATE
    time = np.arange(RATE // 2) / RATE
    ring_s = float(np.exp(rng.uniform(-6.5, -1.8)))  # 1.5 to 165 ms
    hz = rng.uniform(40, 700)
    sound = np.zeros(length + len(time))
    for start in starts[starts < length].astype(int):
        pitch, level = hz, 1.0
        if not is_steady:
            pitch, level = hz * rng.uniform(0.7, 1.4), rng.lognormal(0, 0.6)
        sound[start : start + len(time)] += level * np.exp(-time / ring_s) * np.sin(2 * np.pi * pitch * time)
    return sound[:length] + 1e-5 * rng.standard_normal(length)
