"""Analysing a recording for its exam. Imports are late, so that the window shows before the models load."""

import threading
from collections.abc import Callable, Sequence

from pcg_desktop.analysis.findings.coarse_sound import with_file_findings
from pcg_desktop.analysis.result import Analysis, Correction
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.dsp.sampling import resample
from pcg_desktop.records.entities import Recording

from .recording_audio import sound_of

Judge = Callable[[Recording, float | None, Sequence[Correction]], Analysis]
_LOADING = threading.Lock()  # two threads that import scipy at once can each see half of it


def judge(recording: Recording, age_years: float | None, corrections: Sequence[Correction]) -> Analysis:
    """Reads the recording's sound and analyses it, with these corrections. Raises `AudioError` if it is unreadable."""
    return analyse(sound_of(recording), recording.site, age_years, corrections)


def analyse(
    audio: Audio, site: str | None = None, age_years: float | None = None, corrections: Sequence[Correction] = ()
) -> Analysis:
    """By the models in use. The first call loads them, so keep it off the UI thread."""
    with _LOADING:
        from pcg_desktop.analysis import (
            pipeline,
            plot_data,  # noqa: F401
        )
        from pcg_desktop.analysis.models import default_model

    samples = resample(audio.samples, audio.rate)
    analysis = pipeline.analyze_samples(samples, default_model.active_models(), site, tuple(corrections), age_years)
    return with_file_findings(audio, analysis)


def corrections_of(recording: Recording) -> tuple[Correction, ...]:
    """The clinician's corrections in its latest analysis, in order."""
    if recording.analysis is None:
        return ()
    return recording.analysis.corrections
