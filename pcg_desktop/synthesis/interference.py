"""Sound that does not follow the heart: voices, breathing, and a recorder's seams, ticks, thumps and gaps."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.signal import butter, lfilter

from pcg_desktop.dsp.sampling import RATE

from .draws import either, log_uniform, random_angle
from .murmurs import band_gain, coloured, wander
from .transients import LENGTH, place, random_transient, render


def voice(length: int, rng: np.random.Generator) -> np.ndarray:
    """Syllables with a wandering pitch and first formant, in phrases."""
    pitch_hz = np.float32(rng.uniform(85, 300)) * np.exp(0.12 * wander(length, 0.15, rng))
    formant_hz = np.float32(rng.uniform(300, 600)) * np.exp(0.3 * wander(length, 0.12, rng))
    angle = _angle_of(pitch_hz)
    sound = 0.03 * rng.standard_normal(length, np.float32)  # the breath in it
    highest_harmonic = int(0.45 * RATE / pitch_hz.mean())
    for harmonic in range(1, highest_harmonic + 1):
        resonance = 1 / (1 + ((harmonic * pitch_hz - formant_hz) / 90) ** 2)
        sound += np.sin(harmonic * angle) * (0.3 / harmonic + resonance)
    syllable_s = rng.uniform(0.07, 0.16)
    syllables = np.maximum(wander(length, syllable_s, rng) + 0.5, 0.01)
    phrases = np.clip(3 * wander(length, 0.7, rng) + 3, 0.01, 1)
    return sound * syllables * phrases


def _angle_of(hz: np.ndarray) -> np.ndarray:
    """The phase at each sample, in radians, of a tone whose frequency changes."""
    return (np.cumsum(hz, dtype=float) * 2 * np.pi / RATE % (2 * np.pi)).astype(np.float32)


def crying(length: int, rng: np.random.Generator) -> np.ndarray:
    """An infant's wails, about one a second, with a gasp between them."""
    uniform = rng.uniform
    time = np.arange(length) / RATE
    evenly = 2 * np.pi * uniform(0.5, 1.5) * time + random_angle(rng)
    bouts = np.sin(evenly + uniform(0, 1) * wander(length, 1, rng))  # it wails above 0, and gasps below

    usual_hz = uniform(280, 600)
    rise = uniform(0, 0.15) * bouts
    quaver = uniform(0.02, 0.1) * wander(length, uniform(0.03, 0.2), rng)
    pitch_hz = usual_hz * np.exp(rise + quaver)
    angle = _angle_of(pitch_hz)
    wail = np.zeros(length, np.float32)
    for harmonic in (1, 2, 3):
        fits_the_rate = harmonic * pitch_hz < 0.48 * RATE
        wail += np.where(fits_the_rate, uniform(0.2, 1) * np.sin(harmonic * angle), 0)

    rasp = uniform(0.03, 0.6) * _band_noise(length, uniform(60, 300), uniform(500, 900), 4, rng)
    loudness = np.clip(uniform(1, 4) * (bouts + uniform(0, 0.7)), 0, 1)
    gasps = uniform(0, 0.8) * np.maximum(-bouts, 0) ** 4 * rasp
    return (loudness * (wail + rasp) + gasps).astype(np.float32)


@dataclass(frozen=True)
class _Lungs:
    """The ranges from which a breath is drawn."""

    low_hz: tuple[float, float]  # the band's lower edge
    width: tuple[float, float]  # its upper edge over the lower
    breaths_hz: tuple[float, float]
    out_over_in: tuple[float, float]  # the loudness of breathing out, which is at most that of breathing in


_INFANT = _Lungs(low_hz=(50, 130), width=(3, 8), breaths_hz=(0.5, 1.25), out_over_in=(0.3, 1.4))
_ADULT = _Lungs(low_hz=(60, 220), width=(1.5, 4), breaths_hz=(0.2, 0.7), out_over_in=(0, 0.8))


def breathing(length: int, rng: np.random.Generator) -> np.ndarray:
    """An adult's, or an infant's, whose two swells in each breath can come as fast and as evenly as a heartbeat."""
    uniform = rng.uniform
    lungs = either(0.6, _INFANT, _ADULT, rng)
    low_hz = uniform(*lungs.low_hz)
    high_hz = min(low_hz * uniform(*lungs.width), 800)
    noise = _band_noise(length, low_hz, high_hz, int(rng.choice([4, 4, 8])), rng)

    evenly = 2 * np.pi * uniform(*lungs.breaths_hz) * np.arange(length) / RATE + random_angle(rng)
    unevenness = max(uniform(-0.7, 1), 0) * wander(length, 2, rng)
    longer_in = max(uniform(-0.4, 0.3), 0)
    flow = np.sin(evenly + unevenness) + longer_in  # in above 0, and out below
    out_over_in = min(uniform(*lungs.out_over_in), 1)
    swell = np.maximum(flow, -out_over_in * flow) ** uniform(0.5, 3)
    between_breaths = max(uniform(-0.05, 0.25), 0.003)
    return noise * (swell + between_breaths).astype(np.float32)


def thumps(length: int, rng: np.random.Generator) -> np.ndarray:
    """An amplifier that oscillates a few times a second."""
    unrest = max(rng.uniform(-0.5, 0.5), 0) * wander(length, 1.5, rng)
    thumps_hz = rng.uniform(4, 15)
    wave = (thumps_hz * np.arange(length) / RATE + rng.random() + unrest) % 1  # a sawtooth
    if rng.random() >= 0.7:  # pulses instead
        wave = (wave < rng.uniform(0.1, 0.5)).astype(float)
    order = rng.integers(1, 5)
    low_pass = butter(order, log_uniform(30, 400, rng), fs=RATE)
    return lfilter(*low_pass, wave - wave.mean()).astype(np.float32)


