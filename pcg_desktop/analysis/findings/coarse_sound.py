"""Adds a file's warnings and channel to its analysis, and refuses a sound that is quantised too coarsely to judge.

Rounding a quiet sound to few levels makes a noise that comes and goes with the heart sounds, as a murmur does, and it
erases a real murmur that is softer than one level.
"""

from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.result import ABNORMAL, SILENCE, TOO_SHORT, Analysis
from pcg_desktop.analysis.terms import Fault
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.dsp.sampling import RATE, blocks, resample

from .faults.effects import COARSE, DROPOUTS, NOISE_GATE, SPEECH_CODEC, VOICES, refused, with_warning, worded

# Quantisation levels from zero to the peak.
_FINE_LEVELS = 200
_FEWEST_LEVELS = 40
_FEWEST_FOR_A_WAVE = 1.5
_KNOCK = 3  # times the usual second's peak; whatever is louder is no heart sound
_MURMUR_LOW_HZ = 100
_ABOVE_ROUNDING = 5  # in power; healthy hearts, rounded to 6 to 127 levels, reached 4
_EDGE_WIDTH_HZ = 40  # of the high-pass at _MURMUR_LOW_HZ
_FEWEST_SECONDS = 3  # to know the usual one


def with_file_findings(audio: Audio, result: Analysis) -> Analysis:
    """The result, with what only the file can tell: its warnings, its channel, a splice, and coarse or coded sound."""
    if audio.is_spliced and result.irregular_rhythm:  # the join may have made it so
        result = worded(with_warning(_without_rhythm(result), DROPOUTS))
    if audio.coded_as_speech:
        result = _refused_for(result, SPEECH_CODEC)
    elif _is_too_coarse(audio, result):
        result = _refused_for(result, COARSE)
    return replace(result, warnings=(*audio.warnings, *result.warnings), channel=audio.channel)


def _without_rhythm(result: Analysis) -> Analysis:
    evidence = result.evidence
    if evidence:
        evidence = replace(evidence, fibrillation=None, premature_share=0.0)
    return replace(result, irregular_rhythm=None, rhythm=None, longest_pause_s=None, evidence=evidence)


def _refused_for(result: Analysis, fault: Fault) -> Analysis:
    """For a speech codec or coarse sound, which then takes the blame from the faults that it imitates.

    Both silence the quiet phases as a gate or a gap does, and make harmonics as a voice does.
    """
    others = tuple(each for each in result.quality.faults if each not in (NOISE_GATE, DROPOUTS, VOICES))
    result = replace(result, quality=replace(result.quality, faults=others))
    return worded(refused(result, fault))


def _is_too_coarse(audio: Audio, result: Analysis) -> bool:
    if not audio.rounding_step or result.quality.obstacle in (SILENCE, TOO_SHORT):
        return False
    levels = _heart_s_reach(audio, result) / audio.rounding_step
    is_only_clicks = levels < _FEWEST_FOR_A_WAVE and not result.segments
    if levels > _FINE_LEVELS or is_only_clicks:
        return False
    if result.verdict != ABNORMAL and levels < _FEWEST_LEVELS:
        return True
    may_be_feigned = result.verdict == ABNORMAL or VOICES in result.quality.faults
    if not result.segments or not may_be_feigned:
        return False
    rounding_power = audio.rounding_step**2 / 12  # the variance of an error that is spread evenly over one step
    return _power_between_sounds(audio, result) < _ABOVE_ROUNDING * rounding_power


def _heart_s_reach(audio: Audio, result: Analysis) -> float:
    """The peak of the sound without any knock, on the scale of its samples."""
    samples = audio.samples
    if result.segments:
        start_s, end_s = result.segments[0].start_s, result.segments[-1].end_s
        samples = samples[round(start_s * audio.rate) : round(end_s * audio.rate)]
    peaks = np.abs(blocks(samples, round(audio.rate))).max(axis=1, initial=0)
    if len(peaks) < _FEWEST_SECONDS:
        return 1.0
    return min(1.0, _KNOCK * float(np.median(peaks)))


def _power_between_sounds(audio: Audio, result: Analysis) -> float:
    """The power at a murmur's frequencies in the median systole or diastole, whichever is louder."""
    samples = resample(audio.samples, audio.rate)
    hz = np.fft.rfftfreq(len(samples), 1 / RATE)
    high_pass = np.clip((hz - _MURMUR_LOW_HZ) / _EDGE_WIDTH_HZ + 0.5, 0, 1)
    power = np.fft.irfft(np.fft.rfft(samples) * high_pass, len(samples)) ** 2
    means: dict[str, list[float]] = {"systole": [], "diastole": []}
    for segment in result.segments:
        within = power[round(segment.start_s * RATE) : round(segment.end_s * RATE)]
        if segment.phase in means and len(within):
            means[segment.phase].append(within.mean())
    medians = [float(np.median(of_phase)) for of_phase in means.values() if of_phase]
    return max(medians, default=0.0)
