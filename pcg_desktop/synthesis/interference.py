"""Sound that does not follow the heart: voices, breathing, and a recorder's seams, ticks, thumps and gaps."""

import numpy as np
from scipy import fft
from scipy.signal import butter, lfilter

from pcg_desktop.dsp.sampling import RATE

from .murmurs import band_gain, coloured, wander
from .transients import LENGTH, place, random_transient, render


def voice(length: int, rng: np.random.Generator) -> np.ndarray:
    """Syllables with a wandering pitch and first formant, in phrases."""
    pitch = np.float32(rng.uniform(85, 300)) * np.exp(0.12 * wander(length, 0.15, rng))
    formant = np.float32(rng.uniform(300, 600)) * np.exp(0.3 * wander(length, 0.12, rng))
    angle = (np.cumsum(pitch, dtype=float) * 2 * np.pi / RATE % (2 * np.pi)).astype(np.float32)
    sound = 0.03 * rng.standard_normal(length, np.float32)
    for harmonic in range(1, int(0.45 * RATE / pitch.mean()) + 1):
        sound += np.sin(harmonic * angle) * (0.3 / harmonic + 1 / (1 + ((harmonic * pitch - formant) / 90) ** 2))
    syllables = np.maximum(wander(length, rng.uniform(0.07, 0.16), rng) + 0.5, 0.01)
    return sound * syllables * np.clip(3 * wander(length, 0.7, rng) + 3, 0.01, 1)


def crying(length: int, rng: np.random.Generator) -> np.ndarray:
    """An infant's wails, about one a second, with a gasp between them."""
    time, u = np.arange(length) / RATE, rng.uniform
    bouts = np.sin(2 * np.pi * u(0.5, 1.5) * time + u(0, 7) + u(0, 1) * wander(length, 1, rng))
    pitch = u(280, 600) * np.exp(u(0, 0.15) * bouts + u(0.02, 0.1) * wander(length, u(0.03, 0.2), rng))
    angle = (np.cumsum(pitch) * 2 * np.pi / RATE % (2 * np.pi)).astype(np.float32)
    wail = sum(u(0.2, 1) * np.sin(harmonic * angle) * (harmonic * pitch < 0.48 * RATE) for harmonic in (1, 2, 3))
    rasp = u(0.03, 0.6) * _band_noise(length, u(60, 300), u(500, 900), 4, rng)
    loudness = np.clip(u(1, 4) * (bouts + u(0, 0.7)), 0, 1)
    return (loudness * (wail + rasp) + u(0, 0.8) * np.maximum(-bouts, 0) ** 4 * rasp).astype(np.float32)


def breathing(length: int, rng: np.random.Generator) -> np.ndarray:
    """An adult's, or an infant's, whose two swells in each breath can come as fast and as evenly as a heartbeat."""
    u, is_infant = rng.uniform, rng.random() < 0.6
    low_hz = u(50, 130) if is_infant else u(60, 220)
    high_hz = min(low_hz * (u(3, 8) if is_infant else u(1.5, 4)), 800)
    noise = _band_noise(length, low_hz, high_hz, int(rng.choice([4, 4, 8])), rng)
    angle = 2 * np.pi * (u(0.5, 1.25) if is_infant else u(0.2, 0.7)) * np.arange(length) / RATE + u(0, 7)
    cycle = np.sin(angle + max(u(-0.7, 1), 0) * wander(length, 2, rng)) + max(u(-0.4, 0.3), 0)
    swell = np.maximum(cycle, -min(u(0.3, 1.4) if is_infant else u(0, 0.8), 1) * cycle) ** u(0.5, 3)
    return noise * (swell + max(u(-0.05, 0.25), 0.003)).astype(np.float32)


def thumps(length: int, rng: np.random.Generator) -> np.ndarray:
    """An amplifier that oscillates a few times a second."""
    unrest = max(rng.uniform(-0.5, 0.5), 0) * wander(length, 1.5, rng)
    ramp = (rng.uniform(4, 15) * np.arange(length) / RATE + rng.random() + unrest) % 1
    wave = ramp if rng.random() < 0.7 else 1.0 * (ramp < rng.uniform(0.1, 0.5))
    low_pass = butter(rng.integers(1, 5), np.exp(rng.uniform(np.log(30), np.log(400))), fs=RATE)
    return lfilter(*low_pass, wave - wave.mean()).astype(np.float32)


