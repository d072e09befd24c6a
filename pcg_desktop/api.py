"""The functions that programs call."""

import os
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .analysis.exam import summarize_exam
from .analysis.result import FURTHER_SITES, SITES, Analysis, Exam
from .audio.files import AudioError, as_audio, read_audio
from .dsp.sampling import resample
from .methods import METHODS
from .methods.opinion import analyze_by

__all__ = ["Analysis", "AudioError", "Exam", "analyze", "analyze_file", "summarize_exam"]


def analyze(
    samples: ArrayLike,
    sample_rate: float,
    site: str | None = None,
    method: str = "default",
    age_years: float | None = None,
) -> Analysis:
    """Analyse samples of any scale: one row of them, or frames by channels."""
    if site is not None and site not in SITES + FURTHER_SITES:
        raise ValueError(f"Unknown site {site!r}: use one of {', '.join(SITES + FURTHER_SITES)}.")
    if age_years is not None and not 0 <= age_years <= 150:
        raise ValueError(f"The age {age_years!r} is not a number of years from 0 to 150.")
    if method not in METHODS:
        raise ValueError(f"Unknown method {method!r}: use one of {', '.join(METHODS)}.")
    audio = as_audio(np.asarray(samples), sample_rate)
    return analyze_by(
        method, resample(audio.samples, audio.rate), site, None if age_years is None else float(age_years)
    )


def analyze_file(
    path: str | os.PathLike[str], site: str | None = None, method: str = "default", age_years: float | None = None
) -> Analysis:
    """Analyse an audio file. Raises AudioError if it cannot be read."""
    audio = read_audio(path)
    return replace(
        analyze(audio.samples, audio.rate, site, method, age_years), file=os.fspath(path), warnings=audio.warnings
    )
