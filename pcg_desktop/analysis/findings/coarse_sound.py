"""Adds a file's warnings and channel to its analysis, and refuses a sound that is quantised too coarsely to judge.

Rounding a quiet sound to few levels makes a noise that comes and goes with the heart sounds, as a murmur does, and it
erases a real murmur that is softer than one level.
"""

from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.result import ABNORMAL, SILENCE, TOO_SHORT, Analysis
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.dsp.sampling import RATE, blocks, resample

from .faults.effects import COARSE, DROPOUTS, NOISE_GATE, SPEECH_CODEC, VOICES, refused, with_warning, worded

# Quantisation levels from zero to the peak.
_FINE_LEVELS = 200
_FEWEST_LEVELS = 40
_KNOCK = 3  # times the usual second's peak; whatever is louder is no heart sound
_MURMUR_LOW_HZ = 100
_ABOVE_ROUNDING = 5  # in power; healthy hearts, rounded to 6 to 127 levels, reached 4


def with_file_findings(audio: Audio, result: Analysis) -> Analysis:
    if audio.is_spliced and result.irregular_rhythm:  # the join may have made it so
        evidence = result.evidence and replace(result.evidence, fibrillation=None, premature_share=0.0)
        unknown = replace(result, irregular_rhythm=None, rhythm=None, longest_pause_s=None, evidence=evidence)
        result = worded(with_warning(unknown, DROPOUTS))
    if audio.coded_as_speech or _is_too_coarse(audio, result):
        # Both silence the quiet phases as a gate or a gap does, and make harmonics as a voice does.
        faults = tuple(each for each in result.quality.faults if each not in (NOISE_GATE, DROPOUTS, VOICES))
        result = replace(result, quality=replace(result.quality, faults=faults))
        result = worded(refused(result, SPEECH_CODEC if audio.coded_as_speech else COARSE))
    return replace(result, warnings=(*audio.warnings, *result.warnings), channel=audio.channel)


def _is_too_coarse(audio: Audio, result: Analysis) -> bool:
    if not audio.rounding_step or result.quality.obstacle in (SILENCE, TOO_SHORT):
        return False
    levels = _heart_s_reach(audio, result) / audio.rounding_step
    if levels > _FINE_LEVELS:
        return False
    if result.verdict != ABNORMAL and levels < _FEWEST_LEVELS:
        return True
    if not result.segments or (result.verdict != ABNORMAL and VOICES not in result.quality.faults):
        return False
    return _power_between_sounds(audio, result) < _ABOVE_ROUNDING * audio.rounding_step**2 / 12


def _heart_s_reach(audio: Audio, result: Analysis) -> float:
    """The peak of the sound without any knock, on the scale of its samples."""
    samples = audio.samples
    if result.segments:
        start_s, end_s = result.segments[0].start_s, result.segments[-1].end_s
        samples = samples[round(start_s * audio.rate) : round(end_s * audio.rate)]
    peaks = np.abs(blocks(samples, round(audio.rate))).max(axis=1, initial=0)
    if len(peaks) < 3:
        return 1.0
    return min(1.0, _KNOCK * float(np.median(peaks)))


def _power_between_sounds(audio: Audio, result: Analysis) -> float:
    """The power at a murmur's frequencies in the median systole or diastole, whichever is louder."""
    samples = resample(audio.samples, audio.rate)
    gain = np.clip((np.fft.rfftfreq(len(samples), 1 / RATE) - _MURMUR_LOW_HZ) / 40 + 0.5, 0, 1)
    power = np.fft.irfft(np.fft.rfft(samples) * gain, len(samples)) ** 2
    phases: dict[str, list[float]] = {"systole": [], "diastole": []}
    for each in result.segments:
        if each.phase in phases and len(within := power[round(each.start_s * RATE) : round(each.end_s * RATE)]):
            phases[each.phase].append(within.mean())
    return max(float(np.median(means or [0])) for means in phases.values())
