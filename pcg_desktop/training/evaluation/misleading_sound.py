"""Trials of sound that passes for a normal heart, for a sick one, or for a heart at all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.signal import butter, sawtooth, sosfilt, sosfiltfilt

from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import ABNORMAL, INCONCLUSIVE
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.interference import crying
from pcg_desktop.synthesis.recorders import clip_tops, denoise, excerpt, mix, sped_up
from pcg_desktop.training.data.datasets import LabelledRecording, seeded
from pcg_desktop.training.data.examples import ORIGINAL

from .metric import Metric, is_plain_normal, says, share
from .trials import Trial, analysed, without_times

Recipe = Callable[[np.ndarray, np.random.Generator], np.ndarray]
CRYING, BREATHING_ALONE, FAST_BREATH = "a cry that clips", "simulated infant's breathing", "real breath, twice as fast"
_LONGEST = 20 * RATE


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


def _with_cry(samples: np.ndarray, cries: Sequence[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """For 3 to 7 s, loudly enough to clip."""
    length = min(int(rng.uniform(3, 7) * RATE), len(samples) // 2)
    start, limit = rng.integers(len(samples) - length), 1.5 * np.abs(samples).max()
    cry = excerpt(cries, length, rng) if cries else crying(length, rng)
    cry = np.pad(cry / np.quantile(np.abs(cry), 0.95), (start, len(samples) - length - start))
    return np.clip(samples + limit * cry, -limit, limit)


ERASING: dict[str, Recipe] = {
    "wavelet denoising": lambda samples, rng: denoise(samples, str(rng.choice(["db4", "db6", "sym8"])), 5),
    "a low-pass at 100 to 150 Hz, with hiss": _low_passed,
    "clipping, then a band-pass": lambda samples, _: _band_passed(clip_tops(samples, 0.15), 25, 400),
    "hiss at 10 dB": lambda samples, rng: mix(samples, rng.standard_normal(len(samples)), 10),
}
FRIGHTENING: dict[str, Recipe] = {
    "an infant's breathing": lambda samples, rng: mix(samples, infant_breathing(len(samples), rng), 0),
    "an echo": _with_echo,
    "thumps": _with_thumps,
    "clipped tops and seams": _home_made,
}


def misleading_trials(
    murmurs: Sequence[Trial], healthy: Sequence[Trial], noises: Sequence[LabelledRecording], models: Models
) -> Iterator[Trial]:
    """`murmurs` and `healthy` are judged rightly as they are."""
    cries = [each.samples for each in noises if "baby" in each.path.stem]
    frightening = FRIGHTENING | {CRYING: lambda samples, rng: _with_cry(samples, cries, rng)}
    for trials, recipes in ((murmurs, ERASING), (healthy, frightening)):
        for trial in trials:
            samples, rng = trial.recording.samples[:_LONGEST], seeded(trial.recording, "misleading")
            for name, recipe in recipes.items():
                result = without_times(analysed(recipe(samples - samples.mean(), rng), models))
                yield replace(trial, condition=name, result=result, before=trial.result)
    for breath in (each for each in noises if each.facts["kind"] == "lung"):
        rng = seeded(breath, "misleading")
        sounds = {
            BREATHING_ALONE: infant_breathing(15 * RATE, rng),
            FAST_BREATH: sped_up([breath.samples], len(breath.samples) // 2, 2, rng),
        }
        yield from (Trial(breath, analysed(sound, models), True, False, name) for name, sound in sounds.items())


def misleading_metrics(trials: Sequence[Trial]) -> Iterator[Metric]:
    def under(condition: str) -> list[Trial]:
        return [each for each in trials if each.condition == condition]

    for name in ERASING:
        yield share(f"Murmurs read plain normal after {name}", under(name), is_plain_normal)
    for name in (*FRIGHTENING, CRYING):
        yield share(f"Healthy hearts turned abnormal by {name}", under(name), says(ABNORMAL))
    ecgs = [each for each in under(ORIGINAL) if each.new_subject and each.recording.facts.get("kind") == "ecg"]
    for name, rows in {"an ECG": ecgs, **{each: under(each) for each in (BREATHING_ALONE, FAST_BREATH)}}.items():
        yield share(f"Given a verdict: {name}", rows, lambda each: each.result.verdict != INCONCLUSIVE)