def bowel_sounds(length: int, rng: np.random.Generator) -> np.ndarray:
    """Gurgles: bursts of short, ringing pops whose pitch slides, with quiet between them."""
    time = np.arange(LENGTH) / RATE
    usual_hz = np.float64(log_uniform(90, 450, rng))
    pops = []
    for _ in range(6):
        start_hz = usual_hz * rng.lognormal(0, 0.35)
        slide = np.exp(rng.normal(0, 4) * np.minimum(time, 0.1))
        hz = start_hz * slide
        ringing = np.exp(-time / rng.uniform(0.005, 0.04))
        pops.append((np.sin(2 * np.pi * np.cumsum(hz) / RATE) * ringing).astype(np.float32))
    seconds = length / RATE
    bursts = 1 + rng.poisson(rng.uniform(0.7, 3) * seconds)
    by_burst = []
    for start_s in rng.uniform(0, seconds, bursts):
        gaps_s = rng.exponential(0.03, rng.integers(1, 14))
        by_burst.append(start_s + np.cumsum(gaps_s))
    times = np.concatenate(by_burst)
    sound = place(pops, times, rng.lognormal(0, 0.6, len(times)), length, rng)
    rumble = _band_noise(length, usual_hz / 2, usual_hz * 1.5, 4, rng) * np.maximum(wander(length, 0.3, rng), 0.02)
    return sound + rng.uniform(0.05, 0.8) * sound.std() * rumble


def room_sound(length: int, rng: np.random.Generator) -> np.ndarray:
    """What a chest piece in the hand hears: a hiss or a rumble, more or less steady."""
    low_hz = rng.uniform(10, 120)
    noise = _band_noise(length, low_hz, low_hz * rng.uniform(2, 30), int(rng.choice([1, 2, 4])), rng)
    unrest = max(rng.uniform(-0.4, 0.7), 0)
    step_s = rng.uniform(0.1, 1.5)
    return noise * np.exp(unrest * wander(length, step_s, rng))


def _band_noise(length: int, low_hz: float, high_hz: float, steepness: int, rng: np.random.Generator) -> np.ndarray:
    size = fft.next_fast_len(length, real=True)
    noise = coloured(band_gain(low_hz, high_hz, steepness, size), size, rng)[:length]
    return noise / noise.std()


def after_losses(length: int, rng: np.random.Generator) -> np.ndarray:
    """The indices of the samples that a recorder keeps when it loses 5 to 30 ms every 0.5 to 1 s."""
    period = int(rng.uniform(0.5, 1) * RATE)
    lost = int(rng.uniform(0.005, 0.03) * RATE)
    indices = np.arange(length)
    within_period = (indices + rng.integers(period)) % period
    return indices[within_period >= lost]


def with_ticks(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Ticks, pops or thumps, at their own steady period or at random."""
    period_s = rng.uniform(0.35, 1.4)
    count = int(2 * len(samples) / RATE / period_s) + 2
    gaps_s = np.full(count, period_s)
    if rng.random() >= 0.6:
        gaps_s = rng.exponential(period_s, count)
    times_s = np.cumsum(gaps_s) - rng.uniform(0, period_s)
    make_track = either(0.5, _ringing_ticks, _pops, rng)
    track = make_track(times_s, len(samples), rng)
    return (samples + track * samples.std() * np.exp(rng.uniform(-1.8, 1))).astype(np.float32)


def _ringing_ticks(times_s: np.ndarray, length: int, rng: np.random.Generator) -> np.ndarray:
    tick = random_transient(hz=log_uniform(40, 500, rng), length_s=rng.uniform(0.006, 0.04), rng=rng)
    return place([render(tick, rng)], times_s, rng.lognormal(0, 0.3, len(times_s)), length, rng)


def _pops(times_s: np.ndarray, length: int, rng: np.random.Generator) -> np.ndarray:
    """Steps of either sign, which die away within a few samples."""
    decay = np.exp(-np.arange(60) / rng.uniform(0.3, 12))
    at = (times_s * RATE).astype(int)
    at = at[(at >= 0) & (at < length)]
    steps = np.zeros(length, np.float32)
    steps[at] = rng.normal(0, 1.5, len(at))
    return np.convolve(steps, decay)[:length]


def with_gaps(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Blocks that the recorder replaced with zeros."""
    block = int(rng.uniform(0.005, 0.03) * RATE)
    kept = rng.random(len(samples) // block + 1) > rng.uniform(0.005, 0.08)
    return samples * np.repeat(kept, block)[: len(samples)]


def with_lost_contact(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For up to four seconds the chest piece lifts or rubs, so that the beats are lost, though the heart goes on."""
    length = min(int(rng.uniform(0.5, 4) * RATE), len(samples) // 3)
    start = int(rng.integers(len(samples) - length))
    low_hz = rng.uniform(20, 200)
    noise = _band_noise(length, low_hz, low_hz * rng.uniform(2, 8), 4, rng)
    is_lifted = rng.random() < 0.5
    samples = samples - samples.mean()
    noise *= np.exp(rng.uniform(0.2, 1) * wander(length, 0.15, rng))
    log_levels = (-5, -3) if is_lifted else (0.3, 2)  # of the room or of the rubbing, against the heart
    noise *= samples.std() / noise.std() * np.exp(rng.uniform(*log_levels))

    from_nearer_end = np.minimum(np.arange(length), np.arange(length)[::-1])
    fade = np.minimum(from_nearer_end / (0.04 * RATE), 1)
    lost_share = rng.uniform(0.9, 1)  # of the heart's sound
    if is_lifted:
        samples[start : start + length] *= 1 - fade * lost_share
    samples[start : start + length] += fade * noise
    return samples
