"""The entry point of the analysis: repairs the samples, segments and judges their beats, and applies the guards."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pcg_desktop.analysis.beats.corrections import CorrectionError, murmur_shares
from pcg_desktop.analysis.beats.frontend import SHORTEST_S, Sound, prepare, sounding_span
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.findings.faults.effects import worded
from pcg_desktop.analysis.findings.faults.recorder import inspect, with_recorder_faults
from pcg_desktop.analysis.findings.faults.voices import with_voices
from pcg_desktop.analysis.findings.lesions import with_lesion
from pcg_desktop.analysis.findings.stretches import combine, find_stretches
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.dsp.sampling import RATE

from .beat_analysis import analyze_beats, unjudged
from .heart_rate import at_age
from .result import NO_HEARTBEAT, SILENCE, TOO_SHORT, Analysis, Correction


def analyze_samples(
    samples: np.ndarray,
    models: Models,
    site: str | None = None,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    """Analyses one recording. `samples` is mono at RATE."""
    inspection = inspect(samples)
    samples, duration_s = inspection.samples, len(samples) / RATE

    def judged(segmented: SegmentedSound | None) -> Analysis:
        if not segmented:
            return unjudged(_why_no_beats(samples), models, site, duration_s)
        return with_voices(analyze_beats(segmented, models, site, duration_s, corrections, age_years), segmented)

    def judged_alone(start_s: float, end_s: float) -> Analysis:
        """Segmented anew, since the whole file's segmentation assumed one heart rate and one background."""
        part = prepare(samples[round(start_s * RATE) : round(end_s * RATE)])
        part = part and replace(part, offset_s=part.offset_s + start_s)
        with suppress(CorrectionError):
            return judged(_segment(models, part, corrections, inspection.left_out))
        return judged(None)  # the clinician has excluded it

    sound = prepare(samples)
    segmented = _segment(models, sound, corrections, inspection.left_out)
    result = judged(segmented)
    if not (segmented and result.segments):
        murmur_shares((), corrections)  # raises if a murmur was marked, since there is no beat to mark
    elif split := find_stretches(segmented, corrections, duration_s):
        result = combine(result, split, [judged_alone(*span) for span in pairwise(split.edges_s)])
    result = at_age(with_lesion(replace(result, corrections=tuple(corrections)), bundled_exam_model()), age_years)
    return worded(with_recorder_faults(result, inspection, segmented.sound if segmented else sound))


def _segment(
    models: Models, sound: Sound | None, corrections: Sequence[Correction], gaps: Sequence[Correction]
) -> SegmentedSound | None:
    """Leaves out the beats that a gap cuts into. None if too few remain."""
    try:
        return models.segment(sound, (*corrections, *gaps))
    except CorrectionError:
        if corrections:
            raise
        return None


def _why_no_beats(samples: np.ndarray) -> str:
    first, last = sounding_span(samples)
    if last - first < RATE // 10 and len(samples) >= SHORTEST_S * RATE:
        return SILENCE
    return TOO_SHORT if last - first < 4 * RATE else NO_HEARTBEAT
