"""Inspects a sound for the faults of its recorder, repairs what can be repaired, and applies the rest to the result."""

from dataclasses import dataclass, replace

import numpy as np

from pcg_desktop.analysis.beats.frontend import Sound
from pcg_desktop.analysis.result import EXCLUDE, Analysis, Correction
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
    faults: tuple[str, ...]  # that remain
    slight_faults: tuple[str, ...]
    repairs: tuple[str, ...]  # the faults that were put right
    left_out: tuple[Correction, ...]  # gaps too long to fill


def inspect(samples: np.ndarray) -> Inspection:
    """`samples` is mono at RATE. No correction changes the answer."""
    repairs, seconds = [], len(samples) / RATE
    clipped = len(clipped_samples(samples)) / max(1, len(samples))
    overflowed = 0 if clipped > _CLIPPED_SAMPLES else _share_of_seconds(overflow_leaps(samples), len(samples))
    if overflowed > _SLIGHT * _OVERFLOWED_SECONDS and (restored := unwrapped(samples)) is not None:
        samples, overflowed = restored, 0
        repairs.append(effects.OVERFLOW)
    severity = {effects.CLIPPING: clipped / _CLIPPED_SAMPLES, effects.OVERFLOW: overflowed / _OVERFLOWED_SECONDS}
    faults = [fault for fault, each in severity.items() if each > 1]
    slight = tuple(fault for fault, each in severity.items() if _SLIGHT < each <= 1)

    gaps = find_dropouts(samples)
    lengths = gaps[:, 1] - gaps[:, 0]
    long = gaps[lengths > LONGEST_FILLED] / RATE
    if (
        lengths[lengths <= LONGEST_FILLED].sum() > _FILLED_SAMPLES * len(samples)
        or len(long) > _LONG_GAPS_A_SECOND * seconds
    ):
        faults.append(effects.DROPOUTS)
    elif len(gaps) > _FEW_GAPS or len(long):
        repairs.append(effects.DROPOUTS)
    left_out = tuple(Correction(kind=EXCLUDE, start_s=start, end_s=end) for start, end in long.tolist())
    return Inspection(fill_dropouts(samples, gaps), tuple(faults), slight, tuple(repairs), left_out)


def with_recorder_faults(result: Analysis, inspection: Inspection, sound: Sound | None) -> Analysis:
    faults = inspection.faults
    if sound and effects.DROPOUTS not in faults and is_gated(sound):
        faults = (*faults, effects.NOISE_GATE)
    result = replace(result, quality=replace(result.quality, repairs=inspection.repairs))
    for fault in () if faults else inspection.slight_faults:
        result = effects.as_cause_of_noise(result, fault)
    for fault in faults:
        result = effects.with_fault(result, fault)
    return result


def _share_of_seconds(indices: np.ndarray, length: int) -> float:
    """Those that hold leaps. An overflowing beat leaps several times, so lone leaps count for less."""
    return min(len(np.unique(indices // RATE)), len(indices) / _LEAPS_A_SECOND) / max(1, -(-length // RATE))
