"""S1, S2 and a background, made from nothing."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft

from pcg_desktop.dsp.sampling import RATE

from .compose import Composition
from .draws import either, log_uniform, random_angle
from .murmurs import band_gain, coloured, wander
from .rhythm import SINUS, beat_times, phases_of, random_rhythm
from .transients import Transient, place, random_transient, render

_USUAL_BPM, _ANY_BPM = (52, 105), (27, 310)
_IRREGULAR = 0.26  # the share of hearts
# After effort or in a fever S1 is loud and S2 faint, so that every other S1 could pass for an S2.
RACING_BPM, RACING_S1_OVER_S2_DB = (115, 200), (7, 20)
_RACING = 0.08  # the share of hearts
_SOUNDINGS = 3  # of each heart sound, among which its beats choose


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
    """Any heart without a finding, from a newborn's to a slow adult's, under any stethoscope."""
    bpm = log_uniform(*either(0.68, _USUAL_BPM, _ANY_BPM, rng), rng)
    s2_over_s1_db = rng.normal(-1 if bpm < 100 else -4, 5.5)
    if rng.random() < _RACING:
        bpm, s2_over_s1_db = log_uniform(*RACING_BPM, rng), -rng.uniform(*RACING_S1_OVER_S2_DB)
    hz = log_uniform(36, 150, rng)
    brevity = min((75 / bpm) ** 0.5, 1)  # a fast heart's sounds are shorter
    s1 = random_transient(hz, length_s=brevity * rng.uniform(0.04, 0.16), rng=rng)
    s2 = random_transient(hz * rng.uniform(0.9, 1.6), length_s=brevity * rng.uniform(0.028, 0.1), rng=rng)
    if rng.random() < 0.6:  # the two share one timbre
        s2 = replace(s1, hz=s2.hz, length_s=s1.length_s * rng.uniform(0.55, 1))
    is_spotless = rng.random() < 0.15  # as a teaching clip is
    rhythm = random_rhythm(bpm, _IRREGULAR, rng)
    heart = Heart(bpm, rhythm, s1, s2, s2_over_s1_db, s1_split_s=0)
    if rng.random() < 0.35:
        heart = replace(heart, s1_split_s=brevity * rng.uniform(0.015, 0.05))
    if is_spotless:
        return replace(
            heart,
            looped=rng.random() < 0.6,
            background_db=rng.uniform(-80, -45),
            background_slope_db=rng.uniform(-15, -2),
            unrest=0,
        )
    return replace(
        heart,
        looped=rng.random() < 0.15,
        background_db=rng.uniform(-42, -13),
        background_slope_db=rng.uniform(-15, -2),
        unrest=max(rng.uniform(-0.7, 1), 0),
    )


def beating(heart: Heart, seconds: float, rng: np.random.Generator) -> Composition:
    """So many `seconds` of this heart, with its background, at RATE."""
    beats = beat_times(heart.bpm, heart.rhythm, seconds, rng)
    length = round(seconds * RATE)
    scatter, variants = 0.0, 1  # of a sound's loudness from beat to beat, and of its waveform
    if not heart.looped:
        scatter, variants = rng.uniform(0.05, 0.3), _SOUNDINGS
        if heart.rhythm != SINUS:
            scatter += 0.2

    def track(transient: Transient, times: np.ndarray, gain_db: float) -> np.ndarray:
        soundings = [render(transient, rng) for _ in range(variants)]
        gains = 10 ** (gain_db / 20) * rng.lognormal(0, scatter, len(times))
        return place(soundings, times, gains, length, rng)

    s1_db = min(-heart.s2_over_s1_db, 0)  # the louder of the two is at 0 dB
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
        noise += _breath(gain, size, length, rng) * heart.unrest * rng.uniform(0, 1.2)
        noise += _knocks(heart.unrest, length, rng)
    return noise * np.float32(10 ** (heart.background_db / 20))


def _breath(gain: np.ndarray, size: int, length: int, rng: np.random.Generator) -> np.ndarray:
    """The background's upper part, swelling with each breath. `gain` is its spectrum, for an FFT of `size`."""
    noise = coloured(gain * band_gain(rng.uniform(90, 300), 700, 6, size), size, rng)[:length]
    breaths_hz = rng.uniform(0.2, 0.8)
    angle = 2 * np.pi * breaths_hz * np.arange(length) / RATE + random_angle(rng)
    swell = np.maximum(np.sin(angle), 0)
    return noise / noise.std() * swell**2


def _knocks(a_second: float, length: int, rng: np.random.Generator) -> np.ndarray:
    soundings = []
    for _ in range(2):
        knock = random_transient(hz=rng.uniform(30, 300), length_s=rng.uniform(0.01, 0.1), rng=rng)
        soundings.append(render(knock, rng))
    count = rng.poisson(a_second * length / RATE)
    times_s = rng.uniform(0, length / RATE, count)
    return place(soundings, times_s, rng.lognormal(1, 0.8, count), length, rng)