def bowel_sounds(length: int, rng: np.random.Generator) -> np.ndarray:
    """Gurgles: bursts of short, ringing pops whose pitch slides, with quiet between them."""
    time = np.arange(LENGTH) / RATE
    usual_hz = np.exp(rng.uniform(np.log(90), np.log(450)))
    pops = []
    for _ in range(6):
        hz = usual_hz * rng.lognormal(0, 0.35) * np.exp(rng.normal(0, 4) * np.minimum(time, 0.1))
        ringing = np.exp(-time / rng.uniform(0.005, 0.04))
        pops.append((np.sin(2 * np.pi * np.cumsum(hz) / RATE) * ringing).astype(np.float32))
    seconds = length / RATE
    bursts = rng.uniform(0, seconds, 1 + rng.poisson(rng.uniform(0.7, 3) * seconds))
    times = np.concatenate([start + np.cumsum(rng.exponential(0.03, rng.integers(1, 14))) for start in bursts])
    sound = place(pops, times, rng.lognormal(0, 0.6, len(times)), length, rng)
    rumble = _band_noise(length, usual_hz / 2, usual_hz * 1.5, 4, rng) * np.maximum(wander(length, 0.3, rng), 0.02)
    return sound + rng.uniform(0.05, 0.8) * sound.std() * rumble


def room_sound(length: int, rng: np.random.Generator) -> np.ndarray:
    """What a chest piece in the hand hears: a hiss or a rumble, more or less steady."""
    low_hz = rng.uniform(10, 120)
    noise = _band_noise(length, low_hz, low_hz * rng.uniform(2, 30), int(rng.choice([1, 2, 4])), rng)
    return noise * np.exp(max(rng.uniform(-0.4, 0.7), 0) * wander(length, rng.uniform(0.1, 1.5), rng))


def _band_noise(length: int, low_hz: float, high_hz: float, steepness: int, rng: np.random.Generator) -> np.ndarray:
    size = fft.next_fast_len(length, real=True)
    noise = coloured(band_gain(low_hz, high_hz, steepness, size), size, rng)[:length]
    return noise / noise.std()


def after_losses(length: int, rng: np.random.Generator) -> np.ndarray:
    """The indices of the samples that a recorder keeps when it loses 5 to 30 ms every 0.5 to 1 s."""
    period, lost = int(rng.uniform(0.5, 1) * RATE), int(rng.uniform(0.005, 0.03) * RATE)
    indices = np.arange(length)
    return indices[(indices + rng.integers(period)) % period >= lost]


def with_ticks(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Ticks, pops or thumps, at their own steady period or at random."""
    period = rng.uniform(0.35, 1.4)
    count = int(2 * len(samples) / RATE / period) + 2
    times = np.cumsum(np.full(count, period) if rng.random() < 0.6 else rng.exponential(period, count))
    times -= rng.uniform(0, period)
    if rng.random() < 0.5:
        tick = random_transient(float(np.exp(rng.uniform(np.log(40), np.log(500)))), rng.uniform(0.006, 0.04), rng)
        track = place([render(tick, rng)], times, rng.lognormal(0, 0.3, count), len(samples), rng)
    else:
        track, shape = np.zeros(len(samples), np.float32), np.exp(-np.arange(60) / rng.uniform(0.3, 12))
        at = (times * RATE).astype(int)
        at = at[(at >= 0) & (at < len(samples))]
        track[at] = rng.normal(0, 1.5, len(at))
        track = np.convolve(track, shape)[: len(samples)]
    return (samples + track * samples.std() * np.exp(rng.uniform(-1.8, 1))).astype(np.float32)


def with_gaps(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Blocks that the recorder replaced with zeros."""
    block = int(rng.uniform(0.005, 0.03) * RATE)
    kept = rng.random(len(samples) // block + 1) > rng.uniform(0.005, 0.08)
    return samples * np.repeat(kept, block)[: len(samples)]


def with_lost_contact(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For up to four seconds the chest piece lifts or rubs, so that the beats are lost, though the heart goes on."""
    length = min(int(rng.uniform(0.5, 4) * RATE), len(samples) // 3)
    start, low_hz = int(rng.integers(len(samples) - length)), rng.uniform(20, 200)
    noise = _band_noise(length, low_hz, low_hz * rng.uniform(2, 8), 4, rng)
    is_lifted, samples = rng.random() < 0.5, samples - samples.mean()
    noise *= np.exp(rng.uniform(0.2, 1) * wander(length, 0.15, rng))
    noise *= samples.std() / noise.std() * np.exp(rng.uniform(-5, -3) if is_lifted else rng.uniform(0.3, 2))
    fade = np.minimum(np.minimum(np.arange(length), np.arange(length)[::-1]) / (0.04 * RATE), 1)
    samples[start : start + length] *= 1 - is_lifted * fade * rng.uniform(0.9, 1)
    samples[start : start + length] += fade * noise
    return samples
