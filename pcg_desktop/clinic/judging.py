"""Analysing a recording for its exam. Imports are late, so that the window shows before the models load."""

import threading
from collections.abc import Callable, Sequence

from ..analysis.result import Analysis, Correction
from ..audio.files import Audio
from ..dsp.sampling import resample
from ..provenance import as_read_from
from ..records.model import Recording
from .reading import sound_of

Judge = Callable[[Recording, float | None, Sequence[Correction]], Analysis]
_LOADING = threading.Lock()  # two threads that import scipy at once can each see half of it


def judge(recording: Recording, age_years: float | None, corrections: Sequence[Correction]) -> Analysis:
    return analyse(sound_of(recording), recording.site, age_years, corrections)


def analyse(
    audio: Audio, site: str | None = None, age_years: float | None = None, corrections: Sequence[Correction] = ()
) -> Analysis:
    with _LOADING:
        from ..analysis import models, pipeline, views  # noqa: F401

    samples = resample(audio.samples, audio.rate)
    analysis = pipeline.analyze_samples(samples, models.active_models(), site, tuple(corrections), age_years)
    return as_read_from(audio, analysis)


def corrections_of(recording: Recording) -> tuple[Correction, ...]:
    return recording.analysis.corrections if recording.analysis else ()
