"""The one way to run a trial: a recording, perhaps altered, meets models that were fitted without it."""

from dataclasses import dataclass, replace

import numpy as np

from pcg_desktop.analysis.findings.coarse_sound import with_file_findings
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.files.read_write import as_audio
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.training.data.datasets import LabelledRecording
from pcg_desktop.training.data.examples import ORIGINAL
from pcg_desktop.training.data.folds import Fold
from pcg_desktop.training.data.retimed_hearts import KnownRhythm


@dataclass(frozen=True)
class Trial:
    recording: LabelledRecording
    result: Analysis
    new_subject: bool  # this is the recording's turn in the cross-validation by subject
    new_source: bool  # nothing from its stethoscope was fitted on
    condition: str = ORIGINAL
    before: Analysis | None = None  # the result without the condition
    added: tuple[str, float] | None = None  # an added murmur's phase and duration in ms
    rhythm: KnownRhythm | None = None  # that it was re-timed to
    heart_s: tuple[float, float] | None = None  # from when to when the heart is there, if not throughout
    beginnings: tuple[Analysis, ...] = ()  # in an exam: of its first seconds, and at each of the stop rule's checks
    ending: Analysis | None = None  # in an exam: of its last seconds


@dataclass(frozen=True)
class Bench:
    models: Models
    fold: Fold | None = None  # without one, every recording counts as new to the models

    def trial(self, recording: LabelledRecording, samples: np.ndarray | None = None) -> Trial:
        """The recording as it is, or the part of it that `samples` holds."""
        result = self.analysed(recording.samples if samples is None else samples, recording.site)
        if self.fold is None:
            return Trial(recording, result, new_subject=True, new_source=True)
        return Trial(recording, result, self.fold.has_subject(recording), recording.source in self.fold.sources)

    def altered(self, original: Trial, condition: str, samples: np.ndarray) -> Trial:
        """The same recording under a condition, which has turned it into `samples`."""
        result = without_times(self.analysed(samples))
        return replace(original, condition=condition, result=result, before=original.result)

    def made_from(self, recording: LabelledRecording, condition: str, samples: np.ndarray) -> Trial:
        """A new sound, for which the recording's own result does not matter."""
        result = without_times(self.analysed(samples))
        return Trial(recording, result, new_subject=True, new_source=False, condition=condition)

    def analysed(self, samples: np.ndarray, site: str | None = None, age_years: float | None = None) -> Analysis:
        """With every guard that a user's file meets."""
        audio = as_audio(samples, RATE)
        return with_file_findings(audio, analyze_samples(audio.samples, self.models, site, (), age_years))


def without_times(result: Analysis) -> Analysis:
    """They take most of a trial's memory. The first and last segments stay, to show where beats were drawn."""
    return replace(result, segments=(*result.segments[:1], *result.segments[1:][-1:]), beat_intervals=())
