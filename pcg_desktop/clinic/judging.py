"""Analysing a recording for its exam. Imports are late, so that the window shows before the models load."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..analysis.result import Analysis, Correction
from ..audio.files import Audio, read_audio
from ..dsp.sampling import resample
from ..records.model import Recording

Judge = Callable[[Recording, float | None, Sequence[Correction]], Analysis]
_LOADING = threading.Lock()  # two threads that import scipy at once can each see half of it


def judge(recording: Recording, age_years: float | None, corrections: Sequence[Correction]) -> Analysis:
    return analyse(read_audio(recording.path), recording.site, age_years, corrections)


def analyse(
    audio: Audio, site: str | None = None, age_years: float | None = None, corrections: Sequence[Correction] = ()
) -> Analysis:
    with _LOADING:
        from ..analysis import models, pipeline, views  # noqa: F401

    samples = resample(audio.samples, audio.rate)
    analysis = pipeline.analyze_samples(samples, models.active_models(), site, tuple(corrections), age_years)
    return replace(analysis, warnings=audio.warnings)


def corrections_of(recording: Recording) -> tuple[Correction, ...]:
    return recording.analysis.corrections if recording.analysis else ()
