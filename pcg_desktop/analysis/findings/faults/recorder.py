"""Inspects a sound for the faults of its recorder, repairs what can be repaired, and applies the rest to the result."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from pcg_desktop.analysis.beats.frontend import Sound
from pcg_desktop.analysis.result import EXCLUDE, Analysis, Correction
from pcg_desktop.analysis.terms import Fault
from pcg_desktop.dsp.sampling import RATE

from . import effects
from .dropouts import LONGEST_FILLED, fill_dropouts, find_dropouts
from .gating import is_gated
from .overload import clipped_samples, overflow_leaps, unwrapped

# Shares of the sound from which a fault spoils it. Below them it has hit a knock or a few beats.
_CLIPPED_SAMPLES, _FILLED_SAMPLES, _OVERFLOWED_SECONDS = 0.02, 0.04, 0.5
_LEAPS_A_SECOND = 6
_SLIGHT = 0.3  # of those shares
_LONG_GAPS_A_SECOND = 0.7  # leave hardly a beat whole
_FEW_GAPS = 2  # are not worth a warning


@dataclass(frozen=True)
class Inspection:
    samples: np.ndarray  # repaired
    faults: tuple[Fault, ...]  # that remain
    slight_faults: tuple[Fault, ...]
    repairs: tuple[Fault, ...]  # the faults that were put right
    left_out: tuple[Correction, ...]  # gaps too long to fill


def inspect(samples: np.ndarray) -> Inspection:
    """Finds clipping, overflow and gaps, and repairs what it can. `samples` is mono at RATE.

    No correction changes the answer.
    """
    repairs = []
    clipped = len(clipped_samples(samples)) / max(1, len(samples))
    overflowed = 0.0
    if clipped <= _CLIPPED_SAMPLES:  # the flanks of clipped waves would pass for leaps
        overflowed = _share_of_seconds(overflow_leaps(samples), len(samples))
    if overflowed > _SLIGHT * _OVERFLOWED_SECONDS:
        restored = unwrapped(samples)
        if restored is not None:
            samples = restored
            overflowed = 0.0
            repairs.append(effects.OVERFLOW)
    # From 1 on, a fault spoils the sound.
    severity = {effects.CLIPPING: clipped / _CLIPPED_SAMPLES, effects.OVERFLOW: overflowed / _OVERFLOWED_SECONDS}
    faults = [fault for fault, each in severity.items() if each > 1]
    slight = tuple(fault for fault, each in severity.items() if _SLIGHT < each <= 1)

    gaps = find_dropouts(samples)
    lengths = gaps[:, 1] - gaps[:, 0]
    long_gaps_s = gaps[lengths > LONGEST_FILLED] / RATE
    filled = lengths[lengths <= LONGEST_FILLED].sum()
    seconds = len(samples) / RATE
    if filled > _FILLED_SAMPLES * len(samples) or len(long_gaps_s) > _LONG_GAPS_A_SECOND * seconds:
        faults.append(effects.DROPOUTS)
    elif len(gaps) > _FEW_GAPS or len(long_gaps_s):
        repairs.append(effects.DROPOUTS)
    return Inspection(
        samples=fill_dropouts(samples, gaps),
        faults=tuple(faults),
        slight_faults=slight,
        repairs=tuple(repairs),
        left_out=tuple(Correction(kind=EXCLUDE, start_s=start, end_s=end) for start, end in long_gaps_s.tolist()),
    )


def with_recorder_faults(result: Analysis, inspection: Inspection, sound: Sound | None) -> Analysis:
    """The result as the inspection's faults and a noise gate leave it: refused, or with a warning."""
    faults = inspection.faults
    if sound and effects.DROPOUTS not in faults and is_gated(sound):
        faults = (*faults, effects.NOISE_GATE)
    result = replace(result, quality=replace(result.quality, repairs=inspection.repairs))
    if not faults:
        for fault in inspection.slight_faults:
            result = effects.as_cause_of_noise(result, fault)
    for fault in faults:
        result = effects.with_fault(result, fault)
    return _with_voices_last(result)


def _with_voices_last(result: Analysis) -> Analysis:
    """The first fault is given as the cause. A suppressor's chirps pass for voices, and a quiet room cannot cure it."""
    faults = sorted(result.quality.faults, key=lambda fault: fault == effects.VOICES)
    return replace(result, quality=replace(result.quality, faults=tuple(faults)))


def _share_of_seconds(indices: np.ndarray, length: int) -> float:
    """Those that hold leaps. An overflowing beat leaps several times, so lone leaps count for less."""
    seconds_with_leaps = len(np.unique(indices // RATE))
    counted = min(seconds_with_leaps, len(indices) / _LEAPS_A_SECOND)
    return counted / max(1, ceil(length / RATE))
