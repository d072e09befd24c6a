"""S1, S2 and a background, made from nothing."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft

from pcg_desktop.dsp.sampling import RATE

from .compose import Composition
from .murmurs import band_gain, coloured, wander
from .rhythm import SINUS, beat_times, phases_of, random_rhythm
from .transients import Transient, place, random_transient, render


@dataclass(frozen=True)
class Heart:
    bpm: float = 72
    rhythm: str = SINUS
    s1: Transient = field(default_factory=lambda: Transient(55, 0.085))
    s2: Transient = field(default_factory=lambda: Transient(80, 0.055, slope_db=-11, attack=0.2))
    s2_over_s1_db: float = -1
    s1_split_s: float = 0.0  # between its mitral and tricuspid parts
    looped: bool = False  # every beat the same, as in some teaching clips
    background_db: float = -36  # against the louder sound's peak
    background_slope_db: float = -9  # for each octave
    unrest: float = 0.0  # 1 adds plenty of breathing, rubbing and stray knocks


def random_heart(rng: np.random.Generator) -> Heart:
    bpm = float(np.exp(rng.uniform(*np.log((52, 105) if rng.random() < 0.68 else (27, 310)))))
    hz = float(np.exp(rng.uniform(np.log(36), np.log(150))))
    brevity = min((75 / bpm) ** 0.5, 1)
    s1 = random_transient(hz, brevity * rng.uniform(0.04, 0.16), rng)
    s2 = random_transient(hz * rng.uniform(0.9, 1.6), brevity * rng.uniform(0.028, 0.1), rng)
    if rng.random() < 0.6:
        s2 = replace(s1, hz=s2.hz, length_s=s1.length_s * rng.uniform(0.55, 1))
    spotless = rng.random() < 0.15
    return Heart(
        bpm,
        random_rhythm(bpm, 0.26, rng),
        s1,
        s2,
        s2_over_s1_db=rng.normal(-1 if bpm < 100 else -4, 5.5),
        s1_split_s=brevity * rng.uniform(0.015, 0.05) if rng.random() < 0.35 else 0,
        looped=rng.random() < (0.6 if spotless else 0.15),
        background_db=rng.uniform(-80, -45) if spotless else rng.uniform(-42, -13),
        background_slope_db=rng.uniform(-15, -2),
        unrest=0 if spotless else max(rng.uniform(-0.7, 1), 0),
    )


def beating(heart: Heart, seconds: float, rng: np.random.Generator) -> Composition:
    beats, length = beat_times(heart.bpm, heart.rhythm, seconds, rng), round(seconds * RATE)
    scatter = 0 if heart.looped else rng.uniform(0.05, 0.3) + 0.2 * (heart.rhythm != SINUS)

    def track(transient: Transient, times: np.ndarray, gain_db: float) -> np.ndarray:
        soundings = [render(transient, rng) for _ in range(1 if heart.looped else 3)]
        return place(soundings, times, 10 ** (gain_db / 20) * rng.lognormal(0, scatter, len(times)), length, rng)

    s1_db = min(-heart.s2_over_s1_db, 0)
    samples = track(heart.s2, beats.s2, min(heart.s2_over_s1_db, 0))
    if heart.s1_split_s:
        part = replace(heart.s1, length_s=0.65 * heart.s1.length_s)
        samples += track(part, beats.s1 - heart.s1_split_s / 2, s1_db - rng.uniform(0, 3))
        samples += track(part, beats.s1 + heart.s1_split_s / 2, s1_db - rng.uniform(0, 5))
    else:
        samples += track(heart.s1, beats.s1, s1_db)
    return Composition(samples + _background(heart, length, rng), phases_of(beats), beats)


def _background(heart: Heart, length: int, rng: np.random.Generator) -> np.ndarray:
    size = fft.next_fast_len(length, real=True)
    hz = fft.rfftfreq(size, 1 / RATE)
    gain = (1 + (hz / (0.7 * heart.s1.hz)) ** 2) ** (heart.background_slope_db / 12)
    noise = coloured(gain, size, rng)[:length]
    noise /= noise.std()
    if heart.unrest:
        noise *= np.exp(0.35 * heart.unrest * wander(length, rng.uniform(0.05, 0.6), rng))
        breath = coloured(gain * band_gain(rng.uniform(90, 300), 700, 6, size), size, rng)[:length]
        swell = np.maximum(np.sin(2 * np.pi * rng.uniform(0.2, 0.8) * np.arange(length) / RATE + rng.uniform(0, 7)), 0)
        noise += breath / breath.std() * swell**2 * heart.unrest * rng.uniform(0, 1.2)
        stray = [render(random_transient(rng.uniform(30, 300), rng.uniform(0.01, 0.1), rng), rng) for _ in range(2)]
        times = rng.uniform(0, length / RATE, rng.poisson(heart.unrest * length / RATE))
        noise += place(stray, times, rng.lognormal(1, 0.8, len(times)), length, rng)
    return noise * np.float32(10 ** (heart.background_db / 20))
