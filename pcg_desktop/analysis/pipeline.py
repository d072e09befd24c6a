"""The entry point of the analysis: repairs the samples, segments and judges their beats, and applies the guards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pcg_desktop.analysis.beats.corrections import CorrectionError, murmur_shares
from pcg_desktop.analysis.beats.frontend import SHORTEST_S, Sound, prepare, sounding_span
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.findings.faults.effects import worded
from pcg_desktop.analysis.findings.faults.recorder import Inspection, inspect, with_recorder_faults
from pcg_desktop.analysis.findings.faults.voices import with_voices
from pcg_desktop.analysis.findings.lesions import with_lesion
from pcg_desktop.analysis.findings.stretches import combine, find_stretches
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.dsp.sampling import RATE

from .beat_analysis import analyze_beats, unjudged
from .heart_rate import at_age
from .result import NO_HEARTBEAT, SILENCE, TOO_SHORT, Analysis, Correction
from .terms import Obstacle, Site, as_site

_LONGEST_CLICK = RATE // 10  # samples; a recording with no more sound than this is silent
_TIME_FOR_TWO_BEATS = 4 * RATE  # samples, even at a slow rate


def analyze_samples(
    samples: np.ndarray,
    models: Models,
    site: str | None = None,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    """Analyses one recording. `samples` is mono at RATE.

    Raises CorrectionError if one of the clinician's `corrections` cannot be applied.
    """
    recording = _Recording(inspect(samples), models, as_site(site), corrections, age_years)
    sound = prepare(recording.samples)
    segmented = recording.segment(sound)
    if segmented:
        sound = segmented.sound  # without the time off the chest
    result = recording.judge(segmented)

    if segmented and result.segments:
        result = recording.with_parts_judged_apart(result, segmented)
    else:
        murmur_shares((), corrections)  # raises if a murmur was marked, since there is no beat to mark

    result = replace(result, corrections=tuple(corrections))
    result = with_lesion(result, bundled_exam_model())
    result = at_age(result, age_years)
    result = with_recorder_faults(result, recording.inspection, sound)
    return worded(result)


@dataclass(frozen=True)
class _Recording:
    """The repaired samples, with all that is needed to judge them or a part of them."""

    inspection: Inspection
    models: Models
    site: Site | None
    corrections: Sequence[Correction]
    age_years: float | None

    @property
    def samples(self) -> np.ndarray:
        return self.inspection.samples

    @property
    def duration_s(self) -> float:
        return len(self.samples) / RATE

    def segment(self, sound: Sound | None) -> SegmentedSound | None:
        """Leaves out the beats that a gap cuts into. None if too few remain."""
        try:
            return self.models.segment(sound, (*self.corrections, *self.inspection.left_out))
        except CorrectionError:
            if self.corrections:
                raise
            return None

    def judge(self, segmented: SegmentedSound | None) -> Analysis:
        if not segmented:
            return unjudged(_why_no_beats(self.samples), self.models, self.site, self.duration_s)
        result = analyze_beats(segmented, self.models, self.site, self.duration_s, self.corrections, self.age_years)
        return with_voices(result, segmented)

    def with_parts_judged_apart(self, whole: Analysis, segmented: SegmentedSound) -> Analysis:
        """The result for the `whole`, unless the sound changes within it."""
        split = find_stretches(segmented, self.corrections, self.duration_s)
        if split is None:
            return whole
        parts = [self._judge_part(start_s, end_s) for start_s, end_s in pairwise(split.edges_s)]
        return combine(whole, split, parts)

    def _judge_part(self, start_s: float, end_s: float) -> Analysis:
        """Segmented anew, since the whole file's segmentation assumed one heart rate and one background."""
        part = prepare(self.samples[round(start_s * RATE) : round(end_s * RATE)])
        if part:
            part = replace(part, offset_s=part.offset_s + start_s)
        try:
            return self.judge(self.segment(part))
        except CorrectionError:  # the clinician has excluded it
            return self.judge(None)


def _why_no_beats(samples: np.ndarray) -> Obstacle:
    first, last = sounding_span(samples)
    sounding = last - first
    if sounding < _LONGEST_CLICK and len(samples) >= SHORTEST_S * RATE:
        return SILENCE
    if sounding < _TIME_FOR_TWO_BEATS:
        return TOO_SHORT
    return NO_HEARTBEAT
