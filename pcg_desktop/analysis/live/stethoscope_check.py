"""Checks a stethoscope and its input on a healthy chest."""

import numpy as np

from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.findings.faults import effects
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.audio.capture.to_wav import CLIPPING_LEVEL
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import RATE, blocks, decibels, rms

from .stethoscope_problems import GAPS, HUM, NO_HEARTBEAT, NO_LOWS, OVERLOAD, SILENT, SUPPRESSION, TOO_QUIET, Check

_LEAST_PEAK = 0.01  # of full scale; at 16 bits, a soft murmur under such beats is a few levels high
_MOST_HUM = 0.2  # of the rest of the sound's RMS
_LOWS, _MIDDLES = slice(1, 3), slice(4, 8)  # 40 to 56 Hz, where S3, S4 and a mitral rumble lie; 95 to 180 Hz
_FAINTEST_LOWS_DB = -9  # under 2 % of the healthy recordings of any public set lie below it
_BEATS_RANK = 0.95  # the quantile of a band's power that its beats reach
_SWITCH_ON = RATE // 4  # samples in which an input may click as it opens
_HOLDS_A_BEAT = 3 * RATE // 2  # samples


def check_stethoscope(samples: np.ndarray, models: Models, dropped_sound: bool = False) -> Check:
    """The problems that a recording of a healthy chest shows in the stethoscope or its input.

    `samples` is mono at RATE and at the input's own level. `dropped_sound` is what the driver reported.
    """
    sound = prepare(samples)
    if sound is None and _is_silent(samples):
        return Check((SILENT,))
    result = analyze_samples(samples, models)
    faults = {*result.quality.faults, *result.quality.repairs}
    has_heartbeat = bool(result.segments)
    centred = samples - samples.mean()
    without_hum = remove_hum(centred)
    found = {
        SUPPRESSION: effects.NOISE_GATE in faults,
        OVERLOAD: bool(faults & {effects.CLIPPING, effects.OVERFLOW}) or _usual_peak(samples) >= CLIPPING_LEVEL,
        GAPS: dropped_sound or effects.DROPOUTS in faults,
        HUM: rms(centred - without_hum) > _MOST_HUM * rms(without_hum),
        NO_LOWS: sound is not None and has_heartbeat and lows_db(sound.power) < _FAINTEST_LOWS_DB,
        TOO_QUIET: _usual_peak(without_hum) < _LEAST_PEAK,
        NO_HEARTBEAT: not has_heartbeat,
    }
    problems = tuple(problem for problem, is_found in found.items() if is_found)
    return Check(problems, result.heart_rate_bpm)


def _is_silent(samples: np.ndarray) -> bool:
    """Whether no more than a second came, or nothing that moves."""
    return len(samples) <= RATE or np.ptp(samples[_SWITCH_ON:]) == 0


def lows_db(power: np.ndarray) -> float:
    """The beats' power in the low bands over that in the middle ones."""
    lows = np.quantile(power[:, _LOWS].mean(axis=1), _BEATS_RANK)
    middles = np.quantile(power[:, _MIDDLES].mean(axis=1), _BEATS_RANK)
    return float(decibels(lows) - decibels(middles))


def _usual_peak(samples: np.ndarray) -> float:
    """That of the beats, not of a knock."""
    stretches = blocks(samples, min(len(samples), _HOLDS_A_BEAT))
    return float(median(np.abs(stretches).max(axis=1)))
