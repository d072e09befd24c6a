"""What a stethoscope might hear instead of a heart."""

from collections.abc import Sequence

import numpy as np

from pcg_desktop.dsp.sampling import RATE

from .interference import bowel_sounds, breathing, crying, room_sound, thumps, voice
from .recorders import clip_tops, equalise, mix, sped_up


def non_heart_sound(
    length: int, noises: Sequence[np.ndarray], rng: np.random.Generator, speeds: tuple[float, float] = (0.5, 1.65)
) -> np.ndarray:
    """One of the `noises` at another speed, or breathing, a voice, hiss, tones or taps."""
    kind = rng.uniform(0 if noises else 0.62, 1)
    if kind < 0.62:
        sound = sped_up(noises, length, float(np.exp(rng.uniform(*np.log(speeds)))), rng)
    elif kind < 0.71:
        sound = breathing(length, rng)
    elif kind < 0.79:
        sound = (voice, crying, crying, thumps, bowel_sounds, room_sound)[rng.integers(6)](length, rng)
    elif kind < 0.82:
        swell = np.exp(rng.uniform(0, 1.2) * np.sin(np.arange(length) * 2 * np.pi * rng.uniform(0.15, 0.55) / RATE))
        sound = rng.standard_normal(length) * (swell if rng.random() < 0.6 else 1)
    elif kind < 0.86:
        sweep = rng.uniform(20, 400) * np.geomspace(1, rng.choice([1, rng.uniform(0.3, 3)]), length)
        angle = np.cumsum(sweep) * 2 * np.pi / RATE
        sound = np.sum([np.sin(k * angle) / k ** rng.uniform(0.5, 3) for k in range(1, rng.integers(2, 6))], axis=0)
    else:
        sound = _taps(length, rng)
    sound = np.asarray(sound, np.float32)
    if rng.random() < 0.7:
        sound = equalise(sound, rng)
    if rng.random() < 0.12:
        sound = clip_tops(sound, rng.uniform(0.01, 0.4))
    return mix(sound, rng.standard_normal(length, np.float32), rng.uniform(15, 90))


def _taps(length: int, rng: np.random.Generator) -> np.ndarray:
    """Knocks, notes or clicks: at random, or evenly spaced as by a metronome."""
    gap = rng.uniform(0.2, 1.2)
    steady = rng.random() < 0.5
    starts = np.cumsum(np.full(200, gap) if steady else rng.exponential(gap, 200) + 0.02) * RATE
    time = np.arange(RATE // 2) / RATE
    ring_s, hz = float(np.exp(rng.uniform(-6.5, -1.8))), rng.uniform(40, 700)
    sound = np.zeros(length + len(time))
    for start in starts[starts < length].astype(int):
        pitch, level = (hz, 1.0) if steady else (hz * rng.uniform(0.7, 1.4), rng.lognormal(0, 0.6))
        sound[start : start + len(time)] += level * np.exp(-time / ring_s) * np.sin(2 * np.pi * pitch * time)
    return sound[:length] + 1e-5 * rng.standard_normal(length)
