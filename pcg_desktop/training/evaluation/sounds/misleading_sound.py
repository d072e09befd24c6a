"""Sound that passes for a normal heart, for a sick one, or for a heart at all."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.signal import butter, lfilter, sawtooth, sosfilt, sosfiltfilt

from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.interference import bowel_sounds, crying
from pcg_desktop.synthesis.recorders import clip_tops, denoise, excerpt, mix, suppress

Recipe = Callable[[np.ndarray, np.random.Generator], np.ndarray]
OFF_THE_CHEST_S = 10, 20


def _low_passed(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    low = sosfiltfilt(butter(4, rng.uniform(100, 150), fs=RATE, output="sos"), samples)
    return mix(low, rng.standard_normal(len(low)), -20 * np.log10(0.03))


def _band_passed(samples: np.ndarray, low_hz: float, high_hz: float) -> np.ndarray:
    return sosfiltfilt(butter(4, (low_hz, high_hz), "bandpass", fs=RATE, output="sos"), samples)


def infant_breathing(length: int, rng: np.random.Generator) -> np.ndarray:
    """Noise from 80 to 500 Hz that swells and fades twice in each of 35 to 60 breaths a minute."""
    swell = np.abs(np.sin(2 * np.pi * rng.uniform(35, 60) / 60 * np.arange(length) / RATE + rng.uniform(0, 7)))
    return _band_passed(rng.standard_normal(length), 80, 500) * (swell ** rng.choice([1, 2]) + 0.02)


def _with_echo(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return samples + 0.3 * np.pad(samples, (int(rng.uniform(0.06, 0.18) * RATE), 0))[: len(samples)]


def _with_thumps(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    teeth = sawtooth(2 * np.pi * rng.uniform(7, 11) * np.arange(len(samples)) / RATE)
    return mix(samples, sosfilt(butter(2, rng.uniform(60, 150), fs=RATE, output="sos"), teeth), -20 * np.log10(0.3))


def _home_made(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """It cuts the tops off S1 and S2, and loses a little sound every 0.8 s."""
    kept = np.arange(len(samples)) % round(0.8 * RATE) >= rng.uniform(0.005, 0.03) * RATE
    return clip_tops(samples, rng.uniform(0.02, 0.05))[kept]


def _with_buzz(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Every harmonic of the mains, as from a dimmer, at half of the heart's RMS."""
    mains_hz = rng.choice([50, 60]) + rng.uniform(-0.05, 0.05)
    angle = 2 * np.pi * mains_hz * np.arange(len(samples)) / RATE
    harmonics = range(1, int(RATE / 2 / mains_hz))
    return mix(samples, np.sum([np.sin(k * angle + rng.uniform(0, 7)) / k**0.5 for k in harmonics], axis=0), 6)


def _suppressed(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return suppress(samples, rng.uniform(0.2, 0.8), rng)


def _cry(cries: Sequence[np.ndarray], length: int, rng: np.random.Generator) -> np.ndarray:
    return excerpt(cries, length, rng) if cries else crying(length, rng)


def with_a_cry(samples: np.ndarray, cries: Sequence[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """For 3 to 7 s, loudly enough to clip."""
    length = min(int(rng.uniform(3, 7) * RATE), len(samples) // 2)
    start, limit = rng.integers(len(samples) - length), 1.5 * np.abs(samples).max()
    cry = _cry(cries, length, rng)
    cry = np.pad(cry / np.quantile(np.abs(cry), 0.95), (start, len(samples) - length - start))
    return np.clip(samples + limit * cry, -limit, limit)


def under_crying(samples: np.ndarray, cries: Sequence[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """Throughout, at four to five times the heart's RMS."""
    return mix(samples, _cry(cries, len(samples), rng), -20 * np.log10(rng.uniform(4, 5)))


def off_the_chest(
    samples: np.ndarray, rooms: Sequence[np.ndarray], rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """With room sound 15 to 30 dB down before the heart, after it, or both; and when the heart starts, in s."""

    def room() -> np.ndarray:
        length = int(rng.uniform(*OFF_THE_CHEST_S) * RATE)
        sound = lfilter([1], [1, -rng.uniform(0, 0.98)], rng.standard_normal(length))
        if rooms and rng.random() < 0.7:
            sound = mix(excerpt(rooms, length, rng), sound, 30)
        return (sound - sound.mean()) / (sound.std() + 1e-20) * samples.std() * 10 ** (-rng.uniform(15, 30) / 20)

    has_before, has_after = [(True, False), (False, True), (True, True)][rng.integers(3)]
    before = room() if has_before else np.zeros(0)
    after = room() if has_after else np.zeros(0)
    return np.concatenate([before, samples, after]).astype(np.float32), len(before) / RATE


ERASING: dict[str, Recipe] = {
    "wavelet denoising": lambda samples, rng: denoise(samples, str(rng.choice(["db4", "db6", "sym8"])), 5),
    "a low-pass at 100 to 150 Hz, with hiss": _low_passed,
    "clipping, then a band-pass": lambda samples, _: _band_passed(clip_tops(samples, 0.15), 25, 400),
    "hiss at 10 dB": lambda samples, rng: mix(samples, rng.standard_normal(len(samples)), 10),
    "a simulated neural suppressor": _suppressed,
    "simulated bowel sounds at equal RMS": lambda samples, rng: mix(samples, bowel_sounds(len(samples), rng), 0),
}
FRIGHTENING: dict[str, Recipe] = {
    "an infant's breathing": lambda samples, rng: mix(samples, infant_breathing(len(samples), rng), 0),
    "an echo": _with_echo,
    "thumps": _with_thumps,
    "clipped tops and seams": _home_made,
    "a simulated neural suppressor": _suppressed,
    "mains buzz": _with_buzz,
}
